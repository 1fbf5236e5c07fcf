/* upset protect, from tables. With an argument: the worked example from the tables in that folder.
 */
#include <unistd.h>

#include "common/setting.h"
#include "tests/support/scene.h"

#define TECHNIQUES "technique,block_cost,flip_flop_cost,upsets_left,logic_left\n"
#define AREAS "block,flip_flops,area,flip_flop_area,p_sdc\n"
#define COUNTS "block,flip_flops,p_sdc\n"

/* At 8 FIT/MB, its blocks have 0.5 and 0.1 FIT. */
#define TWO_BLOCKS AREAS "a.b,1048576,60,20,0.5\n<i>,1048576,40,10,0.1\n"
#define PROTECT(...) upset(*state, "protect", "--blocks", "b.csv", "--raw-fit", "8", __VA_ARGS__)
#define PROTECT_JSON(...) run_json(PROTECT(__VA_ARGS__, "--format", "json"))

static const char *known;

static void assert_best(json_t *result, double area, double fit, const char *techniques)
{
    assert_near(setting_number(result, "best.area_overhead"), area, 5e-9);
    assert_near(setting_number(result, "best.fit"), fit, 5e-9);
    struct buffer names = {0};
    json_t *choice = setting_at(result, "best.choice");
    for (void *at = json_object_iter(choice); at; at = json_object_iter_next(choice, at))
        buffer_print(&names, "%s%s", names.size ? " " : "",
                     json_string_value(json_object_iter_value(at)));
    assert_string_equal(buffer_text(&names), techniques);
    buffer_finish(&names);
}

static void the_example_has_its_known_answers(void **state)
{
    char *blocks = format_text("%s/blocks-example.csv", known),
         *table = format_text("%s/techniques.csv", known);
    for (int own = 0; own < 2; own++) {
#define EXAMPLE                                                                                 \
    "protect", "--blocks", blocks, "--techniques", own ? table : "built-in", "--raw-fit", "50", \
        "--target-fit", "0.0005", "--format", "json"
        json_t *result = run_json(upset(*state, EXAMPLE));
        assert_near(setting_number(result, "unprotected_fit"), 0.00602007, 5e-9);
        assert_best(result, 0.230155, 0.00043571,
                    "tspc-dice tspc-dice tspc-dice tspc-dice quatro quatro");
        assert_best(run_json(upset(*state, EXAMPLE, "--logic-fit", "10")), 0.36187, 0.00044465,
                    "none tspc-dice tspc-dice tspc-dice dmr dmr");
    }
    free(blocks);
    free(table);
}

static void each_question_has_its_answer(void **state)
{
    write_text("b.csv", TWO_BLOCKS);
    assert_best(PROTECT_JSON("--target-fit", "0.11"), 0.314, 0.11, "quatro none");
    assert_best(PROTECT_JSON("--target-fit", "0"), 1.073, 0, "dmr dmr");
    assert_best(PROTECT_JSON("--target-fit", "1"), 0, 0.6, "none none");
    assert_best(PROTECT_JSON("--area-budget", "15%"), 0.13815, 0.15, "tspc-dice tspc-dice");
    assert_best(PROTECT_JSON("--asil", "D", "--chip-share", "1.2%"), 0.314, 0.11, "quatro none");
    assert_best(PROTECT_JSON("--target-sdc", "1e-17", "--inference-ms", "0.3"), 0.314, 0.11,
                "quatro none");
    assert_near(setting_number(PROTECT_JSON("--fan-in", "1"), "unprotected_fit"),
                0.6 * (1 + 0.0025 * 3.5), 1e-12);

    write_text("t.csv", TECHNIQUES "none,0,0,1,1\nparity,0,10%,0.5,1\n");
    assert_best(PROTECT_JSON("--techniques", "t.csv", "--area-budget", "1"), 0.03, 0.3,
                "parity parity");
    assert_best(
        PROTECT_JSON("--techniques", "t.csv", "--techniques", "built-in", "--target-fit", "0.18"),
        0.1021, 0.175, "tspc-dice parity");
    assert_true(json_is_null(
        json_object_get(PROTECT_JSON("--techniques", "t.csv", "--target-fit", "0.2"), "best")));
    assert_contains(run_output(PROTECT("--techniques", "t.csv", "--target-fit", "0.2")),
                    "No choice meets");
}

