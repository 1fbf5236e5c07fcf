/* upset two-level, from tables and from campaigns of the cpu model. */
#include "common/setting.h"
#include "tests/support/database.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

#define RATES "group,manifestation,rate\nIADD,1-bit,10\nIADD,zero,4\nLDS,2-bit,2\nBRA,crash,3\n"
#define HEADER "group,share,manifestation,p_sdc\n"

static void assert_figure(const json_t *object, const char *key, double expected)
{
    assert_true(json_is_number(setting_at(object, key)));
    assert_near(setting_number(object, key), expected, 1e-9);
}

static void tables_are_ranked_against_a_target(void **state)
{
    write_text("rates.csv", RATES);
    write_text("low.csv", "Group;Share;Manifestation;P SDC;Samples\niadd;50%;1 bit;0,1;100\n"
                          "IADD;;Zero;0,25;100\nBRA;0,2;crash;1\nMUFU;0,1;1-bit;1\n");
    write_text("<b>.csv", HEADER "LDS,1,2-bit,0.75\n");
#define BOTH                                                                                 \
    "two-level", "--ipa", "rates.csv", "--apa", "low.csv", "--apa", "<b>.csv", "--ipc", "2", \
        "--ipc", "3", "--target-fit", "2.5"
    json_t *result = run_json(upset(*state, BOTH, "--format", "json"));
    const json_t *high = json_array_get(json_object_get(result, "workloads"), 0);
    const json_t *low = json_array_get(json_object_get(result, "workloads"), 1);
    assert_false(setting_boolean(result, "relative"));
    assert_figure(high, "sdc_fit", 3 * 2 * 0.75);
    assert_figure(high, "apa_only", 0.75);
    assert_true(setting_boolean(high, "exceeds_target") &&
                json_is_null(setting_at(high, "sdc_rate.low")));
    assert_figure(low, "rank", 2);
    assert_figure(low, "sdc_fit", 2 * 0.5 * (10 * 0.1 + 4 * 0.25));
    assert_figure(low, "ipa_only", 14);
    assert_figure(low, "apa_only", 0.05);
    assert_figure(low, "covered_share", 0.7);
    /* Wilson's upper bounds for 10 and 25 of 100. */
    assert_near(setting_number(low, "sdc_rate.high"), 2 + hypot(10 * 0.07437, 4 * 0.09305), 1e-3);
    assert_false(setting_boolean(low, "exceeds_target"));
    assert_string_equal(setting_text(low, "verdict"), "probably meets");

    const char *text = run_output(upset(*state, BOTH));
    assert_contains(text, "no group MUFU");
    assert_contains(text, "probably meets");
    assert_contains(buffer_text(&upset(*state, BOTH)->err), "MUFU/1-bit, which has no rate");
    assert_fits_page(text);
    assert_contains(run_output(upset(*state, BOTH, "--format", "csv")),
                    "low,2,group,IADD,0.5,FIT,2");
    assert_lacks(run_output(upset(*state, BOTH, "--format", "html")), "<b> has");
    assert_contains(run_output(upset(*state, BOTH, "--relative")), "are not FIT");
}

