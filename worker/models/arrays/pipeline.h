/* The pipeline: it steps through the program on the cpu model's machine, and asks the arrays what
 * each instruction needs. That is the plain engine. What it asks never depends on their answers. */
#ifndef UPSET_WORKER_MODELS_ARRAYS_PIPELINE_H
#define UPSET_WORKER_MODELS_ARRAYS_PIPELINE_H

#include "worker/models/arrays/core.h"
#include "worker/models/cpu/target.h"

/* The host's golden run is done. The listener may be NULL. False if the pulse gave up. */
bool pipeline_run(const struct target *host, const struct blueprint *blueprint,
                  const struct fault_map *map, const struct listener *listener,
                  struct counts *counts, const struct pulse *pulse);

#endif
