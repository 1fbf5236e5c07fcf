#include "coordinator/report/document/cell.h"

#include <math.h>

#include "common/setting.h"
#include "coordinator/report/document/value.h"

static void append_whole(struct buffer *out, double number)
{
    number = round(number);
    if (fabs(number) < 0x1p64)
        buffer_print(out, "%s%s", number < 0 ? "-" : "", text_count((uint64_t)fabs(number)).text);
    else
        buffer_print(out, "%.3g", number);
}

static void append_count(struct buffer *out, const json_t *value)
{
    if (json_is_integer(value) && json_integer_value(value) >= 0)
        buffer_print(out, "%s", text_count((uint64_t)json_integer_value(value)).text);
    else
        append_whole(out, json_number_value(value));
}

static void append_number(struct buffer *out, double number)
{
    if (number == 0 || fabs(number) >= 99.95)
        append_whole(out, number);
    else
        buffer_print(out, "%#.3g", number);
}

void cell_append(struct buffer *out, enum cell cell, json_t *value)
{
    double number = json_number_value(value);
    if (json_is_boolean(value)) {
        buffer_print(out, json_is_true(value) ? "yes" : "no");
    } else if (!json_is_number(value) || cell == CELL_TEXT || cell == CELL_PLAIN) {
        value_append_plain(out, value);
    } else if (cell == CELL_COUNT) {
        append_count(out, value);
    } else if (cell == CELL_ADDRESS) {
        buffer_print(out, "0x%llx", (unsigned long long)json_integer_value(value));
    } else if (cell == CELL_DURATION) {
        buffer_print(out, "%s", text_duration(number).text);
    } else if (cell == CELL_NUMBER) {
        append_number(out, number);
    } else if (number >= 0.9995 && number < 1) {
        buffer_print(out, ">99.9%%"); /* nearly all must not read as all */
    } else {
        append_number(out, 100 * number);
        buffer_print(out, "%%");
    }
}

static struct short_text spell(enum cell cell, json_t *value)
{
    struct buffer out = {0};
    cell_append(&out, cell, value);
    struct short_text text;
    snprintf(text.text, sizeof text.text, "%s", buffer_text(&out));
    buffer_finish(&out);
    return text;
}

struct short_text cell_text(enum cell cell, double number)
{
    bool whole = (cell == CELL_ADDRESS || cell == CELL_PLAIN) && fabs(number) < 0x1p63;
    json_t *value = whole ? json_integer((json_int_t)number) : json_real(number);
    struct short_text text = spell(cell, value);
    json_decref(value);
    return text;
}

struct short_text cell_at(enum cell cell, const json_t *object, const char *key)
{
    return spell(cell, setting_at(object, key));
}
