#include "coordinator/report/answer.h"

#include <math.h>

#include "common/setting.h"
#include "coordinator/report/terms.h"

enum { MOST_NAMED_SPACES = 3, FEWEST_DIGITS = 3, MOST_DIGITS = 12 };

static struct short_text roughly(const json_t *space, const char *key, int digits)
{
    static const char *const units[] = {"million", "billion", "trillion", "quadrillion",
                                        "quintillion"};
    double count = setting_number(space, key);
    double digit = pow(10, fmax(0, floor(log10(count)) + 1 - digits));
    count = round(count / digit) * digit;
    if (count < 1e6)
        return cell_text(CELL_COUNT, count);
    size_t unit = 0;
    for (; count >= 1e9 && unit + 1 < COUNT_OF(units); unit++)
        count /= 1000;
    struct short_text text;
    int decimals = (int)fmax(0, digits - 1 - floor(log10(count / 1e6)));
    snprintf(text.text, sizeof text.text, "%.*f %s", decimals, count / 1e6, units[unit]);
    return text;
}

/* Those of an estimate that are worth saying: enough to tell the ends of its interval apart. */
static int telling_digits(const json_t *space)
{
    double high = setting_number(space, "failures.high");
    double width = high - setting_number(space, "failures.low");
    return (int)fmin(MOST_DIGITS,
                     fmax(FEWEST_DIGITS, floor(log10(high)) - floor(log10(width)) + 1));
}

static void append_space(struct buffer *out, const json_t *space, double confidence)
{
    bool fails = setting_number(space, "failures.estimate") > 0;
    bool exact = setting_boolean(space, "exact");
    bool bounded = json_is_null(setting_at(space, "failures.estimate"));
    struct short_text high = cell_at(CELL_COUNT, space, "failures.high"),
                      size = cell_at(CELL_COUNT, space, "size");
    int digits = telling_digits(space);
    if (bounded)
        buffer_print(out, "between %s and %s", cell_at(CELL_COUNT, space, "failures.low").text,
                     high.text);
    else if (exact)
        buffer_print(out, "%s%s", fails ? "exactly " : "none", fails ? high.text : "");
    else if (fails)
        buffer_print(out, "about %s", roughly(space, "failures.estimate", digits).text);
    else
        buffer_print(out, "at most %s", high.text);
    if (fails && !exact && setting_number(space, "size") >= 1e6)
        size = roughly(space, "size", digits);
    buffer_print(out, " of the %s possible faults in %s", size.text, setting_text(space, "space"));
    if (exact && fails)
        buffer_print(out, " (%s)",
                     cell_text(CELL_PERCENT, setting_number(space, "failures.estimate") /
                                                 setting_number(space, "size"))
                         .text);
    else if (fails)
        buffer_print(out, " (%s to %s, at %g%% confidence)",
                     roughly(space, "failures.low", digits).text,
                     roughly(space, "failures.high", digits).text, 100 * confidence);
    else if (!exact && !bounded)
        buffer_print(out, " (at %g%% confidence; no sample failed)", 100 * confidence);
}

void answer_add(struct document *document, const json_t *campaign)
{
    const json_t *spaces = json_object_get(campaign, "spaces");
    size_t count = json_array_size(spaces),
           named = count < MOST_NAMED_SPACES ? count : MOST_NAMED_SPACES;
    struct buffer text = {0};
    for (size_t i = 0; i < named; i++) {
        buffer_print(&text, "%s", i == 0 ? "" : i + 1 < named ? ", on " : " and on ");
        append_space(&text, json_array_get(spaces, i), setting_number(campaign, "confidence"));
    }
    if (count > named)
        buffer_print(&text, "; the other spaces follow");
    document_answer(document, "%s %s fails on %s.",
                    setting_boolean(campaign, "partial") ? "From the results so far, the" : "The",
                    term_for(campaign, "program"), buffer_text(&text));
    buffer_finish(&text);
}
