/* The space `results` by group and manifestation, which `faults.pairs` asks for. A coordinate's
 * cycle is that of its instruction, and its bit is WORD_BITS x its manifestation, plus the number
 * of one of that manifestation's faults. Its location is an enum destination. */
#ifndef UPSET_WORKER_MODELS_CPU_SPACES_PAIRED_H
#define UPSET_WORKER_MODELS_CPU_SPACES_PAIRED_H

#include "worker/models/cpu/target.h"
#include "worker/models/model.h"

/* Fills in the space but for its name, and the survey's profile. They last until paired_destroy().
 * NULL on an error. */
struct paired *paired_create(const struct target *target, const struct pulse *pulse,
                             struct space *space, json_t **profile, struct error *error);
void paired_destroy(struct paired *paired);

/* Needs the target's survey. False if the sink or the pulse gives up. */
bool paired_stream(const struct target *target, const struct word_sink *sink,
                   const struct pulse *pulse);

/* For a coordinate that has its cycle: checks it, and fills in the rest. */
bool paired_locate(const struct target *target, const struct fault_name *name,
                   struct coordinate *coordinate, struct error *error);

#endif
