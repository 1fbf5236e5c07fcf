#include "coordinator/analysis/precision.h"

#include <math.h>

enum { FIRST_PILOT = 500, ENOUGH_FAILURES = 100, FEWEST_SAMPLES = 100 };

/* Those that take turns at the draws. */
static uint64_t sampled_strata(const struct evidence *census)
{
    uint64_t count = 0;
    for (size_t i = 0; i < census->count; i++)
        count += stratum_population(census, &census->strata[i]) > 0;
    return count;
}

bool scan_is_cheaper(const struct evidence *census, uint64_t samples)
{
    double hits = 0;
    for (const struct stratum *stratum = census->strata; stratum < census->strata + census->count;
         stratum++)
        if (stratum->live)
            hits +=
                (double)samples *
                (census->method == METHOD_RAW ? (double)stratum->live / (double)stratum->size : 1);
    return hits >= (double)evidence_whole(census).classes * (double)sampled_strata(census);
}

/* The most that the interval of a stratum's count can reach to one side. An end b of Wilson's
 * interval lies z sqrt(b (1 - b) / n) from the share. */
static double worst_reach(enum method method, const struct stratum *stratum, double n, double z)
{
    double live = (double)stratum->live, size = (double)stratum->size;
    if (method == METHOD_LIVE)
        return live * z * sqrt(0.25 / n);
    if (method == METHOD_CLASSES) {
        double design_effect = (double)stratum->classes * stratum->weight_squares / (live * live);
        return live * z * sqrt((design_effect - 0.5) / n);
    }
    /* Only live coordinates can fail, but a sample may hold more than its share of them. */
    double seen = wilson_interval(live / size, n, z).high;
    double end = fmin(0.5, wilson_interval(seen, n, z).high);
    return size * z * sqrt(end * (1 - end) / n);
}

static double worst_margin(const struct evidence *census, uint64_t samples_each, double z)
{
    double reach = 0, size = 0;
    for (const struct stratum *stratum = census->strata; stratum < census->strata + census->count;
         stratum++) {
        size += (double)stratum->size;
        if (stratum->live)
            reach = hypot(reach, worst_reach(census->method, stratum, (double)samples_each, z));
    }
    return reach / size;
}

/* Any count above the cap stands for all of them. */
static double samples_for_margin(const struct sampling *sampling, const struct evidence *census)
{
    double z = normal_quantile(sampling->confidence);
    uint64_t too_few = 0, enough = sampling->max_samples + 1;
    while (enough - too_few > 1) {
        uint64_t middle = (too_few + enough) / 2;
        *(worst_margin(census, middle, z) > sampling->margin ? &too_few : &enough) = middle;
    }
    /* The total of several strata uses their variances, which divide by one sample fewer. */
    uint64_t strata = sampled_strata(census);
    return (double)(enough + (strata > 1)) * (double)strata;
}

/* The pilot's interval shrinks with the root of the count, until it is narrow enough even beside
 * the fewest failures that the pilot allows. */
static double samples_for_relative_margin(const struct sampling *sampling,
                                          const struct evidence *census, const struct pilot *pilot)
{
    if (pilot->low <= 0)
        return INFINITY;
    double z = normal_quantile(sampling->confidence);
    double reach = fmax((pilot->high - pilot->low) / 2, pilot->estimate - pilot->low) * z /
                   normal_quantile(PILOT_CONFIDENCE);
    double excess = reach / (sampling->relative_margin * pilot->low);
    /* Where nearly all fails, the interval is about z^2 / n wide, and the root does not hold. */
    return ceil(fmax((double)pilot->samples * excess * excess,
                     z * z / sampling->relative_margin * (double)sampled_strata(census)));
}

/* Sizes are never cut to the cap, so a higher cap continues the same pilot. */
static uint64_t grown_size(const struct sampling *sampling, const struct pilot *pilot)
{
    uint64_t size = pilot->samples ? 2 * pilot->samples : FIRST_PILOT;
    bool enough = pilot->failures >= ENOUGH_FAILURES && pilot->low > 0;
    return enough || size > sampling->max_samples ? 0 : size;
}

uint64_t pilot_next_size(const struct sampling *sampling, const struct evidence *census,
                         const struct pilot *pilot)
{
    if (sampling->relative_margin <= 0)
        return 0;
    uint64_t size = grown_size(sampling, pilot);
    return scan_is_cheaper(census, size) ? 0 : size;
}

struct goal goal_of(const struct sampling *sampling, const struct evidence *census,
                    const struct pilot *pilot)
{
    if (sampling->method == METHOD_EXHAUSTIVE)
        return (struct goal){.scan = true};
    if (!sampling_has_margin(sampling))
        return (struct goal){.samples = sampled_strata(census) ? sampling->samples : 0};
    /* A pilot that still wants to grow was stopped because a scan costs less. */
    if (!evidence_whole(census).live ||
        (sampling->relative_margin > 0 && grown_size(sampling, pilot)))
        return (struct goal){.scan = true};
    double needed = sampling->margin > 0 ? samples_for_margin(sampling, census)
                                         : samples_for_relative_margin(sampling, census, pilot);
    double cap = (double)sampling->max_samples;
    uint64_t samples = (uint64_t)fmin(fmax(needed, FEWEST_SAMPLES), cap);
    if (scan_is_cheaper(census, samples))
        return (struct goal){.scan = true};
    return (struct goal){.capped = needed > cap, .samples = samples};
}

double margin_reached(const struct sampling *sampling, const struct evidence *evidence)
{
    struct estimate failures = estimate_count(evidence, FAILURES);
    if (failures.certainty != ESTIMATED)
        return failures.certainty == EXACT ? 0 : INFINITY;
    double whole =
        sampling->relative_margin > 0 ? failures.value : (double)evidence_whole(evidence).size;
    return whole > 0 ? (failures.high - failures.low) / 2 / whole : INFINITY;
}
