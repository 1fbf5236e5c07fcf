/* The SDC rates and the protection of npu campaigns: the example, and a scan of a tiny network. */
#include "common/setting.h"
#include "tests/support/built.h"
#include "tests/support/database.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

#define RUN_EXAMPLE(...) \
    run_output(upset(*state, "run", "stripes.yaml", "--set", "sampling.samples=18000", __VA_ARGS__))
#define REPORT(...) figures_of(upset(*state, "report", "--format", "json", __VA_ARGS__))

static void copy_example(void)
{
    copy_built("campaigns/stripes.yaml", "stripes.yaml");
    copy_built("campaigns/stripes.tflite", "stripes.tflite");
    copy_built("campaigns/stripes.npy", "stripes.npy");
}

static json_t *figures_of(struct run *run)
{
    return json_object_get(json_array_get(json_object_get(run_json(run), "campaigns"), 0),
                           "accelerator");
}

static void assert_close(double value, double expected)
{
    assert_true(expected > 0);
    assert_near(value, expected, 1e-9 * expected);
}

static double ask(void **state, const char *database, const char *query)
{
    const char *table = run_output(upset(*state, "sql", database, query, "--format", "csv"));
    return strtod(table + strcspn(table, "\n"), NULL);
}

/* At 16 nm and 1 GHz. The totals follow from the count of SDCs, and each breakdown adds up to them.
 */
static void check_rates(void **state, const char *database, bool exact)
{
    static const char *const parts[] = {"block", "register", "layer", "bit"};
    json_t *figures = REPORT(database);
    double fit = ask(state, database,
                     "SELECT 50.0 / 8388608 * estimate / golden_cycles FROM totals, campaigns "
                     "WHERE outcome = 'sdc'");
    assert_close(setting_number(figures, "sdc_rate.estimate"), fit);
    double per_inference = fit * setting_number(figures, "cycles_per_inference") / 3.6e21;
    assert_close(setting_number(figures, "sdc_per_inference.estimate"), per_inference);
    assert_close(ask(state, database, "SELECT sum(sdc_per_inference_16nm) FROM sdc_by_bit"),
                 per_inference);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        char *key = format_text("%ss", parts[i]);
        const json_t *rows = json_object_get(figures, key), *first = json_array_get(rows, 0);
        double sum = 0;
        for (size_t j = 0; j < json_array_size(rows); j++) {
            const json_t *rate = json_object_get(json_array_get(rows, j), "sdc_rate");
            double value = setting_number(rate, "estimate"), high = setting_number(rate, "high");
            assert_true(setting_number(rate, "low") <= value &&
                        (exact ? value == high : value < high));
            sum += value;
        }
        assert_close(sum, fit);
        assert_true(setting_text(first, parts[i]) ||
                    json_is_integer(json_object_get(first, "bit")));
        char *query = format_text("SELECT 5 * sum(fit_7nm) FROM sdc_by_%s WHERE %s NOT NULL",
                                  parts[i], parts[i]);
        assert_close(ask(state, database, query), fit);
        free(query);
        free(key);
    }
}

static void every_sampler_gives_rates_that_add_up(void **state)
{
    copy_example();
    RUN_EXAMPLE("--db", "raw.db");
    check_rates(state, "raw.db", false);
    RUN_EXAMPLE("--db", "classes.db", "--set", "sampling.method=classes");
    check_rates(state, "classes.db", false);
}

static void a_scan_gives_exact_rates(void **state)
{
    write_tiny_network();
    write_text("tiny.yaml",
               "{model: npu, network: n.tflite, inputs: i.npy, sampling: {method: exhaustive}}");
    run_output(upset(*state, "run", "tiny.yaml"));
    check_rates(state, "tiny.db", true);
    assert_rows(
        "tiny.db",
        "SELECT register, bit, sum(weight) FROM experiments WHERE outcome = 'sdc' GROUP BY 1, 2 "
        "EXCEPT SELECT register, bit, sum(sdc) FROM _accelerator_sdc GROUP BY 1, 2",
        "");
    assert_true(setting_boolean(
        run_json(upset(*state, "protect", "tiny.db", "--asil", "D", "--format", "json")),
        "best.holds_at_upper_limit"));
}

static const char *verdict(const json_t *figures, size_t level)
{
    return setting_text(json_array_get(json_object_get(figures, "asil"), level), "verdict");
}

