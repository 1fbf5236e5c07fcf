#include "worker/models/gpu/classes.h"

#include <stdlib.h>

#include "worker/models/batch.h"
#include "worker/models/gpu/inventory.h"
#include "worker/models/gpu/run.h"

struct classifier {
    struct guide guide;
    const struct gpu *gpu;
    enum gpu_space space;
    struct word_batch batch;

    const struct stay *stay;
    uint32_t pc;
    uint64_t *since;   /* for each location: the cycle after its last access */
    uint64_t *offsets; /* for each block: where it starts or, in `results`, goes on */
};

static void flush(void *context)
{
    struct classifier *classifier = context;
    word_batch_flush(&classifier->batch);
    classifier->guide.has_had_enough |= classifier->batch.stopped;
}

static void emit(struct classifier *classifier, struct word word)
{
    word.cycle = guide_cycle(&classifier->guide);
    word.pc = classifier->pc;
    word_batch_add(&classifier->batch, word);
    classifier->guide.has_had_enough |= classifier->batch.stopped;
}

static void on_launch(void *context)
{
    struct classifier *classifier = context;
    classifier->stay =
        classifier->stay ? classifier->stay + 1 : classifier->gpu->inventory->stays.items;
}

static void on_issue(void *context, const struct warp *warp, const struct line *line)
{
    (void)warp;
    struct classifier *classifier = context;
    classifier->pc = line->pc;
}

/* A kernel's block is numbered by launch, then by location, by cycle and by bit. */
static void emit_window(struct classifier *classifier, uint64_t location, uint64_t end)
{
    const struct stay *stay = classifier->stay;
    unsigned bits = 8 * space_bytes(classifier->space);
    uint64_t since = classifier->since[location],
             moment = stay->earlier * space_locations(&classifier->gpu->design, classifier->space) +
                      location * stay->cycles + (since - stay->start);
    emit(classifier, (struct word){.location = location,
                                   .bits = (uint32_t)low_bits(bits),
                                   .weight = end - since,
                                   .offset = classifier->offsets[stay->kernel] + moment * bits});
}

static void on_access(void *context, uint32_t spot, uint32_t size, bool write)
{
    struct classifier *classifier = context;
    uint64_t end = guide_cycle(&classifier->guide) + 1;
    for (uint32_t at = spot; at < spot + size; at += space_bytes(classifier->space)) {
        uint64_t location = spot_location(&classifier->gpu->design, classifier->space, at);
        if (location == NO_LOCATION)
            continue;
        if (!write && classifier->since[location] < end)
            emit_window(classifier, location, end);
        classifier->since[location] = end;
    }
}

static void on_reset(void *context, uint32_t cell, uint32_t count)
{
    on_access(context, 4 * cell, 4 * count, true);
}

static void emit_result(struct classifier *classifier, const struct step *step, size_t block,
                        enum manifestation manifestation, bool is_live)
{
    unsigned faults = manifestation_faults(manifestation);
    if (is_live)
        emit(classifier, (struct word){.location = step_location(classifier->guide.chip, step),
                                       .bits = (uint32_t)low_bits(faults),
                                       .first_bit = WORD_BITS * manifestation,
                                       .weight = 1,
                                       .offset = classifier->offsets[block]});
    classifier->offsets[block] += faults;
}

static void on_step(void *context, const struct step *step)
{
    struct classifier *classifier = context;
    const struct pairs *pairs = &classifier->gpu->pairs;
    enum group group = step_group(classifier->guide.chip, step);
    bool writes = step->line->instruction.rd;
    if (!pairs->count && writes)
        emit_result(classifier, step, classifier->stay->kernel, MANIFESTATION_ONE_BIT, true);
    for (size_t i = 0; i < pairs->count; i++)
        if (pairs->items[i].group == group)
            emit_result(classifier, step, i, pairs->items[i].manifestation,
                        writes || group == GROUP_BRA);
}

bool gpu_classes_stream(const struct gpu *gpu, enum gpu_space space, const struct word_sink *sink,
                        const struct pulse *pulse)
{
    size_t blocks = gpu->inventory->blocks[space].count;
    struct classifier classifier = {
        .guide = {.watcher = {.on_issue = on_issue, .context = &classifier},
                  .on_launch = on_launch,
                  .on_end = flush},
        .gpu = gpu,
        .space = space,
        .batch.sink = sink,
        .since = allocate(space_locations(&gpu->design, space), sizeof(uint64_t)),
        .offsets = allocate(blocks, sizeof(uint64_t)),
    };
    for (size_t i = 1; i < blocks; i++)
        classifier.offsets[i] =
            classifier.offsets[i - 1] + gpu->inventory->blocks[space].items[i - 1].size;
    if (space == GPU_RESULTS) {
        classifier.guide.watcher.on_step = on_step;
    } else {
        classifier.guide.watcher.on_access = on_access;
        classifier.guide.watcher.on_reset = on_reset;
    }
    bool is_whole = run_tour(gpu, &classifier.guide, pulse) && !classifier.guide.has_had_enough;
    free(classifier.since);
    free(classifier.offsets);
    return is_whole;
}
