/* Stands in for <upset/gpu.h> when an example is compiled for the host: a block's threads are POSIX
 * threads, and blocks run one after the other. */
#ifndef UPSET_TESTS_SYSTEM_HOST_UPSET_GPU_H
#define UPSET_TESTS_SYSTEM_HOST_UPSET_GPU_H

typedef void gpu_kernel(void *argument);

void gpu_launch(gpu_kernel *kernel, unsigned blocks, unsigned threads, unsigned shared_bytes,
                void *argument);
unsigned gpu_thread(void);
unsigned gpu_block(void);
unsigned gpu_index(void);
void *gpu_shared(void);
void gpu_barrier(void);

#define gpu_atomic_add(word, value) __atomic_fetch_add(word, value, __ATOMIC_SEQ_CST)

#endif
