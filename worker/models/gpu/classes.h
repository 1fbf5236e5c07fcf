/* Def/use on the GPU. A run is golden until it first reads the faulty bit, so the golden run's
 * reads decide. Inactive lanes read and write nothing, and a new block overwrites all it gets. */
#ifndef UPSET_WORKER_MODELS_GPU_CLASSES_H
#define UPSET_WORKER_MODELS_GPU_CLASSES_H

#include "worker/models/gpu/target.h"

/* Needs the inventory's launches and blocks. Words come in the order of their cycles. */
bool gpu_classes_stream(const struct gpu *gpu, enum gpu_space space, const struct word_sink *sink,
                        const struct pulse *pulse);

#endif
