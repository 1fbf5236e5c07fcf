#include "coordinator/dispatch/running/sums.h"

#include <stdlib.h>

#include "coordinator/store/kernels.h"
#include "coordinator/store/results.h"

struct sum {
    uint64_t pc, place;
    size_t stratum;
    const char *kernel; /* or NULL */
    struct tally tallies[OUTCOME_COUNT];
};

void sums_init(struct sums *sums, const struct study *study, unsigned space,
               const struct evidence *evidence)
{
    *sums = (struct sums){study, &study->survey.spaces[space], strata_index_of(evidence)};
}

void sums_finish(struct sums *sums)
{
    free(sums->strata.ends);
    free(sums->list.items);
    map_finish(&sums->positions);
}

static const struct place *place_of(const struct space *space, uint64_t location)
{
    static const struct place nameless;
    size_t low = 0, high = space->place_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(space->places[middle].first <= location ? &low : &high) = middle;
    }
    return space->place_count ? &space->places[low] : &nameless;
}

static const char *kernel_of(const struct space *space, uint64_t cycle)
{
    size_t low = 0, high = space->period_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(space->periods[middle].first <= cycle ? &low : &high) = middle;
    }
    return space->period_count ? space->periods[low].kernel : NULL;
}

static struct tally *tallies_of(struct sums *sums, const struct word *word)
{
    uint64_t place = place_of(sums->space, word->location)->first, position = 0;
    size_t stratum = strata_index_find(&sums->strata, word);
    const char *kernel = kernel_of(sums->space, word->cycle);
    uint64_t key = (word->pc * 0x9e3779b97f4a7c15 + place) * 0x9e3779b97f4a7c15 + stratum;
    for (; (position = map_get(&sums->positions, key)); key++) {
        struct sum *sum = &sums->list.items[position - 1];
        if (sum->pc == word->pc && sum->place == place && sum->stratum == stratum &&
            sum->kernel == kernel)
            return sum->tallies;
    }
    struct sum *sum = LIST_ADD(sums->list);
    *sum = (struct sum){word->pc, place, stratum, kernel};
    map_put(&sums->positions, key, sums->list.count);
    return sum->tallies;
}

void sums_add_scanned(struct sums *sums, const struct word *word, const struct endings *endings)
{
    struct tally *tallies = tallies_of(sums, word);
    uint32_t rest = word->bits;
    for (enum outcome outcome = 0; rest; outcome++) {
        uint32_t bits = endings_with(endings, rest, outcome);
        if (!bits)
            continue;
        uint64_t coordinates = count_bits(bits) * word->weight;
        tally_add(&tallies[outcome], &(struct tally){coordinates, coordinates, coordinates});
        rest &= ~bits;
    }
}

void sums_add_samples(struct sums *sums, const struct word *word, enum outcome outcome,
                      uint64_t samples, uint64_t mass)
{
    wide_count all = (wide_count)samples * mass;
    tally_add(&tallies_of(sums, word)[outcome], &(struct tally){samples, all, all * mass});
}

/* Asks the model once about each instruction, and once about each register there. */
static void describe(const struct sums *sums, const struct sum *sum, struct store *store,
                     int64_t campaign, int64_t space)
{
    const struct model *model = sums->study->subject.model;
    void *target = sums->study->subject.target;
    if (!store_has_site(store, campaign, sum->pc)) {
        struct origin origin =
            model->describe_pc ? model->describe_pc(target, sum->pc) : (struct origin){0};
        store_add_site(store, campaign, sum->pc, &origin);
    }
    unsigned index = (unsigned)(sums->space - sums->study->survey.spaces);
    if (model->describe_holding && place_of(sums->space, sum->place)->register_name &&
        !store_has_holding(store, space, sum->pc, sum->place))
        store_add_holding(store, space, sum->pc, sum->place,
                          model->describe_holding(target, index, sum->pc, sum->place));
}

void sums_write(const struct sums *sums, struct store *store, int64_t campaign,
                struct stored_space *space)
{
    for (size_t i = 0; i < sums->list.count; i++) {
        const struct sum *sum = &sums->list.items[i];
        describe(sums, sum, store, campaign, space->id);
        if (sum->kernel)
            store_add_kernel_tallies(store, space->id, sum->kernel, sum->stratum, sum->tallies);
        for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
            const struct tally *tally = &sum->tallies[outcome];
            if (!tally->samples)
                continue;
            store_add_part(store, space->id,
                           &(struct part){sum->pc, sum->place, sum->stratum, outcome,
                                          tally->samples, (uint64_t)tally->mass});
            tally_add(&space->evidence.strata[sum->stratum].tallies[outcome], tally);
        }
    }
}
