/* What experiments showed: words, the draws that fell in them, and sums by instruction and place.
 */
#ifndef UPSET_COORDINATOR_STORE_RESULTS_H
#define UPSET_COORDINATOR_STORE_RESULTS_H

#include "coordinator/store/store.h"
#include "worker/models/model.h"

/* Adds the experiments that the word's bits name. None of them may be stored yet. */
void store_add_word(struct store *store, int64_t space, const struct word *word,
                    const struct endings *endings, int64_t worker);

/* Which experiments of this word, whatever its own bits, are stored. */
uint32_t store_find_word(struct store *store, int64_t space, const struct word *word,
                         struct endings *endings);

/* False if no experiment of the coordinate's class is stored. */
bool store_find_ending(struct store *store, int64_t campaign, const char *space,
                       const struct coordinate *coordinate, enum ending *ending);

uint64_t store_count_experiments(struct store *store, int64_t space);

/* The samples of one round that fell in one class. */
struct draw {
    uint64_t number; /* unique in its space, and rising */
    size_t stratum;
    const struct word *word;
    unsigned bit;
    enum ending ending;
    uint64_t samples;
};

void store_add_draw(struct store *store, int64_t space, const struct draw *draw);

/* Samples and mass that go with one instruction, one place and one outcome. */
struct part {
    uint64_t pc, place;
    size_t stratum;
    enum outcome outcome;
    uint64_t samples, mass;
};

void store_add_part(struct store *store, int64_t space, const struct part *part);

/* Removes the draws, the parts and the milestones, which can all be had again from the words. */
void store_clear_sums(struct store *store, int64_t space);

bool store_has_site(struct store *store, int64_t campaign, uint64_t pc);
void store_add_site(struct store *store, int64_t campaign, uint64_t pc,
                    const struct origin *origin);

bool store_has_holding(struct store *store, int64_t space, uint64_t pc, uint64_t place);
void store_add_holding(struct store *store, int64_t space, uint64_t pc, uint64_t place,
                       const char *variable);

#endif
