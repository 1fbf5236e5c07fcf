#include "worker/models/cpu/cpu.h"

#include <stdlib.h>

#include "worker/models/cpu/fast/sweep.h"
#include "worker/models/cpu/golden.h"
#include "worker/models/cpu/outline.h"
#include "worker/models/cpu/plain.h"
#include "worker/models/cpu/replay/locate.h"
#include "worker/models/cpu/replay/narrate.h"
#include "worker/models/cpu/replay/stub.h"
#include "worker/models/cpu/settings.h"
#include "worker/models/cpu/spaces/blocks.h"
#include "worker/models/cpu/spaces/classes.h"
#include "worker/models/cpu/spaces/extent.h"
#include "worker/models/cpu/spaces/paired.h"
#include "worker/models/cpu/spaces/places.h"
#include "worker/models/naming.h"
#include "worker/models/riscv/dwarf.h"

static void unload(void *context)
{
    struct target *target = context;
    for (unsigned i = 0; i < target->space_count; i++)
        blocks_destroy(target->blocks[i]);
    paired_destroy(target->paired);
    places_destroy(target->places);
    extent_destroy(target->extent);
    scope_finish(&target->scope);
    target_finish(target);
    free(target);
}

static bool choose_spaces(struct target *target, struct error *error)
{
    fault_model_init(&target->faults, target->board.isa, target->settings);
    if (!pairs_from_settings(&target->faults.pairs, target->settings, error) ||
        !naming_choose_spaces(target->settings, space_names, target->spaces, &target->space_count,
                              error))
        return false;
    for (unsigned i = 0; i < target->space_count; i++)
        if (!fault_model_check(&target->faults, target->spaces[i], error))
            return false;
    return true;
}

static void *load(const struct job *job, struct error *error)
{
    struct target *target = allocate(1, sizeof *target);
    if (target_init(target, job, error) &&
        scope_init(&target->scope, &target->board, job->settings, error) &&
        choose_spaces(target, error) && scope_check(&target->scope, target->faults.pattern, error))
        return target;
    unload(target);
    return NULL;
}

static bool run_golden(void *target, const struct pulse *pulse, struct golden *golden,
                       struct error *error)
{
    return golden_run(target, pulse, golden, error);
}

static bool survey(void *context, const struct pulse *pulse, struct survey *survey,
                   struct error *error)
{
    struct target *target = context;
    target->extent = extent_create(target, pulse, error);
    if (!target->extent)
        return false;
    target->places = places_create(target);
    *survey = (struct survey){
        .space_count = target->space_count,
        .memory_bytes = target->extent->used_bytes,
        .machine = target_describe(target),
    };
    for (unsigned i = 0; i < target->space_count; i++) {
        struct space *space = &survey->spaces[i];
        space->name = space_names[target->spaces[i]];
        space->no_rate = fault_lacks_rate(&target->faults, target->spaces[i]);
        if (space_is_paired(&target->faults, target->spaces[i])) {
            target->paired = paired_create(target, pulse, space, &survey->profile, error);
            if (!target->paired)
                return false;
            continue;
        }
        places_fill(target->places, target->spaces[i], space);
        if (!extent_size(target, target->spaces[i], &space->size, error))
            return false;
        target->blocks[i] = blocks_create(target, target->spaces[i], space);
    }
    return true;
}

static bool stream_classes(const void *context, unsigned space, const struct word_sink *sink,
                           const struct pulse *pulse)
{
    const struct target *target = context;
    if (space_is_paired(&target->faults, target->spaces[space]))
        return paired_stream(target, sink, pulse);
    return classes_stream(target, target->spaces[space], sink, pulse);
}

static struct origin describe_pc(void *target, uint64_t pc)
{
    return target_origin(target, pc);
}

static const char *describe_holding(void *context, unsigned space, uint64_t pc, uint64_t place)
{
    struct target *target = context;
    enum space_kind kind = target->spaces[space];
    /* A result is not yet in its register when its instruction begins. */
    if (kind != SPACE_REGISTERS && kind != SPACE_FP_REGISTERS)
        return NULL;
    return dwarf_variable_in(target_dwarf(target), (uint32_t)pc,
                             space_first_register(kind) + (unsigned)place);
}

static bool run_plain(const void *context, const struct coordinate *at, struct upshot *upshot,
                      const struct pulse *pulse)
{
    const struct target *target = context;
    struct fault fault =
        fault_at(&target->faults, target->spaces[at->space], at->cycle, at->location, at->bit);
    return plain_run(target, &fault, &upshot->ending, pulse);
}

static void *create_fast(const void *target)
{
    return sweep_create(target);
}

static void destroy_fast(void *state)
{
    sweep_destroy(state);
}

static bool run_fast(const void *context, void *state, unsigned space, const struct word *words,
                     size_t count, struct endings *endings, const struct pulse *pulse)
{
    const struct target *target = context;
    return sweep_run(state, target->spaces[space], words, count, endings, pulse);
}

static const struct fast_engine fast = {create_fast, destroy_fast, .run_words = run_fast};

const struct model cpu_model = {
    .name = "cpu",
    .settings = cpu_settings,
    .load = load,
    .unload = unload,
    .run_golden = run_golden,
    .survey = survey,
    .stream_classes = stream_classes,
    .describe_pc = describe_pc,
    .describe_holding = describe_holding,
    .outline = cpu_outline,
    .run_plain = run_plain,
    .fast = &fast,
    .locate = locate,
    .replay = narrate,
    .debug = stub_serve,
};
