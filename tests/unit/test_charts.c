/* Axes, the fault-space map, and the size of pages. */
#include "coordinator/report/document/scale.h"
#include "coordinator/report/faultmap.h"
#include "coordinator/report/report.h"
#include "tests/support/scene.h"
#include "tests/support/stock.h"

static void a_logarithmic_axis_reaches_tiny_probabilities(void **state)
{
    (void)state;
    struct scale scale = {.axis = &(struct axis){.cell = CELL_NUMBER, .logarithmic = true}};
    static const double values[] = {1e-15, 0, 1, INFINITY, NAN};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        scale_include(&scale, values[i]);
    scale_settle(&scale, 5, true);
    assert_int_equal(scale.tick_count, 4);
    assert_string_equal(scale_label(&scale, scale.ticks[0]).text, "1e-15");
    assert_near(scale_percent(&scale, 1e-6), 60, 1e-9);
    assert_near(scale_percent(&scale, 0), 0, 0);
    assert_near(scale_percent(&scale, INFINITY), 100, 0);
}

static void charts_of_odd_data_have_finite_positions(void **state)
{
    (void)state;
    static const double values[] = {0, 1, -3, 1e-15, 1e18, INFINITY, NAN};
    struct document document = {0};
    for (size_t i = 0; i < 2 * COUNT_OF(values); i++)
        for (enum chart_kind kind = CHART_BARS; kind <= CHART_PLOT; kind++) {
            double value = values[i / 2];
            struct chart *chart = document_chart(&document, kind, "odd");
            chart->x.logarithmic = chart->y.logarithmic = i % 2;
            chart_add_bar(chart, (struct bar){"bar", value, 0, value});
            chart_add_series(chart, "series", MARK_STEPS | MARK_BAND | MARK_DOTS, COLOUR_MAIN);
            chart_add_point(chart, (struct point){value, value, 0, value, "point"});
        }
    struct buffer out = {0};
    document_print(&document, FORMAT_TEXT, &out);
    assert_int_equal(out.size, 0);
    document_print(&document, FORMAT_HTML, &out);
    assert_contains(buffer_text(&out), ">point</text>");
    assert_lacks(buffer_text(&out), "nan");
    assert_contains(buffer_text(&out), "(0 to infinite)");
    for (const char *at = buffer_text(&out); (at = strstr(at, "inf")); at++)
        assert_memory_equal(at, "infinite)", strlen("infinite)"));
    buffer_finish(&out);
    document_finish(&document);
}

/* All bits of the word end alike. */
static void add(struct faultmap *map, struct word word, enum ending ending)
{
    struct finding finding = {word, .coordinates = (double)word.weight};
    for (unsigned bit = 0; bit < WORD_BITS; bit++)
        endings_set(&finding.endings, bit, ending);
    faultmap_add(map, &finding);
}

static struct chart *draw(struct faultmap *map)
{
    struct store *store = stock_open("a.db", STORE_CREATE);
    int64_t campaign = stock_campaign(store, "first", METHOD_EXHAUSTIVE);
    struct chart *chart = chart_create(CHART_MAP);
    faultmap_draw(map, store, stock_space(store, campaign, METHOD_EXHAUSTIVE, (struct stratum){0}),
                  chart);
    store_close(store);
    faultmap_destroy(map);
    return chart;
}

static void a_class_is_drawn_over_the_cycles_that_it_covers(void **state)
{
    (void)state;
    struct faultmap *map = faultmap_create(&(struct extent){100, 1300});
    add(map, (struct word){399, 3, 0xff, .weight = 200}, ENDING_MASKED);
    add(map, (struct word){1299, 2, 0x7, .weight = 600}, CRASH_BAD_LOAD);
    add(map, (struct word){1299, 2, 0x8, .weight = 600}, ENDING_SDC);
    add(map, (struct word){105, 2, 0x1, .weight = 1}, ENDING_HANG);
    struct chart *chart = draw(map);
    assert_int_equal(chart->tiles.count, 2 * 120);
    assert_string_equal(chart->bars.items[0].label, "sp");
    assert_string_equal(chart->bars.items[1].label, "gp");
    const struct tile *sp = chart->tiles.items, *gp = sp + 120;
    for (size_t column = 0; column < 120; column++) {
        assert_int_equal(sp[column].level, column >= 60 ? TILE_LEVELS : column == 0);
        assert_int_equal(gp[column].used, column >= 10 && column < 30);
        assert_int_equal(gp[column].level, 0);
    }
    assert_int_equal(sp[0].colour, outcome_colour(OUTCOME_HANG));
    assert_int_equal(sp[60].colour, outcome_colour(OUTCOME_CRASH));
    chart_destroy(chart);
}

static void one_failure_among_many_locations_stays_visible(void **state)
{
    (void)state;
    struct faultmap *map = faultmap_create(&(struct extent){0, 1});
    for (uint64_t location = 3; location < 100000; location++)
        add(map, (struct word){0, location, 1, .weight = 1},
            location == 1000 ? ENDING_SDC : ENDING_MASKED);
    struct chart *chart = draw(map);
    assert_in_range(chart->tiles.count, 24, 48);
    for (size_t row = 0; row < chart->tiles.count; row++)
        assert_int_equal(chart->tiles.items[row].level, row ? 0 : TILE_LEVELS);
    chart_destroy(chart);
}

static void a_page_of_many_campaigns_with_long_names_stays_small(void **state)
{
    (void)state;
    struct store *store = stock_open("a.db", STORE_CREATE);
    char name[3000] = {0};
    memset(name, '<', sizeof name - 1);
    for (unsigned i = 0; i < 500; i++) {
        char *numbered = format_text("%s%u", name, i);
        stock_space(store, stock_campaign(store, numbered, METHOD_RAW), METHOD_RAW,
                    (struct stratum){0});
        free(numbered);
    }
    stock_commit(store);
    struct error error;
    assert_true(store_commit(store, &error));
    struct document document = {.illustrated = true};
    assert_true(report_build(&document, store, NULL, (struct rates){0}, &error));
    store_close(store);
    struct buffer out = {0};
    document_print(&document, FORMAT_HTML, &out);
    assert_in_range(out.size, 1, 2000000);
    assert_contains(buffer_text(&out), "&#60;499</td>");
    assert_contains(buffer_text(&out), "Use --campaign NAME");
    assert_contains(buffer_text(&out), "The page ends here");
    buffer_finish(&out);
    document_finish(&document);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_logarithmic_axis_reaches_tiny_probabilities),
        cmocka_unit_test(charts_of_odd_data_have_finite_positions),
        scene_test(a_class_is_drawn_over_the_cycles_that_it_covers),
        scene_test(one_failure_among_many_locations_stays_visible),
        scene_test(a_page_of_many_campaigns_with_long_names_stays_small),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
