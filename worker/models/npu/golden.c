#include "worker/models/npu/golden.h"

#include <assert.h>
#include <stdlib.h>
#include <xxhash.h>

#include "worker/models/npu/fast.h"
#include "worker/models/npu/npy.h"

/* Cycle by cycle. Returns the memory, or NULL if the pulse gives up. */
static const uint8_t *infer(const struct npu_target *target, size_t input, uint8_t *memory,
                            const struct pulse *pulse)
{
    struct accelerator accelerator;
    npu_reset(target, input, memory, &accelerator);
    if (!accelerator_run(&accelerator, UINT64_MAX, pulse))
        return NULL;
    assert(accelerator.crash == ENDING_MASKED && accelerator.cycle == target->network.cycles);
    return memory;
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

bool npu_golden_run(void *context, const struct pulse *pulse, struct golden *golden,
                    struct error *error)
{
    struct npu_target *target = context;
    const struct port *port = &target->network.output;
    struct npu_fast *fast = target->job->engine == ENGINE_FAST ? npu_fast_create(target) : NULL;
    uint8_t *room = fast ? NULL : allocate(target->network.memory_size, 1);
    *golden = (struct golden){target->network.cycles * target->input_count};
    golden->digest = golden->cycles;
    size_t input = 0;
    for (; input < target->input_count && pulse_beat(pulse); input++) {
        const uint8_t *memory =
            fast ? npu_fast_golden(fast, input) : infer(target, input, room, pulse);
        if (!memory)
            break;
        memcpy(target->outputs + input * port->size, memory + port->address, port->size);
        npu_describe_output(target, input, memory + port->address, &target->listing);
        golden->digest = XXH3_64bits_withSeed(memory, target->network.memory_size, golden->digest);
    }
    npu_fast_destroy(fast);
    free(room);
    if (input < target->input_count)
        return interrupted(error);
    write_output_file(target);
    golden->output[0] = buffer_span(&target->listing);
    golden->output_file = buffer_span(&target->output_file);
    return true;
}
