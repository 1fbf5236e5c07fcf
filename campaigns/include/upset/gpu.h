/* Kernels for upset's gpu model. A kernel is a function that `main` launches on many threads:
 *
 *     static void twice(void *data) { ((int *)data)[gpu_index()] *= 2; }
 *     gpu_launch(twice, 4, 64, 0, numbers);
 *
 * Instructions are spelled with .insn, so that any -march for RV32I will do. */
#ifndef UPSET_GPU_H
#define UPSET_GPU_H

typedef void gpu_kernel(void *argument);

/* For `main`. Runs `blocks` blocks of `threads` threads, and returns when all have returned. Each
 * block has `shared_bytes` of shared memory. Threads reach all of the program's memory. */
static inline void gpu_launch(gpu_kernel *kernel, unsigned blocks, unsigned threads,
                              unsigned shared_bytes, void *argument)
{
    register gpu_kernel *a0 __asm__("a0") = kernel;
    register unsigned a1 __asm__("a1") = blocks;
    register unsigned a2 __asm__("a2") = threads;
    register unsigned a3 __asm__("a3") = shared_bytes;
    register void *a4 __asm__("a4") = argument;
    register unsigned a7 __asm__("a7") = 0x475055;
    __asm__ volatile("ecall" : : "r"(a0), "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a7) : "memory");
}

/* All the rest is for kernels. */

#define GPU_IDENTITY(name, csr)                                              \
    static inline unsigned name(void)                                        \
    {                                                                        \
        unsigned value;                                                      \
        __asm__(".insn i 0x73, 2, %0, x0, " #csr " - 0x1000" : "=r"(value)); \
        return value;                                                        \
    }
GPU_IDENTITY(gpu_thread, 0xcc0)  /* this thread's number in its block */
GPU_IDENTITY(gpu_block, 0xcc1)   /* its block's number */
GPU_IDENTITY(gpu_threads, 0xcc2) /* the threads in a block */
GPU_IDENTITY(gpu_blocks, 0xcc3)  /* the blocks of the launch */
GPU_IDENTITY(gpu_lanes, 0xcc4)   /* the threads in a warp */
#undef GPU_IDENTITY

/* This thread's number in the launch. */
static inline unsigned gpu_index(void)
{
    return gpu_block() * gpu_threads() + gpu_thread();
}

/* The block's shared memory, which starts as zeros. */
static inline void *gpu_shared(void)
{
    return (void *)0xe0000000;
}

/* Waits until every thread of the block is at a barrier. One that has returned never is. */
static inline void gpu_barrier(void)
{
    __asm__ volatile(".insn i 0x73, 1, x0, x0, 0x800 - 0x1000" : : : "memory");
}

/* Each changes a word of shared or global memory in one step, and returns what it held. */
#define GPU_ATOMIC(name, function)                                    \
    static inline int name(volatile int *word, int value)             \
    {                                                                 \
        int old;                                                      \
        __asm__ volatile(".insn r 0x2f, 2, " #function ", %0, %1, %2" \
                         : "=r"(old)                                  \
                         : "r"(word), "r"(value)                      \
                         : "memory");                                 \
        return old;                                                   \
    }
GPU_ATOMIC(gpu_atomic_add, 0x00)
GPU_ATOMIC(gpu_atomic_swap, 0x04)
GPU_ATOMIC(gpu_atomic_xor, 0x10)
GPU_ATOMIC(gpu_atomic_or, 0x20)
GPU_ATOMIC(gpu_atomic_and, 0x30)
GPU_ATOMIC(gpu_atomic_min, 0x40)
GPU_ATOMIC(gpu_atomic_max, 0x50)
#undef GPU_ATOMIC

#endif
