#include "worker/models/npu/npu.h"

#include <stdlib.h>

#include "worker/models/npu/fast.h"
#include "worker/models/npu/golden.h"
#include "worker/models/npu/outline.h"
#include "worker/models/npu/replay.h"
#include "worker/models/npu/spaces.h"

static void unload(void *target)
{
    npu_target_finish(target);
    free(target);
}

static void *load(const struct job *job, struct error *error)
{
    struct npu_target *target = allocate(1, sizeof *target);
    if (npu_target_init(target, job, error))
        return target;
    unload(target);
    return NULL;
}

static struct origin describe_pc(void *context, uint64_t pc)
{
    const struct network *network = &((const struct npu_target *)context)->network;
    return (struct origin){pc < network->layers.count ? network->layers.items[pc].name : NULL};
}

static bool run_plain(const void *context, const struct coordinate *at, struct upshot *upshot,
                      const struct pulse *pulse)
{
    const struct npu_target *target = context;
    struct flip flip = npu_flip_at(target, at->space, at->cycle, at->location, at->bit);
    struct accelerator accelerator;
    npu_reset(target, flip.input, allocate(target->network.memory_size, 1), &accelerator);
    bool whole = accelerator_run(&accelerator, flip.cycle, pulse);
    accelerator_flip(&accelerator, &flip);
    whole = whole && accelerator_run(&accelerator, target->cycle_limit, pulse);
    if (whole)
        upshot->ending = npu_judge(target, flip.input, &accelerator);
    free(accelerator.memory);
    return whole;
}

static void *create_fast(const void *target)
{
    return npu_fast_create(target);
}

static void destroy_fast(void *state)
{
    npu_fast_destroy(state);
}

static bool run_fast(const void *target, void *state, const struct coordinate *at,
                     struct upshot *upshot, const struct pulse *pulse)
{
    struct flip flip = npu_flip_at(target, at->space, at->cycle, at->location, at->bit);
    struct accelerator accelerator;
    if (!npu_fast_run(state, &flip, &accelerator, pulse))
        return false;
    upshot->ending = npu_judge(target, flip.input, &accelerator);
    return true;
}

static const struct fast_engine fast = {create_fast, destroy_fast, .run_one = run_fast};

const struct model npu_model = {
    .name = "npu",
    .settings = npu_settings,
    .stratified = true,
    .claims = npu_claims,
    .companion = &npu_companion,
    .load = load,
    .unload = unload,
    .run_golden = npu_golden_run,
    .survey = npu_survey,
    .stream_classes = npu_stream_classes,
    .word_at = npu_word_at,
    .describe_pc = describe_pc,
    .outline = npu_outline,
    .run_plain = run_plain,
    .fast = &fast,
    .locate = npu_locate,
    .replay = npu_replay,
};
