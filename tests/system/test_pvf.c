/* upset pvf on a user's tables. With $BUILT, also on campaigns of the examples. */
#include "common/setting.h"
#include "tests/support/built.h"
#include "tests/support/database.h"
#include "tests/support/scene.h"

#define CACHE(path) "--cache-map", path, "--block-bits", "558", "--miss-cycles", "60"
#define PREDICTOR(path) "--bias-map", path, "--mispredict-cycles", "20"
#define BASE "--base-cycles", "100000"
#define JSON "--format", "json"

static const char name_in_full[] = "performance vulnerability factor";

/* Figures 3 and 2 of Hardy et al. */
static void write_maps(void)
{
    write_text("l2.csv", "set,mru,lru+2,lru+1,lru\n0,120,100,110,60\n1,150,140,110,55\n"
                         "2,180,134,80,50\n3,220,200,100,30\n");
    write_text("gshare.csv", "entry,bias0,bias1\n0,30,12\n1,6,47\n2,23,30\n3,15,15\n");
}

static json_t *item(const json_t *object, const char *key, size_t index)
{
    json_t *value = json_array_get(setting_at(object, key), index);
    assert_non_null(value);
    return value;
}

static void maps_of_one_file_name_stay_apart(void **state)
{
    write_text("cache2.csv", "set,mru,lru\n0,120,60\n");
    assert_refuses(*state, "only cache2, cache3", "pvf", CACHE("cache2.csv"), "--cache-map",
                   "cache2.csv", BASE, "--arrays", "l2");
}

static void the_known_example_has_its_answers(void **state)
{
    write_maps();
    write_text("turned.csv", "LRU;LRU+1;Set;misses;MRU;LRU+2;Remarks\n30;100;3;9;220;200;hot\n"
                             "60;110;0;9;120;100\n55;110;1;9;150;140\n50;80;2;9;180;134\n");
    json_t *plain = run_json(
        upset(*state, "pvf", CACHE("l2.csv"), BASE, "--pfail", "1e-3", "--spares", "0", JSON));
    assert_near(setting_number(plain, "expected_misses"), 547.519772, 5e-7);
    assert_near(setting_number(plain, "expected_pvf"), 0.24727808, 5e-9);
    assert_near(setting_number(plain, "mean_pvf"), 0.24, 0.007);
    json_t *spared =
        run_json(upset(*state, "pvf", CACHE("turned.csv"), BASE, "--spares", "1", JSON));
    assert_near(setting_number(spared, "expected_misses"), 357.763995, 5e-7);
    assert_near(setting_number(spared, "expected_pvf"), 0.17672326, 5e-9);
    const json_t *node = item(item(spared, "programs", 0), "results", 3);
    assert_string_equal(setting_text(node, "node"), "16nm");
    assert_near(setting_number(node, "pfail"), 5.5e-5, 0);
}

static void a_fault_map_has_the_failures_of_the_figures(void **state)
{
    write_maps();
    write_text("chip.csv", "array,entry,faulty_ways,stuck_at\nl2,3,2\nl2,0,1\nl2,1,0\nl2,2,3\n"
                           "gshare,2,,0\ngshare,1,,1\n");
    json_t *chip = run_json(upset(*state, "pvf", CACHE("l2.csv"), PREDICTOR("gshare.csv"), BASE,
                                  "--fault-map", "chip.csv", JSON));
    assert_near(setting_number(chip, "fault_map.misses"), 454, 0);
    assert_near(setting_number(chip, "fault_map.mispredictions"), 36, 0);
    assert_near(setting_number(chip, "fault_map.pvf"), 27960.0 / 127960, 1e-15);

    write_text("ras.csv", "entry,bit,bias0,bias1\n4,1,3,7\n4,0,9,1\n");
    write_text("chip.csv", "entry,bit,stuck_at\n4,1,0\n");
    chip = run_json(upset(*state, "pvf", PREDICTOR("ras.csv"), BASE, "--fault-map", "chip.csv",
                          "--pfail", "0.1", JSON));
    assert_near(setting_number(chip, "fault_map.mispredictions"), 7, 0);
    assert_near(setting_number(chip, "expected_mispredictions"), 10 * 0.19 / 2, 1e-14);
}

