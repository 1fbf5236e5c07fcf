/* Bitonic sort in shared memory. Each thread compares one pair of keys in each step. */
#include "campaigns/kernels/example.h"

enum { KEYS = 64, THREADS = KEYS / 2 };

int result[KEYS];

static void sort(void *argument)
{
    int *keys = argument, *shared = gpu_shared();
    unsigned thread = gpu_thread();
    shared[thread] = keys[thread];
    shared[thread + THREADS] = keys[thread + THREADS];
    for (unsigned run = 2; run <= KEYS; run *= 2)
        for (unsigned gap = run / 2; gap; gap /= 2) {
            gpu_barrier();
            unsigned first = 2 * thread - (thread & (gap - 1));
            int a = shared[first], b = shared[first + gap];
            if ((a > b) == !(first & run)) {
                shared[first] = b;
                shared[first + gap] = a;
            }
        }
    gpu_barrier();
    keys[thread] = shared[thread];
    keys[thread + THREADS] = shared[thread + THREADS];
}

int main(void)
{
    for (unsigned i = 0; i < KEYS; i++)
        result[i] = next_input();
    gpu_launch(sort, 1, THREADS, sizeof result, result);
    return print_digest(result, sizeof result);
}
