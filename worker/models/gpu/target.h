/* The gpu model's target: the cpu model's for the host, and a design for the GPU beside it. */
#ifndef UPSET_WORKER_MODELS_GPU_TARGET_H
#define UPSET_WORKER_MODELS_GPU_TARGET_H

#include "common/pair.h"
#include "worker/models/cpu/target.h"
#include "worker/models/gpu/design.h"

enum gpu_space { GPU_REGISTERS, GPU_SHARED, GPU_RESULTS, GPU_SPACE_COUNT };
extern const char *const gpu_space_names[];

struct gpu {
    struct target host;
    struct design design;
    enum gpu_space spaces[GPU_SPACE_COUNT];
    unsigned space_count;
    struct pairs pairs;
    uint64_t seed; /* of random values */

    struct inventory *inventory; /* after the survey */
};

#endif
