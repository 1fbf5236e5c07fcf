/* Users' text stays text, and numbers read well. */
#include "common/alloc.h"
#include "common/text.h"
#include "tests/support/check.h"

static void control_characters_and_stray_bytes_are_spelled_out(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"caf\xc3\xa9 \xf0\x9f\x90\x9b", "caf\xc3\xa9 \xf0\x9f\x90\x9b"},
        {"\033[2J\r\x7f", "\\x1b[2J\\x0d\\x7f"},
        {"\xc2\x9b", "\\xc2\\x9b"},                   /* a control character beyond ASCII */
        {"\xc0\xaf", "\\xc0\\xaf"},                   /* too long a form */
        {"\xed\xa0\x80", "\\xed\\xa0\\x80"},          /* a surrogate */
        {"\xf4\x90\x80\x80", "\\xf4\\x90\\x80\\x80"}, /* beyond Unicode */
        {"\xe2\x82", "\\xe2\\x82"},                   /* cut short */
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer out = {0};
        text_append_printable(&out, span_of_text(cases[i][0]), "\n");
        assert_string_equal(buffer_text(&out), cases[i][1]);
        assert_int_equal(text_is_printable(span_of_text(cases[i][0])), i == 0);
        buffer_finish(&out);
    }
}

static void json_keeps_all_that_is_valid(void **state)
{
    (void)state;
    json_t *text = text_to_json((struct span){(const uint8_t *)"a\0\n\xff", 4});
    assert_int_equal(json_string_length(text), 7);
    assert_memory_equal(json_string_value(text), "a\0\n\\xff", 7);
    json_decref(text);
}

static void shell_words_are_quoted_when_they_must_be(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"runs/a-1.db", "runs/a-1.db"}, {"", "''"}, {"$(x) y", "'$(x) y'"}, {"it's", "'it'\\''s'"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer out = {0};
        text_append_shell_word(&out, cases[i][0]);
        assert_string_equal(buffer_text(&out), cases[i][1]);
        buffer_finish(&out);
    }
}

static void the_nearest_word_wins(void **state)
{
    (void)state;
    struct nearest nearest = {.wanted = "Sampels"};
    nearest_offer(&nearest, "seed");
    nearest_offer(&nearest, "samples");
    nearest_offer(&nearest, "method");
    assert_string_equal(nearest.best, "samples");
    assert_int_equal(nearest.distance, 2);
}

#define assert_short_text(call, expected)           \
    do {                                            \
        struct short_text result = call;            \
        assert_string_equal(result.text, expected); \
    } while (0)

static void numbers_read_well(void **state)
{
    (void)state;
    assert_short_text(text_count(0), "0");
    assert_short_text(text_count(999), "999");
    assert_short_text(text_count(1000), "1,000");
    assert_short_text(text_count(UINT64_MAX), "18,446,744,073,709,551,615");
    assert_short_text(text_duration(1.5), "1.5 s");
    assert_short_text(text_duration(200), "3 min 20 s");
    assert_short_text(text_duration(3599.9), "1 h 0 min");
    assert_int_equal(text_width("caf\xc3\xa9"), 4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(control_characters_and_stray_bytes_are_spelled_out),
        cmocka_unit_test(json_keeps_all_that_is_valid),
        cmocka_unit_test(shell_words_are_quoted_when_they_must_be),
        cmocka_unit_test(the_nearest_word_wins),
        cmocka_unit_test(numbers_read_well),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
