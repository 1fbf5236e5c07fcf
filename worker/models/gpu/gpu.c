#include "worker/models/gpu/gpu.h"

#include <stdlib.h>

#include "worker/models/gpu/golden.h"

static void unload(void *context)
{
    struct gpu *gpu = context;
    design_finish(&gpu->design);
    conduct_finish(&gpu->host.golden);
    board_finish(&gpu->host.board);
    free(gpu);
}

static void *load(const struct job *job, struct error *error)
{
    struct gpu *gpu = allocate(1, sizeof *gpu);
    gpu->host.settings = job->settings;
    if (board_init(&gpu->host.board, job, error) &&
        design_init(&gpu->design, &gpu->host.board, job->settings, error))
        return gpu;
    unload(gpu);
    return NULL;
}

static bool run_golden(void *gpu, const struct pulse *pulse, struct golden *golden,
                       struct error *error)
{
    return gpu_golden_run(gpu, pulse, golden, error);
}

const struct model gpu_model = {
    .name = "gpu",
    .settings = gpu_settings,
    .load = load,
    .unload = unload,
    .run_golden = run_golden,
};
