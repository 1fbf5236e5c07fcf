/* Prefix sums of an array that is larger than a block, in two kernels: each block scans its part,
 * and then adds the totals of the blocks before it. */
#include "campaigns/kernels/example.h"

enum { BLOCKS = 3, THREADS = 32, NUMBERS = BLOCKS * THREADS };

int totals[BLOCKS], result[NUMBERS];

static void scan_blocks(void *argument)
{
    int *numbers = argument, *sums = gpu_shared(), sum = numbers[gpu_index()];
    unsigned thread = gpu_thread();
    for (unsigned gap = 1; gap < THREADS; gap *= 2) {
        sums[thread] = sum;
        gpu_barrier();
        if (thread >= gap)
            sum += sums[thread - gap];
        gpu_barrier();
    }
    numbers[gpu_index()] = sum;
    if (thread == THREADS - 1)
        totals[gpu_block()] = sum;
}

static void add_totals(void *argument)
{
    int before = 0;
    for (unsigned block = 0; block < gpu_block(); block++)
        before += totals[block];
    ((int *)argument)[gpu_index()] += before;
}

int main(void)
{
    for (unsigned i = 0; i < NUMBERS; i++)
        result[i] = next_input();
    gpu_launch(scan_blocks, BLOCKS, THREADS, sizeof(int[THREADS]), result);
    gpu_launch(add_totals, BLOCKS, THREADS, 0, result);
    return print_digest(result, sizeof result);
}
