/* The CSV reader: what spreadsheets save gives the same values, or a message with the row. */
#include "coordinator/campaign/table.h"
#include "tests/support/check.h"

static const struct table_column columns[] = {{"block"}, {"flip_flops"}, {"p_sdc"}, {0}};

/* The rows in one spelling, or else the message. */
static void assert_reads(struct span content, const char *expected)
{
    struct table table = {0};
    struct error error = {0};
    struct buffer rows = {0};
    bool ok = table_parse(&table, "t.csv", content, columns, &error);
    for (size_t row = 0; ok && row < table.rows.count; row++) {
        const char *block = NULL;
        uint64_t count = 0;
        double p = 0;
        ok = table_text(&table, row, 0, &block, &error) &&
             table_count(&table, row, 1, &count, &error) &&
             table_number(&table, row, 2, 1, &p, &error);
        if (ok)
            buffer_print(&rows, "%s %.0f %g|", block, (double)count, p);
    }
    if (ok)
        assert_string_equal(buffer_text(&rows), expected);
    else
        assert_contains(error.text, expected);
    assert_int_equal(error.status, ok ? STATUS_DONE : STATUS_BAD_INPUT);
    buffer_finish(&rows);
    table_finish(&table);
}

static void every_form_gives_the_same_values(void **state)
{
    (void)state;
    static const char *const forms[] = {
        "block,flip_flops,p_sdc\nA,9000,0.07\nB,12,0.5",
        "\ufeffBlock,Flip Flops,P_SDC\r\nA,9000,0.07\r\n\r\n,,\r\nB,12,0.5\r\n\x1a",
        "sep=;\rM\xe4rz, 5\" wafer;;\r\rblock;flip-flops;p_sdc\rA;9.000;0,07\rB;12;5,0E-01\r",
        "p_sdc\tnote\tblock\tflip_flops\n7%\t\tA\t9\u00a0000\n50 %\t\"two\nlines\"\t B \t12.0\n",
        ",block,flip_flops,p_sdc,\n0,A,\"9,000\",.07,\n# more\n,block,flip_flops,p_sdc\n1,B,12,.5",
        "```csv\nblock,flip_flops,p_sdc\nA,9000,0.07\nB,12,0.5\n```\n",
        "\"block\", \"flip_flops\", \"p_sdc\"\n\"A\", \"9000\", \"0,07\"\nB,+12,\"0,5\"\n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        assert_reads(span_of_text(forms[i]), "A 9000 0.07|B 12 0.5|");
    struct buffer wide = {0};
    buffer_put(&wide, 2, 0xfeff);
    for (const char *letter = forms[0]; *letter; letter++)
        buffer_put(&wide, 2, (uint8_t)*letter);
    assert_reads(buffer_span(&wide), "A 9000 0.07|B 12 0.5|");
    buffer_finish(&wide);
}

#define HEADER "Title\n\nblock,flip_flops,p_sdc\n"

static void a_refusal_names_the_row_and_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "t.csv is empty"},
        {"A,1,0.5\n", "t.csv has no header"},
        {"\nblock;flip_flops;p\n", "row 2: the header lacks the column 'p_sdc'"},
        {"block,flip_flops,p_sdc,P SDC\n", "row 1: the header has the column 'p_sdc' twice"},
        {HEADER, "no rows below its header in row 3"},
        {HEADER "A,1,0,5\n", "row 4: it has 4 cells, but the header has 3"},
        {HEADER "A,1\n", "row 4: it has no p_sdc"},
        {HEADER "A,1,0\n\nB,1,nan\n", "row 6: p_sdc is 'nan', which is not a number"},
        {HEADER "A,1,1e999\n", "row 4: p_sdc is '1e999', which is not a number"},
        {HEADER "A,1,\u22120.5\n", "cannot be negative"},
        {HEADER "A,1,1.5\n", "row 4: p_sdc is 1.5, but cannot be above 1"},
        {HEADER "A,1.5,1\n", "row 4: flip_flops is 1.5, but must be a whole number"},
        {HEADER "\"A,1,1\nB,1,1\n", "row 4: a quote opens here"},
        {HEADER "\xe4,1,1\n", "row 4: block is not printable UTF-8"},
        {"block;flip_flops;p_sdc\nA;9.000;1\n", "row 2: flip_flops is '9.000', which may be 9 or"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_reads(span_of_text(cases[i][0]), cases[i][1]);
    assert_reads((struct span){(const uint8_t *)"PK\3\4\0", 5}, "save the sheet as CSV");
}

static void other_columns_follow_in_their_order(void **state)
{
    (void)state;
    static const struct table_column wanted[] = {{"set"}, {"note", true}, {0}};
    struct table table = {0};
    struct error error = {0};
    assert_true(table_parse(&table, "t.csv", span_of_text("Set\nmru;SET;lru+1;lru\n5;0;6;7\n"),
                            wanted, &error));
    assert_int_equal(table.header.cells.count, 5);
    assert_true(table_is_blank(&table, 0, 1));
    assert_string_equal(table.header.cells.items[3], "lru+1");
    for (size_t column = 2; column < 5; column++) {
        uint64_t count = 0;
        assert_true(table_count(&table, 0, column, &count, &error));
        assert_int_equal(count, column + 3);
    }
    table_finish(&table);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_form_gives_the_same_values),
        cmocka_unit_test(a_refusal_names_the_row_and_the_cause),
        cmocka_unit_test(other_columns_follow_in_their_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
