#include "tests/system/host/upset/gpu.h"

#include <pthread.h>
#include <stdlib.h>

#include "common/alloc.h"

/* The block that is running. Kernels are handed nothing that could lead to it. */
static struct {
    gpu_kernel *kernel;
    void *argument, *shared;
    unsigned number, size;
    struct thread {
        pthread_t handle;
        unsigned number;
    } * threads;
    pthread_barrier_t barrier;
} block;

static _Thread_local unsigned thread;

static void *run_thread(void *context)
{
    thread = ((const struct thread *)context)->number;
    block.kernel(block.argument);
    return NULL;
}

void gpu_launch(gpu_kernel *kernel, unsigned blocks, unsigned threads, unsigned shared_bytes,
                void *argument)
{
    block.kernel = kernel;
    block.argument = argument;
    block.size = threads;
    block.threads = allocate(threads, sizeof *block.threads);
    pthread_barrier_init(&block.barrier, NULL, threads);
    for (block.number = 0; block.number < blocks; block.number++) {
        block.shared = allocate(shared_bytes, 1);
        for (unsigned i = 0; i < threads; i++) {
            block.threads[i].number = i;
            if (pthread_create(&block.threads[i].handle, NULL, run_thread, &block.threads[i]) != 0)
                abort();
        }
        for (unsigned i = 0; i < threads; i++)
            pthread_join(block.threads[i].handle, NULL);
        free(block.shared);
    }
    pthread_barrier_destroy(&block.barrier);
    free(block.threads);
}

unsigned gpu_thread(void)
{
    return thread;
}

unsigned gpu_block(void)
{
    return block.number;
}

unsigned gpu_index(void)
{
    return block.number * block.size + thread;
}

void *gpu_shared(void)
{
    return block.shared;
}

void gpu_barrier(void)
{
    pthread_barrier_wait(&block.barrier);
}
