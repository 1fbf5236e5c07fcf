#include "coordinator/report/document/value.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "common/setting.h"
#include "common/text.h"

enum { ONE_LINE = -1 };

json_t *finite_or_null(double number)
{
    return isfinite(number) ? json_real(number) : json_null();
}

double number_or(const json_t *object, const char *key, double otherwise)
{
    const json_t *value = setting_at(object, key);
    return json_is_number(value) ? json_number_value(value) : otherwise;
}

void value_put_number(json_t *object, const char *key, double number)
{
    json_object_set_new(object, key, finite_or_null(number));
}

void value_put_text(json_t *object, const char *key, const char *text)
{
    json_object_set_new(object, key, text_to_json(span_of_text(text)));
}

void value_insert_ranked(json_t *rows, json_t *row, const char *key)
{
    size_t at = json_array_size(rows);
    while (at && setting_number(json_array_get(rows, at - 1), key) < setting_number(row, key))
        at--;
    json_array_insert_new(rows, at, row);
}

json_t *value_first_rows(const json_t *rows, size_t most)
{
    json_t *first = json_array();
    for (size_t i = 0; i < json_array_size(rows) && i < most; i++)
        json_array_append(first, json_array_get(rows, i));
    return first;
}

/* Jansson would write 0.95 as 0.94999999999999996. */
static void append_real(struct buffer *out, double number)
{
    char text[32];
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtod(text, NULL) == number)
            break;
    }
    buffer_print(out, "%s%s", text, strpbrk(text, ".e") ? "" : ".0");
}

static int append_chunk(const char *bytes, size_t size, void *out)
{
    buffer_append(out, bytes, size);
    return 0;
}

static void append_json(struct buffer *out, json_t *value, int depth);

static void break_line(struct buffer *out, int depth)
{
    if (depth != ONE_LINE)
        buffer_print(out, "\n%*s", 2 * depth, "");
}

static void append_members(struct buffer *out, json_t *value, size_t count, int depth)
{
    int inner = depth == ONE_LINE ? ONE_LINE : depth + 1;
    void *member = json_object_iter(value);
    buffer_print(out, json_is_object(value) ? "{" : "[");
    for (size_t i = 0; i < count; i++) {
        if (i)
            buffer_print(out, depth == ONE_LINE ? ", " : ",");
        break_line(out, inner);
        if (member) {
            json_t *key = json_string(json_object_iter_key(member));
            append_json(out, key, inner);
            json_decref(key);
            buffer_print(out, ": ");
        }
        append_json(out, member ? json_object_iter_value(member) : json_array_get(value, i), inner);
        member = json_object_iter_next(value, member);
    }
    break_line(out, depth);
    buffer_print(out, json_is_object(value) ? "}" : "]");
}

static void append_json(struct buffer *out, json_t *value, int depth)
{
    size_t members = json_object_size(value) + json_array_size(value);
    if (members)
        append_members(out, value, members, depth);
    else if (json_is_real(value))
        append_real(out, json_real_value(value));
    else
        json_dump_callback(value ? value : json_null(), append_chunk, out,
                           JSON_ENCODE_ANY | JSON_ENSURE_ASCII);
}

void value_append_json(struct buffer *out, json_t *value, bool indented)
{
    append_json(out, value, indented ? 0 : ONE_LINE);
}

void value_append_plain(struct buffer *out, json_t *value)
{
    if (json_is_string(value))
        buffer_append(out, json_string_value(value), json_string_length(value));
    else if (value && !json_is_null(value))
        append_json(out, value, ONE_LINE);
}

static bool looks_like_formula(const char *text)
{
    char first = text[strspn(text, " \n")];
    return first && strchr("=+-@\t\r", first);
}

void value_append_csv(struct buffer *out, json_t *value)
{
    const char *text = json_string_value(value);
    if (!text) {
        value_append_plain(out, value);
        return;
    }
    /* Some spreadsheets split at semicolons and tabs too. Empty text is quoted; null is not. */
    size_t length = json_string_length(value);
    const char *quote = !length || strcspn(text, ",;\"\t\r\n") < length ? "\"" : "";
    buffer_print(out, "%s%s", quote, looks_like_formula(text) ? "'" : "");
    for (size_t i = 0; i < length; i++)
        buffer_append(out, text[i] == '"' ? "\"\"" : &text[i], text[i] == '"' ? 2 : 1);
    buffer_print(out, "%s", quote);
}