static void flags_and_keys_set_the_rates(void **state)
{
    copy_example();
    RUN_EXAMPLE("--db", "s.db");
    json_t *usual = REPORT("s.db");
    double fit = setting_number(usual, "sdc_rate.estimate");
    assert_close(setting_number(usual, "chip_share"), 0.012);
    assert_close(setting_number(usual, "flip_flops"),
                 ask(state, "s.db", "SELECT size / golden_cycles FROM spaces, campaigns"));
    assert_close(setting_number(REPORT("s.db", "--node", "7nm"), "sdc_rate.estimate"), fit / 5);
    assert_close(
        setting_number(REPORT("s.db", "--raw-fit", "80", "--logic-fit", "20"), "sdc_rate.estimate"),
        2 * fit);
    assert_close(setting_number(REPORT("s.db", "--clock", "500 MHz"), "sdc_per_inference.estimate"),
                 2 * setting_number(usual, "sdc_per_inference.estimate"));

    /* ASIL D's budget a little below the estimate. */
    char *share = format_text("%.6e", fit * 0.999 / 10),
         *tenth = format_text("%.6e", fit / 100 * 1.001);
    assert_string_equal(verdict(REPORT("s.db", "--chip-share", share), 0), "meets");
    assert_string_equal(verdict(REPORT("s.db", "--chip-share", share), 2), "probably exceeds");
    assert_string_equal(verdict(REPORT("s.db", "--chip-share", tenth), 1), "probably meets");
    assert_string_equal(verdict(REPORT("s.db", "--chip-share", tenth), 2), "exceeds");
    free(share);
    free(tenth);

    RUN_EXAMPLE("--db", "s.db", "--set", "rates={upset_rate: 100 FIT/MB, fan_in: 4}");
    json_t *own = REPORT("s.db");
    assert_close(setting_number(own, "sdc_rate.estimate"), 2 * fit * (1 + 0.0025 * 511 / 3));
    assert_int_equal(json_array_size(json_object_get(own, "cases")), 6);
    assert_close(
        setting_number(REPORT("s.db", "--node", "16nm", "--logic-fit", "0"), "sdc_rate.estimate"),
        fit);
    assert_close(setting_number(run_json(upset(*state, "protect", "s.db", "--format", "json")),
                                "unprotected_fit"),
                 setting_number(own, "sdc_rate.estimate"));
    assert_refuses(*state, "keep one", "run", "stripes.yaml", "--set",
                   "rates={logic_fit: 1, fan_in: 2}");
    assert_refuses(*state, "'rates.clock' is missing", "run", "stripes.yaml", "--set",
                   "rates.upset_rate=1 FIT/MB");
}

static void the_report_and_the_command_agree_on_protection(void **state)
{
    copy_example();
    const char *text = RUN_EXAMPLE("--set", "rates.chip_share=1e-7");
    assert_contains(text, "not a certification");
    assert_contains(text, "The cheapest choice that meets the ASIL D budget");
    assert_fits_page(text);
    json_t *chosen =
        run_json(upset(*state, "protect", "stripes.db", "--asil", "D", "--format", "json"));
    assert_true(json_equal(chosen, json_object_get(REPORT("stripes.db"), "protection")));
    assert_true(setting_number(chosen, "best.fit") <= 1e-6 &&
                setting_number(chosen, "best.area_overhead") > 0);
    assert_int_equal(json_object_size(setting_at(chosen, "best.choice")), 6);
    assert_contains(run_output(upset(*state, "report", "stripes.db", "--format", "html")),
                    "The Pareto front");
}

static void campaigns_without_blocks_say_why(void **state)
{
    copy_example();
    RUN_EXAMPLE("--db", "whole.db", "--set", "sampling.stratified=false");
    assert_true(setting_number(REPORT("whole.db"), "sdc_rate.estimate") > 0);
    assert_refusal(upset(*state, "protect", "whole.db"), "sampling.stratified: true");
    RUN_EXAMPLE("--db", "sram.db", "--set", "faults.spaces=[weights]");
    assert_true(json_is_null(REPORT("sram.db")));
    assert_contains(run_output(upset(*state, "report", "sram.db", "--format=json")),
                    "\"accelerator_note\": \"faults.spaces does not have flip-flops");
    assert_refusal(upset(*state, "protect", "sram.db"), "does not have flip-flops");
}

static void reports_speak_of_the_network(void **state)
{
    copy_example();
    const char *text = RUN_EXAMPLE("--set", "faults.spaces=[flip-flops, weights]");
    assert_contains(text, "The network fails on");
    assert_contains(text, "Layers with the most failures");
    assert_contains(text, "Tensors with the most failures");
    const char *page = run_output(upset(*state, "report", "stripes.db", "--format", "html"));
    assert_contains(page, "flip-flops: layers");
    const char *verdict = run_output(upset(*state, "compare", "stripes.db", "stripes.db"));
    assert_contains(verdict, "hardened network");
    assert_null(strstr(text, "program"));
    assert_null(strstr(page, "program"));
    assert_null(strstr(verdict, "program"));
    write_text("wrong.yaml", "program: stripes.tflite\n");
    assert_refusal(upset(*state, "exec", "wrong.yaml"), "model: npu");
}

static void a_comparison_warns_of_other_work_and_other_judgement(void **state)
{
    copy_example();
    write_tiny_network();
    run_output(upset(*state, "run", "stripes.yaml", "--set", "sampling.samples=600"));
    write_text("tiny.yaml", "model: npu\nnetwork: n.tflite\ninputs: i.npy\n"
                            "sampling: {samples: 600}\noutcomes: {hang_after: 4, absolute: 1}\n");
    run_output(upset(*state, "run", "tiny.yaml"));
    const char *figures =
        run_output(upset(*state, "compare", "stripes.db", "tiny.db", "--format=json"));
    assert_contains(figures, "differ in inputs");
    assert_contains(figures, "differ in outcomes.hang_after");
    assert_contains(figures, "differ in outcomes.absolute");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_comparison_warns_of_other_work_and_other_judgement),
        scene_test(every_sampler_gives_rates_that_add_up),
        scene_test(a_scan_gives_exact_rates),
        scene_test(flags_and_keys_set_the_rates),
        scene_test(the_report_and_the_command_agree_on_protection),
        scene_test(reports_speak_of_the_network),
        scene_test(campaigns_without_blocks_say_why),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
