#include "coordinator/analysis/estimate.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "common/alloc.h"

double normal_quantile(double confidence)
{
    double low = 0, high = 10;
    for (int step = 0; step < 60; step++) {
        double middle = (low + high) / 2;
        *(erfc(middle / sqrt(2)) > 1 - confidence ? &low : &high) = middle;
    }
    /* Rounded, so that the last digit of a library's erfc() cannot reach a result. */
    return round(low * 1e12) / 1e12;
}

struct interval wilson_interval(double share, double samples, double z)
{
    double pull = z * z / samples;
    double centre = (share + pull / 2) / (1 + pull);
    double reach = sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull);
    return (struct interval){share > 0 ? centre - reach : 0, share < 1 ? centre + reach : 1};
}

void tally_add(struct tally *sum, const struct tally *part)
{
    bool overflow = __builtin_add_overflow(sum->samples, part->samples, &sum->samples) ||
                    __builtin_add_overflow(sum->mass, part->mass, &sum->mass) ||
                    __builtin_add_overflow(sum->squares, part->squares, &sum->squares);
    assert(!overflow); /* the limits on cycles, spaces and samples rule it out */
    (void)overflow;
}

static struct tally tally_of(const struct stratum *stratum, unsigned outcomes)
{
    struct tally sum = {0};
    for (unsigned outcome = 0; outcome < OUTCOME_COUNT; outcome++)
        if (outcomes >> outcome & 1)
            tally_add(&sum, &stratum->tallies[outcome]);
    return sum;
}

uint64_t stratum_population(const struct evidence *evidence, const struct stratum *stratum)
{
    if (evidence->method == METHOD_RAW)
        return stratum->live || evidence->count == 1 ? stratum->size : 0;
    return evidence->method == METHOD_CLASSES ? stratum->classes : stratum->live;
}

/* The coordinates that samples speak for. The others lie in no class, and are masked. */
static uint64_t spoken_for(const struct evidence *evidence, const struct stratum *stratum)
{
    return evidence->method == METHOD_RAW ? stratum_population(evidence, stratum) : stratum->live;
}

double stratum_scale(const struct evidence *evidence, const struct stratum *stratum)
{
    double mass = (double)tally_of(stratum, ALL_OUTCOMES).mass;
    if (evidence->method == METHOD_EXHAUSTIVE)
        return 1;
    return mass > 0 ? (double)spoken_for(evidence, stratum) / mass : 0;
}

void evidence_confine(struct evidence *evidence, const struct evidence *whole)
{
    for (size_t i = 0; i < whole->count; i++) {
        struct tally all = tally_of(&whole->strata[i], ALL_OUTCOMES);
        struct tally own = tally_of(&evidence->strata[i], ALL_OUTCOMES);
        tally_add(&evidence->strata[i].tallies[OUTCOME_MASKED],
                  &(struct tally){all.samples - own.samples, all.mass - own.mass,
                                  all.squares - own.squares});
    }
}

struct stratum evidence_whole(const struct evidence *evidence)
{
    struct stratum whole = {0};
    for (const struct stratum *stratum = evidence->strata;
         stratum < evidence->strata + evidence->count; stratum++) {
        whole.size += stratum->size;
        whole.live += stratum->live;
        whole.classes += stratum->classes;
        whole.weight_squares += stratum->weight_squares;
        for (unsigned outcome = 0; outcome < OUTCOME_COUNT; outcome++)
            tally_add(&whole.tallies[outcome], &stratum->tallies[outcome]);
    }
    return whole;
}

void evidence_clear(struct evidence *evidence)
{
    for (size_t i = 0; i < evidence->count; i++)
        memset(evidence->strata[i].tallies, 0, sizeof evidence->strata[i].tallies);
}

struct evidence evidence_blank(const struct evidence *evidence)
{
    struct evidence blank = *evidence;
    blank.strata = copy_bytes(evidence->strata, evidence->count * sizeof *evidence->strata);
    evidence_clear(&blank);
    return blank;
}

/* The share of a stratum's samples that had some outcomes. */
struct share {
    double value, variance;
    double samples; /* of a simple random sample that would tell as much */
};

