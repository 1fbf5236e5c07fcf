/* A sum. Each block adds its part as a tree in shared memory, in which ever fewer threads are
 * active, and then adds that to the total with an atomic. */
#include "campaigns/kernels/example.h"

enum { BLOCKS = 2, THREADS = 64, NUMBERS = 2 * BLOCKS * THREADS };

int numbers[NUMBERS], result;

static void reduce(void *argument)
{
    const int *from = argument;
    int *sums = gpu_shared();
    unsigned thread = gpu_thread();
    sums[thread] = from[gpu_index()] + from[gpu_index() + NUMBERS / 2];
    for (unsigned active = THREADS / 2; active; active /= 2) {
        gpu_barrier();
        if (thread < active)
            sums[thread] += sums[thread + active];
    }
    if (thread == 0)
        gpu_atomic_add(&result, sums[0]);
}

int main(void)
{
    for (unsigned i = 0; i < NUMBERS; i++)
        numbers[i] = next_input();
    gpu_launch(reduce, BLOCKS, THREADS, sizeof(int[THREADS]), numbers);
    return print_digest(&result, sizeof result);
}
