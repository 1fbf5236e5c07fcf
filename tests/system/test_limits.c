/* upset report --fail-above and upset compare --fail-if-worse. */
#include "common/setting.h"
#include "tests/support/database.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

#define RATES "--upset-rate", "1 FIT/Mbit", "--clock", "1 MHz"

static void assert_does_not_pass(const struct run *run, const char *part)
{
    assert_int_equal(run->status, 1);
    assert_true(run->out.size > 0);
    char *message = copy_bytes(run->err.bytes, run->err.size);
    assert_contains(message, part);
    assert_ptr_equal(strchr(message, '\n'), message + run->err.size - 1);
    free(message);
}

static struct run *report_within(struct scene *scene, double most, const char *unit)
{
    char *limit = format_text("%.15g%s", most, unit);
    struct run *run = upset(scene, "report", "a.db", RATES, "--fail-above", limit);
    free(limit);
    return run;
}

static const json_t *run_registers(struct scene *scene, const char *sampling)
{
    write_checksum_program("a.elf", 20);
    run_output(upset(scene, "run", "a.elf", "--set", "faults.spaces=registers", "--set", sampling));
    const json_t *report = run_json(upset(scene, "report", "a.db", RATES, "--format", "json"));
    return json_array_get(json_object_get(report, "campaigns"), 0);
}

static void a_scan_passes_up_to_its_count(void **state)
{
    struct scene *scene = *state;
    const json_t *campaign = run_registers(scene, "sampling.method=exhaustive");
    double count =
        setting_number(json_array_get(json_object_get(campaign, "spaces"), 0), "failures.estimate");
    run_output(report_within(scene, count, ""));
    assert_does_not_pass(report_within(scene, count - 1, ""), "registers has exactly");
    run_output(upset(scene, "report", "a.db:a", "--fail-above", "100%"));
    assert_refuses(scene, "both name a campaign", "report", "a.db:a", "--campaign", "a");
    assert_refuses(scene, "no rate in FIT", "report", "a.db", "--fail-above", "1FIT");
    static const char *const unclear[] = {"0.05", "1,000", "101%", "-1", "5%FIT", "FIT", "many"};
    for (size_t i = 0; i < COUNT_OF(unclear); i++)
        assert_refuses(scene, "must be a count", "report", "a.db", "--fail-above", unclear[i]);
    database_change("a.db", "UPDATE campaign SET state = 'interrupted'");
    assert_does_not_pass(report_within(scene, 100, "%"), "partial");
}

static void a_sample_is_judged_by_its_upper_limit(void **state)
{
    struct scene *scene = *state;
    const json_t *campaign = run_registers(scene, "sampling.samples=500");
    const json_t *space = json_array_get(json_object_get(campaign, "spaces"), 0);
    double percent = 100 * setting_number(space, "failures.high") / setting_number(space, "size");
    run_output(report_within(scene, percent * 1.001, "%"));
    assert_does_not_pass(report_within(scene, percent * 0.999, "%"), "upper confidence limit");
    double fit = setting_number(campaign, "rates.together.failure_rate.high");
    run_output(report_within(scene, fit * 1.001, " FIT"));
    assert_does_not_pass(report_within(scene, fit * 0.999, "FIT"), "failure rate");
}

static void only_a_worse_or_partial_campaign_fails_a_comparison(void **state)
{
    struct scene *scene = *state;
    write_checksum_program("a.elf", 5);
    write_checksum_program("b.elf", 15);
    shell(scene, "for p in a b; do upset run $p.elf --set sampling.method=exhaustive; done");
    assert_does_not_pass(upset(scene, "compare", "a.db", "b.db", "--fail-if-worse"),
                         "more failures than 'a' in registers");
    run_output(upset(scene, "compare", "b.db", "a.db", "--fail-if-worse"));
    run_output(upset(scene, "compare", "a.db", "a.db", "--fail-if-worse"));
    database_change("a.db", "UPDATE campaign SET state = 'interrupted'");
    assert_does_not_pass(upset(scene, "compare", "b.db", "a.db", "--fail-if-worse"), "partial");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_scan_passes_up_to_its_count),
        scene_test(a_sample_is_judged_by_its_upper_limit),
        scene_test(only_a_worse_or_partial_campaign_fails_a_comparison),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