static void a_composite_is_one_long_run(void **state)
{
    write_maps();
    json_t *both = run_json(upset(*state, "pvf", CACHE("l2.csv"), BASE, "--cache-map", "l2.csv",
                                  "--miss-cycles", "20", "--base-cycles", "300000", JSON));
    double cycles = 547.519772 * (60 + 20);
    assert_near(setting_number(both, "expected_misses"), 2 * 547.519772, 1e-6);
    assert_near(setting_number(both, "expected_pvf"), cycles / (400000 + cycles), 1e-9);
    write_text("small.csv", "set,mru,lru\n0,5,1\n");
    assert_contains(
        run_output(upset(*state, "pvf", CACHE("l2.csv"), BASE, "--cache-map", "small.csv", BASE)),
        "There is no composite");
}

static void cell_designs_trade_the_factor_against_yield(void **state)
{
    write_maps();
    write_text("cells.csv", "cell,size,pfail\nbad,1.1,2e-3\nsmall,1,1e-3\n");
    json_t *result =
        run_json(upset(*state, "pvf", CACHE("l2.csv"), BASE, "--cells", "cells.csv", "--die-area",
                       "100", "--cache-area", "40", "--spares", "1", JSON));
    assert_near(setting_number(item(result, "cells", 0), "die_yield"), pow(1.1, -4), 1e-12);
    assert_true(setting_boolean(item(result, "cells", 0), "pareto"));
    assert_string_equal(setting_text(item(result, "cells", 1), "cell"), "bad");
    assert_false(setting_boolean(item(result, "cells", 1), "pareto"));
    assert_near(setting_number(item(result, "cells", 2), "die_area"), 110, 1e-12);
    assert_near(setting_number(item(result, "cells", 2), "expected_pvf"), 0.17672326, 5e-9);
    assert_contains(run_output(upset(*state, "pvf", CACHE("l2.csv"), BASE, "--cells", "cells.csv",
                                     "--die-area", "100", "--cache-area", "40", "--format=csv")),
                    ",bad,1.1,104");

    write_text("small.csv", "set,mru,lru\n0,5,1\n");
    assert_refuses(*state, "the same last cache", "pvf", CACHE("l2.csv"), BASE, "--cache-map",
                   "small.csv", BASE, "--cells", "cells.csv", "--die-area", "100", "--cache-area",
                   "40");
}

static void a_sum_is_no_way(void **state)
{
    write_text("l2.csv", "set,way0,way1,sum\n0,5,1,6\n");
    json_t *result = run_json(upset(*state, "pvf", CACHE("l2.csv"), BASE, "--pfail=1", JSON));
    assert_near(setting_number(result, "expected_misses"), 6, 0);
}

static void every_format_spells_the_factor_out(void **state)
{
    write_maps();
    const char *const formats[] = {"text", "json", "csv", "html"};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        const char *output =
            run_output(upset(*state, "pvf", CACHE("l2.csv"), PREDICTOR("gshare.csv"), BASE,
                             "--pfail", "0,1e-15,1", "--format", formats[i]));
        assert_contains(output, name_in_full);
        if (!i)
            assert_fits_page(output);
    }
}

static void bad_numbers_are_named(void **state)
{
    write_maps();
    const char *const pfails[] = {"1.5", "-1e-3", "nan", "7nm"};
    for (size_t i = 0; i < COUNT_OF(pfails); i++) {
        struct run *run = upset(*state, "pvf", CACHE("l2.csv"), BASE, "--pfail", pfails[i]);
        assert_refusal(run, "--pfail must be a probability from 0 to 1");
        assert_refusal(run, pfails[i]);
    }
    assert_refuses(*state, "'0,001'", "pvf", CACHE("l2.csv"), BASE, "--pfail", "0,001");
    assert_refuses(*state, "--alpha", "pvf", CACHE("l2.csv"), BASE, "--alpha", "0");
    assert_refuses(*state, "needs --base-cycles", "pvf", CACHE("l2.csv"));
    assert_refuses(*state, "--block-bits must be", "pvf", "--cache-map", "l2.csv", "--block-bits",
                   "0", "--miss-cycles", "60", BASE);
    assert_refuses(*state, "no array 'l3', only l2", "pvf", CACHE("l2.csv"), BASE, "--arrays",
                   "l3");
    assert_refuses(*state, "would overwrite", "pvf", CACHE("l2.csv"), BASE, "--output", "l2.csv");
    assert_refuses(*state, "name a database", "pvf");
}

