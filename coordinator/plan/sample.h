/* A sample: a run of a space's random draws, and the classes that they fall in. */
#ifndef UPSET_COORDINATOR_PLAN_SAMPLE_H
#define UPSET_COORDINATOR_PLAN_SAMPLE_H

#include "coordinator/plan/census.h"

/* The draws from `first` up to, not including, `end`. */
struct draws {
    uint64_t first, end;
    bool pilot; /* from a sequence of their own */
};

/* A draw that fell in a class. */
struct hit {
    uint32_t draw; /* counted from the sample's first */
    uint32_t word;
    uint32_t bit;
};

struct sample {
    struct draws draws;
    LIST(struct word) words; /* each once, in the model's order */
    LIST(struct hit) hits;   /* by word */
    LIST(size_t) turns;      /* draw i goes to the stratum turns[i % count] */
};

/* Uniform below `bound`, and a function of its arguments alone. */
uint64_t sample_random(uint64_t seed, const char *space, bool pilot, uint64_t draw, uint64_t bound);

/* Fills a zeroed sample, which must be finished. False if the pulse gives up. Some stratum must
 * have a population. */
bool sample_init(struct sample *sample, const struct study *study, unsigned space,
                 const struct evidence *evidence, struct draws draws, const struct pulse *pulse);
void sample_finish(struct sample *sample);

/* Where the round that starts at this draw ends. */
uint64_t sample_round_end(uint64_t first, uint64_t end);

/* The hits that one word has among some of the draws. */
struct word_hits {
    size_t word;
    uint32_t bits;
    uint32_t samples[WORD_BITS]; /* valid for those bits */
};

/* Finds the next word with a hit in a round. `*cursor` starts at 0. */
bool sample_next_word(const struct sample *sample, struct draws round, size_t *cursor,
                      struct word_hits *found);

/* Tallies a round's draws that fell in no class as masked. `hits` has the others, by stratum. */
void sample_tally_misses(const struct sample *sample, struct draws round, const uint64_t *hits,
                         struct evidence *evidence);

#endif
