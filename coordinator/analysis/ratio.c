#include "coordinator/analysis/ratio.h"

#include <math.h>

struct fraction {
    double top, bottom;
};

static bool both_are(const struct pair *pair, enum certainty certainty)
{
    return pair->baseline.certainty == certainty && pair->hardened.certainty == certainty;
}

static bool lacks_estimate(const struct pair *pair)
{
    return pair->baseline.certainty == BOUNDED || pair->hardened.certainty == BOUNDED;
}

/* Only independent errors can be trusted to cancel in part. */
static bool errors_cancel(const struct pair *pair)
{
    return pair->independent && both_are(pair, ESTIMATED);
}

static double quotient(double top, double bottom)
{
    return bottom > 0 ? top / bottom : top > 0 ? INFINITY : NAN;
}

/* The lower limit of top / bottom, by the method of variance estimates recovery: the R at which the
 * lower limit of top - R x bottom is 0. Without `cancel` the errors are taken to be opposed, which
 * is the worst that any correlation can do. */
static struct fraction lower_limit(const struct estimate *top, const struct estimate *bottom,
                                   bool cancel)
{
    if (!cancel)
        return (struct fraction){top->low, bottom->high};
    double product = top->value * bottom->value;
    double near = top->low * (2 * top->value - top->low);
    double far = bottom->high * (2 * bottom->value - bottom->high);
    return (struct fraction){near, product + sqrt(fmax(0, product * product - near * far))};
}

static enum trend trend_between(wide_count baseline, wide_count hardened)
{
    return hardened < baseline ? TREND_FEWER : hardened > baseline ? TREND_MORE : TREND_SAME;
}

struct ratio ratio_of(const struct pair *pair)
{
    const struct estimate *baseline = &pair->baseline, *hardened = &pair->hardened;
    double value = lacks_estimate(pair) ? NAN : quotient(hardened->value, baseline->value);
    if (both_are(pair, EXACT))
        return (struct ratio){value, value, value, trend_between(baseline->least, hardened->least)};
    struct fraction low = lower_limit(hardened, baseline, errors_cancel(pair));
    struct fraction inverse = lower_limit(baseline, hardened, errors_cancel(pair));
    struct ratio ratio = {
        .value = value,
        .low = low.top > 0 ? quotient(low.top, low.bottom) : 0,
        .high = inverse.top > 0 ? inverse.bottom / inverse.top : INFINITY,
    };
    ratio.trend = ratio.high < 1 ? TREND_FEWER : ratio.low > 1 ? TREND_MORE : TREND_UNKNOWN;
    return ratio;
}

/* How far an interval would reach towards the other count after a single sample. */
static double reach_of_one(const struct estimate *count, const struct estimate *other,
                           uint64_t samples)
{
    double reach =
        other->value > count->value ? count->high - count->value : count->value - count->low;
    return reach * sqrt((double)samples);
}

double ratio_samples_needed(const struct pair *pair, uint64_t baseline_samples,
                            uint64_t hardened_samples, double confidence)
{
    double gap = fabs(pair->hardened.value - pair->baseline.value);
    if (lacks_estimate(pair) || gap == 0)
        return INFINITY;
    double a = reach_of_one(&pair->baseline, &pair->hardened, baseline_samples);
    double b = reach_of_one(&pair->hardened, &pair->baseline, hardened_samples);
    /* A normal variable stays below the quantile of a two-sided 60% four times in five. */
    double power = 1 + normal_quantile(0.6) / normal_quantile(confidence);
    return ceil(pow(power * (errors_cancel(pair) ? hypot(a, b) : a + b) / gap, 2));
}

double fault_coverage(const struct estimate *failures, uint64_t size)
{
    return failures->certainty == BOUNDED ? NAN : 1 - quotient(failures->value, (double)size);
}

bool coverage_misleads(const struct pair *failures, uint64_t baseline_size, uint64_t hardened_size)
{
    if (lacks_estimate(failures) || !baseline_size || !hardened_size)
        return false;
    struct ratio ratio = ratio_of(failures);
    if (both_are(failures, EXACT)) {
        enum trend share = trend_between((wide_count)failures->baseline.least * hardened_size,
                                         (wide_count)failures->hardened.least * baseline_size);
        return share != TREND_SAME && share != ratio.trend;
    }
    /* The failing share of the space falls exactly when failures grow less than the space. */
    double growth = (double)hardened_size / (double)baseline_size;
    if (ratio.trend == TREND_UNKNOWN)
        return ratio.high < growth || ratio.low > growth;
    return ratio.trend == TREND_MORE ? ratio.value < growth : ratio.value > growth;
}

struct estimate independent_sum(const struct estimate *a, const struct estimate *b)
{
    struct estimate sum = {
        .certainty = a->certainty < b->certainty ? a->certainty : b->certainty,
        .samples = a->samples + b->samples,
        .least = a->least + b->least,
        .most = a->most + b->most,
        .value = a->value + b->value,
        .low = a->low + b->low,
        .high = a->high + b->high,
        .standard_error = hypot(a->standard_error, b->standard_error),
    };
    if (sum.certainty == ESTIMATED) {
        sum.low = fmax(0, sum.value - hypot(a->value - a->low, b->value - b->low));
        sum.high = sum.value + hypot(a->high - a->value, b->high - b->value);
    }
    return sum;
}