static void bad_tables_are_named(void **state)
{
    write_maps();
    static const char *const caches[][2] = {
        {"set,mru,lru\n0,5,1\n1,5\n", "bad.csv, row 3: the table is ragged: this row has no lru"},
        {"set,mru,lru\n0,5,1,7\n", "bad.csv, row 2: it has 4 cells, but the header has 3"},
        {"set,mru,lru\n0,5,1\n0,5,1\n", "row 3: set 0 is in row 2 already"},
        {"set,mru,lru\n0,5,-1\n", "lru is -1"},
        {"set,mru,lru+2,lru\n0,5,1,1\n", "'lru+2' does not fit among 3 ways"},
    };
    for (size_t i = 0; i < COUNT_OF(caches); i++) {
        write_text("bad.csv", caches[i][0]);
        assert_refuses(*state, caches[i][1], "pvf", CACHE("bad.csv"), BASE);
    }
    write_text("bad.csv", "entry,bit,bias0,bias1\n0,0,1,1\n0,1,2,0\n1,0,1,1\n");
    assert_refuses(*state, "ragged: entry 1 has no row for bit 1", "pvf", PREDICTOR("bad.csv"),
                   BASE);
    write_text("bad.csv", "set,faulty_ways\n0,5\n");
    assert_refuses(*state, "faulty_ways is 5, but at most 4 in l2", "pvf", CACHE("l2.csv"), BASE,
                   "--fault-map", "bad.csv");
}

static void a_campaign_needs_no_new_simulation(void **state)
{
    if (!getenv("BUILT"))
        skip();
    copy_built("campaigns/bytecode.elf", "bytecode.elf");
    copy_built("campaigns/bytecode.yaml", "bytecode.yaml");
    assert_contains(run_output(upset(*state, "run", "bytecode.yaml", "--db", "a.db", "--set",
                                     "faults={maps: 40, pfail: 2e-3, arrays: [l1d]}", "--set",
                                     "machine.preset=microcontroller")),
                    "1 chip in 1,000");
    json_t *result = run_json(upset(*state, "pvf", "a.db", "--pfail=2e-3", JSON));
    const json_t *program = item(result, "programs", 0), *array = item(program, "arrays", 0);
    assert_string_equal(setting_text(array, "penalty_from"), "regression");
    char *penalty = format_text("%g\n", setting_number(array, "penalty"));
    assert_rows("a.db", "SELECT penalty FROM arrays WHERE array = 'l1d'", penalty);
    free(penalty);

    /* One level of cache is predicted exactly, and simulated chips lie around the mean. */
    assert_int_equal(setting_integer(result, "validation.maps"), 40);
    assert_true(setting_integer(result, "validation.counted") > 0);
    assert_near(setting_number(result, "validation.worst_error"), 0, 1e-12);
    assert_near(setting_number(result, "validation.mean_simulated"),
                setting_number(result, "mean_pvf"), 0.2 * setting_number(result, "mean_pvf"));

    json_t *all = run_json(upset(*state, "pvf", "a.db", "--pfail=2e-3", "--arrays=all", JSON));
    assert_true(setting_number(all, "expected_pvf") > setting_number(result, "expected_pvf"));
    assert_near(setting_number(item(all, "arrays", 1), "expected_pvf"),
                setting_number(result, "expected_pvf"), 0);

    const char *const commands[] = {"pvf", "report"};
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        const char *page = run_output(upset(*state, commands[i], "a.db", "--format", "html"));
        assert_contains(page, "against the probability that a cell fails");
        assert_contains(page, "lies between these bounds");
        assert_contains(page, "Predicted against simulated, a dot");
        assert_contains(run_output(upset(*state, commands[i], "a.db", JSON)), name_in_full);
        assert_contains(run_output(upset(*state, commands[i], "a.db", "--format=csv")),
                        name_in_full);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(maps_of_one_file_name_stay_apart),
        scene_test(the_known_example_has_its_answers),
        scene_test(a_fault_map_has_the_failures_of_the_figures),
        scene_test(a_composite_is_one_long_run),
        scene_test(cell_designs_trade_the_factor_against_yield),
        scene_test(a_sum_is_no_way),
        scene_test(every_format_spells_the_factor_out),
        scene_test(bad_numbers_are_named),
        scene_test(bad_tables_are_named),
        scene_test(a_campaign_needs_no_new_simulation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
