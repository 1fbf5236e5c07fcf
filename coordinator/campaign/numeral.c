#include "coordinator/campaign/numeral.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "common/alloc.h"
#include "common/bytes.h"

static bool take(const char **text, const char *prefix)
{
    bool found = strncmp(*text, prefix, strlen(prefix)) == 0;
    *text += found ? strlen(prefix) : 0;
    return found;
}

static bool take_space(const char **text)
{
    return take(text, " ") || take(text, "\u00a0") || take(text, "\u202f") || take(text, "\u2009");
}

static size_t count_digits(const char *text)
{
    return strspn(text, "0123456789");
}

static size_t copy_digits(const char **text, struct buffer *plain)
{
    size_t count = count_digits(*text);
    buffer_append(plain, *text, count);
    *text += count;
    return count;
}

static void copy_sign(const char **text, struct buffer *plain)
{
    if (take(text, "-") || take(text, "\u2212"))
        buffer_put(plain, 1, '-');
    else
        take(text, "+");
}

static size_t copy_whole_part(const char **text, char decimal_mark, struct buffer *plain)
{
    bool leading_zero = **text == '0';
    size_t count = copy_digits(text, plain);
    if (leading_zero || count < 1 || count > 3)
        return count;
    for (const char *next = *text;; next = *text) {
        bool set_off = take(&next, decimal_mark == '.' ? "," : ".") || take_space(&next) ||
                       take(&next, "'") || take(&next, "\u2019");
        if (!set_off || count_digits(next) != 3)
            return count;
        *text = next;
        count += copy_digits(text, plain);
    }
}

/* Rewrites it for strtod(). A percentage moves the exponent, so 7% has the very digits of 0.07. */
static bool rewrite(const char *text, char decimal_mark, struct buffer *plain)
{
    copy_sign(&text, plain);
    size_t digits = copy_whole_part(&text, decimal_mark, plain);
    if (*text == decimal_mark) {
        text++;
        buffer_put(plain, 1, '.');
        digits += copy_digits(&text, plain);
    }
    long exponent = 0;
    if (tolower((unsigned char)*text) == 'e') {
        char *end = NULL;
        exponent = strtol(++text, &end, 10);
        if (end == text || isspace((unsigned char)*text) || end - text > 6)
            return false;
        text = end;
    }
    take_space(&text);
    buffer_print(plain, "e%ld", exponent - (take(&text, "%") ? 2 : 0));
    return digits && !*text;
}

bool numeral_read(const char *text, char decimal_mark, double *number)
{
    struct buffer plain = {0};
    bool ok = rewrite(text, decimal_mark, &plain);
    /* Adding zero turns -0 into 0. */
    *number = ok ? strtod(buffer_text(&plain), NULL) + 0.0 : NAN;
    buffer_finish(&plain);
    return isfinite(*number);
}