static void the_upper_limit_is_held_against_the_target(void **state)
{
    write_text("b.csv", "block,flip_flops,p_sdc,samples\nA,1048576,0.1,100\n");
    json_t *result = PROTECT_JSON("--target-fit", "0.03");
    assert_best(result, 0.4605, 0.025, "tspc-dice");
    assert_near(setting_number(result, "best.sdc_rate.high"), 0.25 * 0.17437, 1e-5); /* Wilson's */
    assert_true(json_is_false(setting_at(result, "best.holds_at_upper_limit")));
    assert_string_equal(setting_text(result, "cautious.choice.A"), "dmr");
    assert_string_equal(setting_text(result, "areas"), "flip-flop counts");
    assert_true(setting_boolean(PROTECT_JSON("--target-fit", "0.05"), "best.holds_at_upper_limit"));
    const char *text = run_output(PROTECT("--target-fit", "0.03"));
    assert_contains(text, "It does not hold");
    assert_contains(text, "No areas were given");
    assert_contains(text, "not a certification");
    assert_fits_page(text);

    write_text("a.csv", "Block;Area;Flip-flop area\na;10,0;1\n");
    assert_best(PROTECT_JSON("--areas", "a.csv", "--target-fit", "0.03"), 0.04605, 0.025,
                "tspc-dice");
}

static void names_stay_text_in_every_format(void **state)
{
    write_text("b.csv", TWO_BLOCKS "=1,0,0,0,0\n");
    const char *table = run_output(PROTECT("--target-fit", "0.11", "--format", "csv"));
    assert_contains(table, ",a.b,<i>,'=1\nbest,0.314");
    assert_contains(table, ",quatro,none,none\npareto,0.0,");
    const char *page = run_output(PROTECT("--target-fit", "0.11", "--format", "html"));
    assert_contains(page, "class=\"plot\"");
    assert_lacks(page, "<i><");
    assert_contains(page, "&#60;i&#62;");
}

static void bad_tables_are_refused(void **state)
{
    static const char *const cases[][3] = {
        {"block,p_sdc\nA,1\n", TECHNIQUES "t,1,0,0,0\n", "flip_flops"},
        {COUNTS "A,1,1.5\n", "", "b.csv, row 2: p_sdc is 1.5"},
        {COUNTS "A,-1,1\n", "", "b.csv, row 2: flip_flops"},
        {COUNTS "A,1,1\na,1,1\n", "", "row 3: a is in row 2 already"},
        {COUNTS "A,1,1\nTotal,1,1\n", "", "row 3: 'Total' looks like a sum"},
        {COUNTS "A,0,1\n", "", "no block has any flip_flops"},
        {AREAS "A,1,5,6,1\n", "", "row 2: flip_flop_area is 6, more than"},
        {AREAS "A,1,5,1,1\nB,1,,,1\n", "", "row 3: it has no area"},
        {AREAS "A,1,5,,1\n", "", "both area and flip_flop_area"},
        {COUNTS "A,1,1\n", TECHNIQUES "t,1,0,2,0\n", "t.csv, row 2: upsets_left is 2"},
        {COUNTS "A,1,1\n", TECHNIQUES "None,1,0,0,0\n", "a technique none already"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_text("b.csv", cases[i][0]);
        write_text("t.csv", cases[i][1]);
        assert_refuses(*state, cases[i][2], "protect", "--blocks", "b.csv", "--techniques",
                       "t.csv");
    }
}

static void bad_flags_are_refused(void **state)
{
    static const char *const cases[][5] = {
        {"either a database", "x.db"},
        {"--target-fit and --area-budget", "--target-fit", "1", "--area-budget", "1"},
        {"--logic-fit and --fan-in", "--logic-fit", "1", "--fan-in", "2"},
        {"--raw-fit and --upset-rate", "--raw-fit", "1", "--upset-rate", "1 FIT/MB"},
        {"--target-fit must be a number", "--target-fit", "nan"},
        {"--raw-fit must be a number", "--raw-fit", "1,5"},
        {"--fan-in must be a number from 1", "--fan-in", "0.5"},
        {"--chip-share must be a number", "--chip-share", "12"},
        {"16nm", "--node", "5nm"},
        {"such as 0.3 or 30%", "--area-budget", "30"},
        {"--asil needs", "--asil", "D"},
        {"--target-sdc needs", "--target-sdc", "1e-17"},
        {"would overwrite", "--output", "b.csv"},
        {"has no row for the block <i>", "--areas", "a.csv"},
    };
    write_text("b.csv", TWO_BLOCKS);
    write_text("a.csv", "block,area,flip_flop_area\na.b,2,1\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refuses(*state, cases[i][0], "protect", "--blocks", "b.csv", cases[i][1],
                       cases[i][2], cases[i][3], cases[i][4]);
}

int main(int count, char **arguments)
{
    const struct CMUnitTest tests[] = {
        scene_test(each_question_has_its_answer),
        scene_test(the_upper_limit_is_held_against_the_target),
        scene_test(names_stay_text_in_every_format),
        scene_test(bad_tables_are_refused),
        scene_test(bad_flags_are_refused),
    };
    const struct CMUnitTest example[] = {scene_test(the_example_has_its_known_answers)};
    if (count < 2)
        return cmocka_run_group_tests(tests, NULL, NULL);
    known = arguments[1];
    return access(known, R_OK) == 0 ? cmocka_run_group_tests(example, NULL, NULL) : 77;
}
