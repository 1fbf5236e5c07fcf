#include "worker/models/npu/npu.h"

#include <assert.h>
#include <stdlib.h>
#include <xxhash.h>

#include "worker/models/npu/fast.h"
#include "worker/models/npu/npy.h"
#include "worker/models/npu/replay.h"
#include "worker/models/npu/spaces.h"

static const struct setting machine[] = {
    {"macs", SETTING_INTEGER, .fallback = "32", .minimum = 32, .maximum = MOST_MACS},
    {0},
};

static const struct setting faults[] = {
    {"spaces", SETTING_CHOICE, .list = true, .fallback = "[flip-flops]",
     .choices = npu_space_names},
    {0},
};

static const struct setting outcomes[] = {
    {"hang_after", SETTING_NUMBER, .fallback = "3", .minimum = 1, .maximum = 1e6},
    {"classifies", .type = SETTING_BOOLEAN},
    {"absolute", SETTING_NUMBER, .maximum = 1e308},
    {"relative", SETTING_NUMBER, .maximum = 1e308},
    {0},
};

static const struct setting settings[] = {
    {"network", SETTING_FILE, .required = true},
    {"inputs", SETTING_FILE, .required = true},
    {"machine", SETTING_SECTION, .members = machine},
    {"faults", SETTING_SECTION, .members = faults},
    {"outcomes", SETTING_SECTION, .members = outcomes},
    {0},
};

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

/* It has either a fast engine or a memory for the plain one. */
struct engine {
    const struct npu_target *target;
    struct npu_fast *fast;
    uint8_t *memory;
};

static void *create_engine(const void *context, enum engine_kind kind)
{
    const struct npu_target *target = context;
    struct engine *engine = allocate(1, sizeof *engine);
    engine->target = target;
    if (kind == ENGINE_FAST)
        engine->fast = npu_fast_create(target);
    else
        engine->memory = allocate(target->network.memory_size, 1);
    return engine;
}

static void destroy_engine(void *context)
{
    struct engine *engine = context;
    if (!engine)
        return;
    npu_fast_destroy(engine->fast);
    free(engine->memory);
    free(engine);
}

static bool run_plain(const struct engine *engine, const struct flip *flip,
                      struct accelerator *accelerator, const struct pulse *pulse)
{
    npu_reset(engine->target, flip->input, engine->memory, accelerator);
    if (!accelerator_run(accelerator, flip->cycle, pulse))
        return false;
    accelerator_flip(accelerator, flip);
    return accelerator_run(accelerator, engine->target->cycle_limit, pulse);
}

static bool run_words(void *context, unsigned space, const struct word *words, size_t count,
                      struct endings *endings, const struct pulse *pulse)
{
    const struct engine *engine = context;
    for (size_t i = 0; i < count; i++)
        for (uint32_t bits = words[i].bits; bits; bits &= bits - 1) {
            struct flip flip = npu_flip_at(engine->target, space, words[i].cycle, words[i].location,
                                           lowest_bit(bits));
            struct accelerator accelerator;
            if (!pulse_beat(pulse) ||
                !(engine->fast ? npu_fast_run(engine->fast, &flip, &accelerator, pulse)
                               : run_plain(engine, &flip, &accelerator, pulse)))
                return false;
            endings_set(&endings[i], flip.bit, npu_judge(engine->target, flip.input, &accelerator));
        }
    return true;
}

/* The memory after an inference without a fault; NULL if the pulse gives up. */
static const uint8_t *infer(const struct engine *engine, size_t input, const struct pulse *pulse)
{
    if (engine->fast)
        return pulse_beat(pulse) ? npu_fast_golden(engine->fast, input) : NULL;
    struct accelerator accelerator;
    npu_reset(engine->target, input, engine->memory, &accelerator);
    if (!accelerator_run(&accelerator, UINT64_MAX, pulse))
        return NULL;
    assert(accelerator.crash == ENDING_MASKED &&
           accelerator.cycle == engine->target->network.cycles);
    return engine->memory;
}

/* The inputs take the place of the network's batch of one. */
static void write_output_file(struct npu_target *target)
{
    const struct port *port = &target->network.output;
    size_t count = target->input_count * port->size;
    struct npy array = {NPY_INT8, {1, {(uint32_t)target->input_count}}, {target->outputs, count}};
    for (unsigned i = port->shape.rank > 1 && port->shape.sizes[0] == 1; i < port->shape.rank; i++)
        if (array.shape.rank < MOST_DIMENSIONS)
            array.shape.sizes[array.shape.rank++] = port->shape.sizes[i];
        else
            array.shape.sizes[MOST_DIMENSIONS - 1] *= port->shape.sizes[i];
    struct buffer floats = {0};
    for (size_t i = 0; port->is_float && i < count; i++) {
        union {
            float value;
            uint32_t bits;
        } both = {(float)npu_real_output(target, target->outputs[i])};
        buffer_put(&floats, 4, both.bits);
    }
    if (port->is_float)
        array = (struct npy){NPY_FLOAT32, array.shape, buffer_span(&floats)};
    npy_write(&array, &target->output_file);
    buffer_finish(&floats);
}

static bool run_golden(void *context, const struct pulse *pulse, struct golden *golden,
                       struct error *error)
{
    struct npu_target *target = context;
    const struct port *port = &target->network.output;
    struct engine *engine = create_engine(target, target->job->engine);
    *golden = (struct golden){target->network.cycles * target->input_count};
    golden->digest = golden->cycles;
    size_t input = 0;
    for (const uint8_t *memory = NULL;
         input < target->input_count && (memory = infer(engine, input, pulse)); input++) {
        memcpy(target->outputs + input * port->size, memory + port->address, port->size);
        npu_describe_output(target, input, memory + port->address, &target->listing);
        golden->digest = XXH3_64bits_withSeed(memory, target->network.memory_size, golden->digest);
    }
    destroy_engine(engine);
    if (input < target->input_count)
        return interrupted(error);
    write_output_file(target);
    golden->output[0] = buffer_span(&target->listing);
    golden->output_file = buffer_span(&target->output_file);
    return true;
}

static struct origin describe_pc(void *context, uint64_t pc)
{
    const struct network *network = &((const struct npu_target *)context)->network;
    return (struct origin){pc < network->layers.count ? network->layers.items[pc].name : NULL};
}

const struct model npu_model = {
    .name = "npu",
    .settings = settings,
    .stratified = true,
    .load = load,
    .unload = unload,
    .run_golden = run_golden,
    .survey = npu_survey,
    .stream_classes = npu_stream_classes,
    .word_at = npu_word_at,
    .describe_pc = describe_pc,
    .create_engine = create_engine,
    .destroy_engine = destroy_engine,
    .run_words = run_words,
    .locate = npu_locate,
    .replay = npu_replay,
};
