#include "worker/models/gpu/gpu.h"

#include <stdlib.h>

#include "worker/models/gpu/classes.h"
#include "worker/models/gpu/fast/relay.h"
#include "worker/models/gpu/golden.h"
#include "worker/models/gpu/inventory.h"
#include "worker/models/gpu/outline.h"
#include "worker/models/gpu/replay.h"
#include "worker/models/gpu/run.h"
#include "worker/models/naming.h"

static void unload(void *context)
{
    struct gpu *gpu = context;
    inventory_destroy(gpu->inventory);
    design_finish(&gpu->design);
    target_finish(&gpu->host);
    free(gpu);
}

static bool choose_spaces(struct gpu *gpu, const json_t *settings, struct error *error)
{
    gpu->seed = setting_integer(settings, "sampling.seed");
    return naming_choose_spaces(settings, gpu_space_names, gpu->spaces, &gpu->space_count, error) &&
           pairs_from_settings(&gpu->pairs, settings, error);
}

static void *load(const struct job *job, struct error *error)
{
    struct gpu *gpu = allocate(1, sizeof *gpu);
    if (target_init(&gpu->host, job, error) &&
        design_init(&gpu->design, &gpu->host.board, job->settings, error) &&
        choose_spaces(gpu, job->settings, error))
        return gpu;
    unload(gpu);
    return NULL;
}

static bool run_golden(void *gpu, const struct pulse *pulse, struct golden *golden,
                       struct error *error)
{
    return gpu_golden_run(gpu, pulse, golden, error);
}

static bool survey(void *context, const struct pulse *pulse, struct survey *survey,
                   struct error *error)
{
    struct gpu *gpu = context;
    if (!inventory_take(gpu, pulse, error))
        return false;
    const struct inventory *inventory = gpu->inventory;
    *survey = (struct survey){.space_count = gpu->space_count,
                              .memory_bytes = inventory->memory_bytes,
                              .machine = target_describe(&gpu->host),
                              .profile = inventory->profile};
    design_describe(&gpu->design, survey->machine);
    for (unsigned i = 0; i < gpu->space_count; i++) {
        enum gpu_space space = gpu->spaces[i];
        survey->spaces[i] = (struct space){
            .name = gpu_space_names[space],
            .size = inventory->sizes[space],
            .places = inventory->places[space].items,
            .place_count = inventory->places[space].count,
            .blocks = inventory->blocks[space].items,
            .block_count = inventory->blocks[space].count,
            .periods = inventory->periods.items,
            .period_count = inventory->periods.count,
            .no_rate =
                space == GPU_RESULTS ? "its faults strike results, and not stored bits" : NULL,
        };
    }
    return true;
}

static bool stream_classes(const void *context, unsigned space, const struct word_sink *sink,
                           const struct pulse *pulse)
{
    const struct gpu *gpu = context;
    return gpu_classes_stream(gpu, gpu->spaces[space], sink, pulse);
}

static struct origin describe_pc(void *context, uint64_t pc)
{
    struct gpu *gpu = context;
    return target_origin(&gpu->host, pc);
}

static bool run_plain(const void *context, const struct coordinate *at, struct upshot *upshot,
                      const struct pulse *pulse)
{
    const struct gpu *gpu = context;
    struct gpu_fault fault = {gpu, gpu->spaces[at->space], at->cycle, at->location, at->bit};
    return run_experiment(gpu, &fault, &upshot->ending, pulse);
}

static void *create_fast(const void *target)
{
    return relay_create(target);
}

static void destroy_fast(void *state)
{
    relay_destroy(state);
}

static bool run_fast(const void *context, void *state, unsigned space, const struct word *words,
                     size_t count, struct endings *endings, const struct pulse *pulse)
{
    const struct gpu *gpu = context;
    return relay_run(state, gpu->spaces[space], words, count, endings, pulse);
}

static const struct fast_engine fast = {create_fast, destroy_fast, .run_words = run_fast};

const struct model gpu_model = {
    .name = "gpu",
    .settings = gpu_settings,
    .claims = gpu_claims,
    .load = load,
    .unload = unload,
    .run_golden = run_golden,
    .survey = survey,
    .stream_classes = stream_classes,
    .describe_pc = describe_pc,
    .outline = gpu_outline,
    .run_plain = run_plain,
    .fast = &fast,
    .locate = gpu_locate,
    .replay = gpu_narrate,
};