static void a_bad_table_is_refused_with_its_row(void **state)
{
    static const char *const cases[][3] = {
        {RATES, HEADER "LDS,0.1,2-bit,1\nIADD,0.5,1-bit,0.1\n",
         "a.csv, row 3: the group IADD has no row for zero, which has a rate in r.csv, row 3"},
        {RATES, HEADER "LDS,0.1,2-bit,1.1\n", "a.csv, row 2: p_sdc is 1.1"},
        {RATES, HEADER "LDS,0.1,2-bit,1\nlds,0.1,2 bit,1\n",
         "row 3: LDS/2-bit is in row 2 already"},
        {RATES, HEADER "LDS,0.1,2-bit,1\nLDS,0.2,zero,1\n", "row 3: the share of LDS is 0.2"},
        {RATES, HEADER "LDS,0.6,2-bit,1\nBRA,0.6,crash,0\n", "row 3: the groups' shares add up"},
        {RATES "FADD,zero,-1\n", HEADER "BRA,1,crash,0\n", "r.csv, row 6: rate is -1"},
        {RATES "BRA,Crash,1\n", HEADER "BRA,1,crash,0\n", "r.csv, row 6: BRA/crash is in row 5"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_text("r.csv", cases[i][0]);
        write_text("a.csv", cases[i][1]);
        assert_refuses(*state, cases[i][2], "two-level", "--ipa", "r.csv", "--apa", "a.csv");
    }
    assert_refuses(*state, "would overwrite a.csv", "two-level", "--apa", "a.csv", "--ipc", "1",
                   "--output", "./a.csv");
    assert_refuses(*state, "--ipc must be", "two-level", "--apa", "a.csv", "--ipc", "1,5");
    assert_refuses(*state, "name a database", "two-level");
}

/* Equation 1 for RATES, from the public views alone. A block's size shows its group's count. */
static double rate_by_sql(const char *failures)
{
    char *query = format_text(
        "SELECT 1e12 * sum(%s * CASE block WHEN 'IADD/1-bit' THEN 10.0 / 32 WHEN 'IADD/zero' THEN "
        "4 "
        "ELSE 2.0 / 31 END) / golden_cycles FROM blocks JOIN campaigns USING (campaign) "
        "WHERE campaign = 'scan'",
        failures);
    double rate = (double)database_value("a.db", query) / 1e12;
    free(query);
    return rate;
}

static void a_campaign_runs_the_pairs_of_its_table(void **state)
{
    write_checksum_program("sum.elf", 40);
    write_text("rates.csv", RATES);
#define RUN "run", "sum.elf", "--db", "a.db", "--set", "faults.rates=rates.csv", "--set"
    run_output(upset(*state, RUN, "name=scan", "--set", "sampling.method=exhaustive"));
    run_output(upset(*state, RUN, "name=sample", "--set", "sampling.samples=600"));
    assert_results_add_up("a.db");
    assert_rows("a.db", "SELECT space, block FROM blocks WHERE campaign = 'scan'",
                "results|IADD/1-bit\nresults|IADD/zero\nresults|LDS/2-bit\n");

    json_t *scan = run_json(upset(*state, "two-level", "a.db:scan", "--format", "json"));
    double sdc = rate_by_sql("sdc"), parts = 0;
    assert_true(sdc > 0);
    assert_figure(scan, "sdc_fit", sdc);
    assert_figure(scan, "sdc_rate.high", sdc);
    assert_figure(scan, "ipa_only", rate_by_sql("size"));
    double branches = setting_number(scan, "covered_share") -
                      rate_by_sql("size * CASE block WHEN 'IADD/zero' THEN 0.25 WHEN 'LDS/2-bit' "
                                  "THEN 0.5 ELSE 0 END");
    assert_figure(scan, "due_rate.estimate",
                  3 * branches + rate_by_sql("(failures - sdc)") -
                      setting_number(scan, "detected_rate.estimate"));
    const json_t *functions = json_object_get(scan, "functions");
    for (size_t i = 0; i < json_array_size(functions); i++)
        parts += setting_number(json_array_get(functions, i), "sdc_rate.estimate");
    assert_near(parts, sdc, 1e-9);

    json_t *sample = run_json(upset(*state, "two-level", "a.db:sample", "--format", "json"));
    assert_true(setting_number(sample, "sdc_rate.low") < sdc &&
                sdc < setting_number(sample, "sdc_rate.high"));
    assert_contains(run_output(upset(*state, "two-level", "a.db")), "of 2 workloads");
    assert_refuses(*state, "did not run IADD/2-bit", "two-level", "a.db", "--ipa", "k40");
}

static void pairs_are_replayed_and_checked(void **state)
{
    write_checksum_program("sum.elf", 5);
    run_output(upset(*state, "run", "sum.elf", "--set", "faults.pairs=[BRA/zero, lds]"));
    const char *story = shell(
        *state, "upset replay sum.db --space results $(upset sql sum.db --format csv \"SELECT "
                "'--cycle ' || cycle || ' --location ' || location || ' --bit ' || bit AS x FROM "
                "experiments WHERE register = 'pc' LIMIT 1\" | tail -1 | tr -d \"\\r\\\"'\")");
    assert_contains(story, "zero");
    assert_contains(story, "fetch access fault");
    assert_refuses(*state, "'IADD/3-bit' is not", "run", "sum.elf", "--db", "b.db", "--set",
                   "faults.pairs=IADD/3-bit");
    run_output(upset(*state, "run", "sum.elf", "--db", "b.db", "--set", "sampling.samples=10"));
    assert_refuses(*state, "faults.rates=k40", "two-level", "b.db");
    run_output(upset(*state, "run", "sum.elf", "--db", "c.db", "--set", "faults.rates=k40"));
    assert_contains(run_output(upset(*state, "two-level", "c.db")), "are not FIT");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(tables_are_ranked_against_a_target),
        scene_test(a_bad_table_is_refused_with_its_row),
        scene_test(a_campaign_runs_the_pairs_of_its_table),
        scene_test(pairs_are_replayed_and_checked),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