/* Vallero and Di Carlo's equations 7 and 8, which become 5 and 6 where every mass is 1. */
static struct share share_of(enum method method, const struct stratum *stratum, unsigned outcomes)
{
    struct tally all = tally_of(stratum, ALL_OUTCOMES), hit = tally_of(stratum, outcomes);
    double n = (double)all.samples, mass = (double)all.mass, p = (double)hit.mass / mass;
    double deviations =
        (1 - p) * (1 - p) * (double)hit.squares + p * p * (double)(all.squares - hit.squares);
    struct share share = {p, n > 1 ? deviations / (mass * mass) * n / (n - 1) : 0, n};
    if (method != METHOD_CLASSES)
        return share;

    /* A sample that misses the few heavy classes understates its own variance. The weights of all
     * classes are known, so Kish's effective size can come from them, and cap the sample's. */
    double live = (double)stratum->live;
    share.samples = n * live * live / ((double)stratum->classes * stratum->weight_squares);
    if (share.variance > 0)
        share.samples = fmin(share.samples, p * (1 - p) / share.variance);
    return share;
}

/* Wilson's interval is short on the side of the nearer end. Over many strata with few hits each,
 * those short reaches add up to too little, while the total is close to normal. So the total also
 * gets the interval of a simple random sample with its variance, and each side takes the wider. */
static void widen_to_variance(struct estimate *estimate, double known, double coordinates,
                              double variance, double z)
{
    double hit = estimate->value - known, samples = hit * (coordinates - hit) / variance;
    if (variance <= 0 || samples <= 0)
        return;
    struct interval interval = wilson_interval(hit / coordinates, samples, z);
    estimate->low = fmin(estimate->low, known + coordinates * interval.low);
    estimate->high = fmax(estimate->high, known + coordinates * interval.high);
}

/* Strata are independent: variances add up, and so do the squared reaches of their intervals on
 * each side (the method of variance estimates recovery). */
static void add_samples(const struct evidence *evidence, unsigned outcomes,
                        struct estimate *estimate)
{
    double z = normal_quantile(evidence->confidence), sum = 0, below = 0, above = 0, variance = 0;
    double sampled = 0, unmeasured = 0; /* a single sample shows no variance: take the worst */
    uint64_t known = 0, strata = 0;
    for (const struct stratum *stratum = evidence->strata;
         stratum < evidence->strata + evidence->count; stratum++) {
        uint64_t coordinates = spoken_for(evidence, stratum);
        known += outcomes >> OUTCOME_MASKED & 1 ? stratum->size - coordinates : 0;
        if (!coordinates)
            continue;
        if (!tally_of(stratum, ALL_OUTCOMES).samples)
            return;
        struct share share = share_of(evidence->method, stratum, outcomes);
        struct interval interval = wilson_interval(share.value, share.samples, z);
        double size = (double)coordinates;
        sum += size * (double)tally_of(stratum, outcomes).mass /
               (double)tally_of(stratum, ALL_OUTCOMES).mass;
        below = hypot(below, size * (share.value - interval.low));
        above = hypot(above, size * (interval.high - share.value));
        variance += size * size * share.variance;
        unmeasured += tally_of(stratum, ALL_OUTCOMES).samples == 1 ? size * size / 4 : 0;
        sampled += size;
        strata++;
    }
    estimate->certainty = ESTIMATED;
    estimate->value = (double)known + sum;
    estimate->low = fmax((double)known, estimate->value - below);
    estimate->high = estimate->value + above;
    estimate->standard_error = sqrt(variance);
    if (strata > 1)
        widen_to_variance(estimate, (double)known, sampled, variance + unmeasured, z);
}

struct estimate estimate_count(const struct evidence *evidence, unsigned outcomes)
{
    struct stratum whole = evidence_whole(evidence);
    uint64_t dead = outcomes >> OUTCOME_MASKED & 1 ? whole.size - whole.live : 0;
    struct estimate estimate = {BOUNDED, tally_of(&whole, outcomes).samples, dead,
                                dead + whole.live};
    uint64_t seen = tally_of(&whole, ALL_OUTCOMES).samples;
    if (evidence->method == METHOD_EXHAUSTIVE) {
        assert(seen <= whole.live);
        estimate.least = estimate.samples += dead;
        estimate.most = estimate.least + (whole.live - seen);
    } else if (seen) {
        add_samples(evidence, outcomes, &estimate);
    }
    if (estimate.certainty == BOUNDED) {
        estimate.certainty = estimate.least == estimate.most ? EXACT : BOUNDED;
        estimate.value = estimate.low = (double)estimate.least;
        estimate.high = (double)estimate.most;
    }
    return estimate;
}
