/* Documents as text and JSON, and values as CSV. */
#include "coordinator/report/document/document.h"
#include "coordinator/report/document/markup.h"
#include "coordinator/report/document/value.h"
#include "tests/support/check.h"

/* Finishes the document. */
static void assert_prints(struct document *document, enum format format, const char *expected)
{
    struct buffer out = {0};
    document_print(document, format, &out);
    assert_string_equal(buffer_text(&out), expected);
    buffer_finish(&out);
    document_finish(document);
}

static void tables_align_and_leave_out_empty_columns(void **state)
{
    (void)state;
    static const struct column columns[] = {
        {"name", "name", CELL_TEXT},
        {"absent", "absent", CELL_TEXT},
        {"inner.count", "count", CELL_COUNT},
        {0},
    };
    json_t *rows = json_pack("[{ss s{si}} {ss s{sf}} {ss}]", "name", "caf\xc3\xa9", "inner",
                             "count", 1234567, "name", "\033c", "inner", "count", 2.6, "name", "x");
    struct document document = {0};
    document_heading(&document, 1, "Title %d", 1);
    document_heading(&document, 2, "Part");
    document_table(&document, columns, rows);
    json_decref(rows);
    assert_prints(&document, FORMAT_TEXT,
                  "Title 1\n=======\n\nPart\n"
                  "  name       count\n"
                  "  caf\xc3\xa9   1,234,567\n"
                  "  \\x1bc          3\n"
                  "  x\n");
}

static void each_kind_of_cell_has_its_form(void **state)
{
    (void)state;
    const struct {
        enum cell cell;
        json_t *value;
        const char *text;
    } cases[] = {
        {CELL_COUNT, json_integer(INT64_MAX), "9,223,372,036,854,775,807"},
        {CELL_COUNT, json_real(-1500), "-1,500"},
        {CELL_PLAIN, json_integer(1234567), "1234567"},
        {CELL_ADDRESS, json_integer(0x80000000), "0x80000000"},
        {CELL_NUMBER, json_real(1.5), "1.50"},
        {CELL_PERCENT, json_real(0.375), "37.5%"},
        {CELL_PERCENT, json_real(0.0000123), "0.00123%"},
        {CELL_PERCENT, json_real(0.99999), ">99.9%"},
        {CELL_PERCENT, json_real(1), "100%"},
        {CELL_DURATION, json_real(200), "3 min 20 s"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const struct column columns[] = {{"value", "is", cases[i].cell}, {0}};
        json_t *row = json_pack("{so}", "value", cases[i].value);
        struct document document = {0};
        document_facts(&document, columns, row);
        char *expected = format_text("  is  %s\n", cases[i].text);
        assert_prints(&document, FORMAT_TEXT, expected);
        free(expected);
        json_decref(row);
    }
}

static void paragraphs_wrap_at_80_columns(void **state)
{
    (void)state;
    struct document document = {0};
    document_warning(&document, "%070d 1234567 next\a", 0);
    char *expected = format_text("! %070d 1234567\n  next\\x07\n", 0);
    assert_prints(&document, FORMAT_TEXT, expected);
    free(expected);
}

static void json_has_every_digit_and_no_more(void **state)
{
    (void)state;
    struct document document = {.data = json_pack("{s[f f f I] s{} ss}", "a", 0.95, 0.1 + 0.2, 2.0,
                                                  (json_int_t)INT64_MAX, "b", "c", "\033\xc2\x9b")};
    assert_prints(&document, FORMAT_JSON,
                  "{\n  \"a\": [\n    0.95,\n    0.30000000000000004,\n    2.0,\n"
                  "    9223372036854775807\n  ],\n  \"b\": {},\n  \"c\": \"\\u001B\\u009B\"\n}\n");
}

static void csv_has_no_formulas(void **state)
{
    (void)state;
    const struct {
        json_t *value;
        const char *field;
    } cases[] = {
        {json_string("plain"), "plain"},
        {json_string("a,\"b\""), "\"a,\"\"b\"\"\""},
        {json_string("=1+1"), "'=1+1"},
        {json_string(" @x"), "' @x"},
        {json_string("-2"), "'-2"},
        {json_string("\t+1"), "\"'\t+1\""},
        {json_string(""), "\"\""},
        {json_integer(-2), "-2"},
        {json_null(), ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer out = {0};
        value_append_csv(&out, cases[i].value);
        assert_string_equal(buffer_text(&out), cases[i].field);
        buffer_finish(&out);
        json_decref(cases[i].value);
    }
}

static void only_plain_words_in_backticks_become_code(void **state)
{
    (void)state;
    struct buffer out = {0};
    markup_prose(&out, "Use `upset resume` on a`b`, `<i>` or `", 100);
    assert_string_equal(buffer_text(&out),
                        "Use <code>upset resume</code> on a`b`, `&#60;i&#62;` or `");
    buffer_finish(&out);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tables_align_and_leave_out_empty_columns),
        cmocka_unit_test(each_kind_of_cell_has_its_form),
        cmocka_unit_test(paragraphs_wrap_at_80_columns),
        cmocka_unit_test(json_has_every_digit_and_no_more),
        cmocka_unit_test(csv_has_no_formulas),
        cmocka_unit_test(only_plain_words_in_backticks_become_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
