/* cmocka, with the headers that it needs first, and checks on text. */
#ifndef UPSET_TESTS_SUPPORT_CHECK_H
#define UPSET_TESTS_SUPPORT_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* Like fail_msg(), but static analysis sees that it does not return. */
#define give_up(...) (print_error(__VA_ARGS__), print_error("\n"), fail(), abort())

static inline void assert_contains(const char *text, const char *part)
{
    if (!text || !strstr(text, part))
        give_up("'%s' is not in:\n%s", part, text ? text : "NULL");
}

static inline void assert_lacks(const char *text, const char *part)
{
    if (strstr(text, part))
        give_up("'%s' is in:\n%s", part, text);
}

static inline void assert_near(double value, double expected, double tolerance)
{
    if (!(fabs(value - expected) <= tolerance))
        give_up("%.17g is not within %g of %.17g", value, tolerance, expected);
}

/* For ASCII. */
static inline void assert_fits_page(const char *text)
{
    for (const char *line = text; *line; line += strspn(line, "\n")) {
        size_t width = strcspn(line, "\n");
        if (width > 80)
            give_up("a line is wider than 80 columns:\n%s", line);
        line += width;
    }
}

#endif
