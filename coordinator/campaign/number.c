#include "coordinator/campaign/number.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "common/alloc.h"
#include "common/text.h"

#define DECIMAL_DIGITS "0123456789"

/* A number's spelling, taken apart. */
struct numeral {
    struct buffer digits; /* as strtod() or strtoull() take them, without sign or prefix */
    int base;
    bool negative, has_exponent;
    size_t whole_digits, fraction_digits;
    unsigned shift; /* of its K, M or G */
};

/* Moves past digits and the underscores between them, and returns how many digits there were. */
static size_t take_digits(const char **text, const char *alphabet, struct buffer *digits)
{
    size_t count = 0;
    for (const char *c = *text; *c && (strchr(alphabet, *c) || (count && *c == '_')); c++)
        if (*c != '_') {
            buffer_append(digits, c, 1);
            count++;
            *text = c + 1;
        }
    return count;
}

static bool take_one(const char **text, const char *alphabet, struct buffer *digits)
{
    if (!**text || !strchr(alphabet, **text))
        return false;
    buffer_append(digits, (*text)++, 1);
    return true;
}

static bool take_decimal(const char **text, struct numeral *numeral)
{
    numeral->whole_digits = take_digits(text, DECIMAL_DIGITS, &numeral->digits);
    if (take_one(text, ".", &numeral->digits))
        numeral->fraction_digits = take_digits(text, DECIMAL_DIGITS, &numeral->digits);
    if (!numeral->whole_digits && !numeral->fraction_digits)
        return false;
    numeral->has_exponent = take_one(text, "eE", &numeral->digits);
    if (!numeral->has_exponent)
        return true;
    take_one(text, "+-", &numeral->digits);
    return take_digits(text, DECIMAL_DIGITS, &numeral->digits) > 0;
}

static bool read_suffix(const char *text, unsigned *shift)
{
    static const char letters[] = "KMG";
    if (!*text)
        return true;
    text += *text == ' ';
    const char *letter = *text ? strchr(letters, toupper((unsigned char)*text++)) : NULL;
    if (letter)
        *shift = 10 * (unsigned)(letter - letters + 1);
    return letter && (!*text || !strcasecmp(text, "B") || !strcasecmp(text, "iB"));
}

static bool take_apart(const char *text, struct numeral *numeral)
{
    static const struct {
        const char *prefix, *alphabet;
        int base;
    } bases[] = {{"0x", DECIMAL_DIGITS "abcdefABCDEF", 16}, {"0o", "01234567", 8}, {"0b", "01", 2}};
    numeral->negative = *text == '-';
    text += *text == '-' || *text == '+';
    for (size_t i = 0; i < COUNT_OF(bases); i++)
        if (strncasecmp(text, bases[i].prefix, 2) == 0) {
            text += 2;
            numeral->base = bases[i].base;
            numeral->whole_digits = take_digits(&text, bases[i].alphabet, &numeral->digits);
            return numeral->whole_digits && read_suffix(text, &numeral->shift);
        }
    numeral->base = 10;
    return take_decimal(&text, numeral) && read_suffix(text, &numeral->shift);
}

/* Refuses what is no number, and what different people would read as different numbers. */
static bool read_numeral(const char *text, bool whole, struct numeral *numeral, struct error *error)
{
    if (!take_apart(text, numeral))
        return bad_input(error, "'%.100s' is not a number; %s", text,
                         strchr(text, ',') ? "write it without commas, as in 10_000 or 0.95"
                         : whole           ? "write it like 10000, 10_000, 1e4, 0x2000 or 64K"
                                           : "write it like 3, 0.95 or 1e-6");
    if (numeral->base != 10 || numeral->has_exponent)
        return true;
    if (numeral->whole_digits > 1 && !numeral->fraction_digits && numeral->digits.bytes[0] == '0')
        return bad_input(error,
                         "the leading zero of %.100s is ambiguous; drop it, or write 0x for "
                         "hexadecimal or 0o for octal",
                         text);
    if (whole && numeral->fraction_digits == 3 && !numeral->shift)
        return bad_input(
            error, "the point in %.100s is ambiguous; write a whole number, as in 10_000", text);
    return true;
}

/* Gives the nearest double, and the number itself if it is a 64-bit integer spelled as one. */
static bool evaluate(const struct numeral *numeral, double *real, int64_t *integer)
{
    const char *digits = buffer_text(&numeral->digits);
    char *end = NULL;
    errno = 0;
    unsigned long long magnitude = strtoull(digits, &end, numeral->base);
    bool fits = !errno && !*end;
    double size = fits ? (double)magnitude : numeral->base == 10 ? strtod(digits, NULL) : HUGE_VAL;
    *real = ldexp(numeral->negative && size != 0 ? -size : size, (int)numeral->shift);
    int64_t scale = (int64_t)1 << numeral->shift;
    return fits && !__builtin_mul_overflow(magnitude, numeral->negative ? -scale : scale, integer);
}

static void print_bound(struct buffer *out, double bound, int base)
{
    if (bound < 0 || bound != floor(bound) || bound > 0x1p63) {
        buffer_print(out, "%.10g", bound);
        return;
    }
    uint64_t whole = bound < 0x1p63 ? (uint64_t)bound : INT64_MAX;
    if (base == 16)
        buffer_print(out, "0x%llx", (unsigned long long)whole);
    else
        buffer_print(out, "%s", text_count(whole).text);
}

static void refuse_range(const struct setting *setting, const char *text, int base,
                         struct error *error)
{
    struct buffer range = {0};
    print_bound(&range, setting->minimum, base);
    buffer_print(&range, " to ");
    print_bound(&range, setting->maximum, base);
    error_set(error, STATUS_BAD_INPUT, "%.100s is out of range; it must be from %s", text,
              buffer_text(&range));
    buffer_finish(&range);
}

static json_t *value_of(const struct setting *setting, const struct numeral *numeral,
                        const char *text, struct error *error)
{
    double real = 0;
    int64_t integer = 0;
    bool exact = evaluate(numeral, &real, &integer), whole = setting->type == SETTING_INTEGER;
    if (!isfinite(real) || real < setting->minimum || real > setting->maximum ||
        (whole && !exact && fabs(real) >= 0x1p63))
        refuse_range(setting, text, numeral->base, error);
    else if (!whole)
        return json_real(real);
    else if (exact)
        return json_integer(integer);
    else if (real != floor(real))
        error_set(error, STATUS_BAD_INPUT, "%.100s is not a whole number", text);
    else if (fabs(real) >= 0x1p53)
        error_set(error, STATUS_BAD_INPUT, "%.100s would be rounded; write all its digits", text);
    else
        return json_integer((json_int_t)real);
    return NULL;
}

json_t *number_read(const struct setting *setting, const char *text, struct error *error)
{
    struct numeral numeral = {0};
    json_t *value = read_numeral(text, setting->type == SETTING_INTEGER, &numeral, error)
                        ? value_of(setting, &numeral, text, error)
                        : NULL;
    buffer_finish(&numeral.digits);
    return value;
}
