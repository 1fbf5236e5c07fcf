/* Putting a machine's instructions, places and values into the words of a story. */
#ifndef UPSET_WORKER_MODELS_CPU_REPLAY_EVENTS_H
#define UPSET_WORKER_MODELS_CPU_REPLAY_EVENTS_H

#include "worker/models/cpu/target.h"

/* One place, and what it holds in the golden run and in the faulty one. */
struct difference {
    enum victim victim;
    uint32_t location;
    unsigned size; /* of the values, in bytes; 0: there is no difference */
    uint64_t golden, faulty;
};

/* An instruction as a machine had it before running it. */
struct sighting {
    uint64_t cycle;
    uint32_t pc, bits;
    bool fetched;
};

struct sighting sight(const struct machine *machine);

/* The caller frees these. */
char *describe_instruction(const struct target *target, const struct sighting *sighting);
char *describe_address(struct target *target, uint32_t pc); /* with its function */

/* Takes over the action. */
struct event event_at(struct target *target, uint64_t cycle, uint32_t pc, char *action);
void event_set_difference(struct event *event, const struct target *target,
                          const struct difference *difference);

/* In bytes. */
unsigned victim_size(const struct target *target, enum victim victim, uint32_t location);

#endif
