#include "coordinator/report/estimates.h"

#include <math.h>

#include "common/setting.h"
#include "coordinator/report/document/value.h"

const enum outcome listed_outcomes[OUTCOME_COUNT] = {
    OUTCOME_SDC,       OUTCOME_DETECTED,  OUTCOME_CRASH,  OUTCOME_HANG,
    OUTCOME_TOLERABLE, OUTCOME_CORRECTED, OUTCOME_MASKED,
};

json_t *estimates_of_figure(struct figure figure)
{
    return json_pack("{so so so}", "estimate", finite_or_null(figure.value), "low",
                     finite_or_null(figure.low), "high", finite_or_null(figure.high));
}

json_t *estimates_of_count(const struct estimate *count)
{
    json_int_t samples = (json_int_t)count->samples, least = (json_int_t)count->least;
    if (count->certainty == ESTIMATED)
        return json_pack("{sI sf sf sf sf}", "samples", samples, "estimate", count->value, "low",
                         count->low, "high", count->high, "standard_error", count->standard_error);
    bool exact = count->certainty == EXACT;
    return json_pack("{sI so? sI sI so?}", "samples", samples, "estimate",
                     exact ? json_integer(least) : NULL, "low", least, "high",
                     (json_int_t)count->most, "standard_error", exact ? json_integer(0) : NULL);
}

json_t *estimates_of_share(const struct estimate *count, uint64_t size)
{
    double whole = size ? (double)size : NAN;
    bool bounded = count->certainty == BOUNDED;
    json_t *share = estimates_of_figure((struct figure){bounded ? NAN : count->value / whole,
                                                        count->low / whole, count->high / whole});
    value_put_number(share, "standard_error", bounded ? NAN : count->standard_error / whole);
    return share;
}

static struct figure figure_of(const json_t *estimate)
{
    return (struct figure){number_or(estimate, "estimate", NAN), number_or(estimate, "low", NAN),
                           number_or(estimate, "high", NAN)};
}

struct figure estimates_figure_at(const json_t *object, const char *key)
{
    return figure_of(setting_at(object, key));
}

void estimates_hide_equal_limits(json_t *estimate)
{
    if (!json_equal(json_object_get(estimate, "low"), json_object_get(estimate, "high")))
        return;
    json_object_del(estimate, "low");
    json_object_del(estimate, "high");
}

void estimates_add_bar(struct chart *chart, const char *label, const json_t *estimate,
                       enum colour colour)
{
    struct figure figure = figure_of(estimate);
    chart_add_bar(chart, (struct bar){label, figure.value, figure.low, figure.high, colour});
}

const char *estimates_verdict(struct figure rate, double limit)
{
    bool doubtful = rate.low <= limit && limit < rate.high;
    if (rate.value > limit)
        return doubtful ? "probably exceeds" : "exceeds";
    return doubtful ? "probably meets" : "meets";
}
