/* A guest that diverges, calls, uses every memory, barriers and atomics. It exits with 0 if the
 * kernels give what the host computes. With LEAVES, a thread returns before a barrier. */
#include <unistd.h>
#include <upset/gpu.h>

#ifndef THREADS
#define THREADS 3
#endif

enum { BLOCKS = 3, ALL = THREADS * BLOCKS };

static struct {
    int values[ALL], sum, count;
    float halves[ALL];
} out;

static __attribute__((noinline)) int mix(int n)
{
    volatile signed char kept[2] = {(signed char)-n, 3};
    for (int i = 0; i < n % 3; i++)
        kept[i] *= 5;
    return kept[n & 1];
}

static void swap(void *values)
{
    short *shared = gpu_shared();
    int thread = (int)gpu_thread(), index = (int)gpu_index();
#ifdef LEAVES
    if (thread == 1)
        return;
#endif
    shared[thread] = (short)(__builtin_expect(index % 4, 1) ? mix(index) : index);
    gpu_barrier();
    ((int *)values)[index] = shared[THREADS - 1 - thread];
}

static void gather(void *values)
{
    int value = ((int *)values)[gpu_index()], seen = 0;
    out.halves[gpu_index()] = (float)value * 0.5F + 1;
    gpu_atomic_add(&out.sum, value);
    while (gpu_thread() < 2 && !__atomic_compare_exchange_n(&out.count, &seen, seen + 1, 0, 0, 0))
        continue;
}

int main(void)
{
    gpu_launch(swap, BLOCKS, THREADS, 2 * THREADS, out.values);
    gpu_launch(gather, BLOCKS, THREADS, 0, out.values);
    write(1, &out, sizeof out);
    int sum = 0;
    for (int i = 0; i < ALL; i++)
        sum += i % 4 ? mix(i) : i;
    return sum != out.sum || out.count != 2 * BLOCKS || out.values[THREADS - 2] != mix(1);
}
