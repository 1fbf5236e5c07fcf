/* What the report says of sampled, exact and unfinished campaigns. */
#include "coordinator/report/report.h"
#include "tests/support/scene.h"
#include "tests/support/stock.h"

struct printed {
    struct document document;
    struct buffer buffer;
    const char *text;
    const json_t *campaign, *space; /* the first of each */
};

/* Leaves the writer open. */
static struct store *stock(enum method method, enum state state, struct stratum stratum)
{
    struct store *store = stock_open("a.db", STORE_CREATE);
    int64_t campaign = stock_campaign(store, "first", method);
    stock_space(store, campaign, method, stratum);
    store_set_state(store, campaign, state, "a note");
    stock_commit(store);
    struct error error;
    assert_true(store_commit(store, &error));
    return store;
}

static struct printed print(void)
{
    struct error error;
    struct printed printed = {0};
    struct store *store = store_open("a.db", STORE_READ, &error);
    assert_non_null(store);
    assert_true(report_build(&printed.document, store, NULL, (struct rates){0}, &error));
    store_close(store);
    document_print(&printed.document, FORMAT_TEXT, &printed.buffer);
    printed.text = buffer_text(&printed.buffer);
    printed.campaign = json_array_get(json_object_get(printed.document.data, "campaigns"), 0);
    printed.space = json_array_get(json_object_get(printed.campaign, "spaces"), 0);
    assert_fits_page(printed.text);
    return printed;
}

static void printed_finish(struct printed *printed)
{
    document_finish(&printed->document);
    buffer_finish(&printed->buffer);
}

static void samples_give_counts_with_intervals(void **state)
{
    (void)state;
    struct stratum stratum = {
        263000000000, 131500000000,
        .tallies = {[OUTCOME_SDC] = {81, 81, 81}, [OUTCOME_MASKED] = {182, 182, 182}}};
    store_close(stock(METHOD_RAW, STATE_FINISHED, stratum));
    struct printed report = print();
    assert_contains(report.text, "(67.1 billion to 96.3 billion, at 95% confidence)");
    assert_contains(report.text, "with 95% intervals");
    assert_contains(report.text, "registers  failures     81,000,000,000   67,14");
    assert_contains(report.text, "30.8%  25.5%  36.6%                         50.0%");
    assert_contains(report.text, "0x10000  4,096  rx");
    assert_contains(report.text, "isa rv32im, uart 0x10000000");
    assert_contains(report.text, "a note");
    assert_lacks(report.text, "partial");
    assert_true(json_is_false(json_object_get(report.campaign, "partial")));
    assert_int_equal(setting_integer(report.campaign, "golden_cycles"), 1234);
    assert_int_equal(setting_integer(report.space, "samples"), 263);
    assert_near(setting_number(report.space, "sdc_probability.high"), 0.3662, 5e-5);
    assert_near(setting_number(report.space, "program_vulnerability_factor"), 0.5, 0);
    printed_finish(&report);
}

static void a_whole_scan_gives_exact_integers(void **state)
{
    (void)state;
    struct stratum stratum = {128, 48, .tallies[OUTCOME_SDC] = {48, 48, 48}};
    store_close(stock(METHOD_EXHAUSTIVE, STATE_FINISHED, stratum));
    struct printed report = print();
    assert_contains(report.text, "failures       48  exact");
    assert_contains(report.text, "masked         80  exact");
    assert_lacks(report.text, "interval");
    assert_int_equal(setting_integer(report.space, "failures.estimate"), 48);
    assert_int_equal(setting_integer(report.space, "failures.low"), 48);
    assert_int_equal(setting_integer(report.space, "failures.high"), 48);
    printed_finish(&report);
}

static void a_partial_scan_gives_bounds_and_says_why(void **state)
{
    (void)state;
    struct stratum stratum = {128, 48, .tallies[OUTCOME_CRASH] = {10, 10, 10}};
    struct store *writer = stock(METHOD_EXHAUSTIVE, STATE_RUNNING, stratum);
    struct printed report = print();
    assert_contains(report.text, "partial: the campaign is still running");
    printed_finish(&report);

    store_close(writer);
    report = print();
    assert_contains(report.text, "partial: the campaign was interrupted");
    assert_contains(report.text, "failures     10    48\n");
    assert_contains(report.text, "Progress");
    assert_string_equal(setting_text(report.campaign, "state"), "interrupted");
    assert_true(json_is_true(json_object_get(report.campaign, "partial")));
    assert_true(json_is_null(setting_at(report.space, "failures.estimate")));
    assert_true(json_is_null(setting_at(report.space, "sdc_probability.estimate")));
    printed_finish(&report);
}

static void an_empty_space_has_no_shares(void **state)
{
    (void)state;
    store_close(stock(METHOD_RAW, STATE_FINISHED, (struct stratum){0}));
    struct printed report = print();
    assert_true(json_is_null(setting_at(report.space, "program_vulnerability_factor")));
    assert_contains(report.text, "failures        0  exact");
    printed_finish(&report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(samples_give_counts_with_intervals),
        scene_test(a_whole_scan_gives_exact_integers),
        scene_test(a_partial_scan_gives_bounds_and_says_why),
        scene_test(an_empty_space_has_no_shares),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
