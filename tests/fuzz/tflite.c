/* Any bytes as a network. One that loads and is small must give the same memory on both engines. */
#include <stdlib.h>

#include "tests/fuzz/target.h"
#include "worker/models/npu/fast.h"

enum { MOST_CYCLES = 20000, MOST_BYTES = 1 << 16 };

static void compare_engines(struct npu_target *target)
{
    const struct network *network = &target->network;
    target->input_count = 1;
    target->inputs = allocate(network->input.size, 1);
    for (size_t i = 0; i < network->input.size; i++)
        target->inputs[i] = (uint8_t)(i * 37);
    struct accelerator plain;
    npu_reset(target, 0, allocate(network->memory_size, 1), &plain);
    accelerator_run(&plain, UINT64_MAX, NULL);
    struct npu_fast *fast = npu_fast_create(target);
    if (plain.crash != ENDING_MASKED || plain.cycle != network->cycles ||
        memcmp(plain.memory, npu_fast_golden(fast, 0), network->memory_size) != 0)
        abort();
    npu_fast_destroy(fast);
    free(plain.memory);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct npu_target target = {0};
    struct error error = {0};
    if (!network_init(&target.network, (struct span){data, size}, geometry_of(32), &error)) {
        if (error.status != STATUS_BAD_INPUT || !error.text[0])
            abort();
    } else if (target.network.cycles <= MOST_CYCLES && target.network.memory_size <= MOST_BYTES) {
        compare_engines(&target);
    }
    npu_target_finish(&target);
    return 0;
}
