/* A test bench for the gpu model: one build of kernels.c, on a rig with all three spaces. */
#ifndef UPSET_TESTS_GPU_BENCH_H
#define UPSET_TESTS_GPU_BENCH_H

#include "tests/support/built.h"
#include "tests/support/check.h"
#include "tests/support/rig.h"

enum { GPU_SPACES = 3 };

/* `changes` are campaign keys, as for rig_keys(). */
static inline bool bench_try(struct rig *rig, const char *build, const char *changes)
{
    json_t *keys = rig_keys(
        "{'model': 'gpu', 'faults': {'spaces': ['vector-registers', 'shared-memory', 'results']},"
        " 'machine': {'isa': 'rv32imafc', 'multiprocessors': 2, 'warp_slots': 8, 'lanes': 32,"
        " 'vector_registers': 128, 'shared_memory': 256, 'thread_stack': 256, 'latency':"
        " {'integer': 1, 'float': 2, 'divide': 3, 'shared': 2, 'global': 4}}}");
    json_t *more = rig_keys(changes);
    json_object_update_recursive(keys, more);
    json_decref(more);
    char *path = format_text("tests/gpu/%s.elf", build);
    struct buffer file = {0};
    read_built(path, &file);
    bool ok = rig_try(rig, buffer_span(&file), keys);
    buffer_finish(&file);
    free(path);
    return ok;
}

static inline void bench_init(struct rig *rig, const char *build, const char *changes)
{
    if (!bench_try(rig, build, changes))
        give_up("%s", rig->error.text);
    assert_int_equal(rig->subject.golden.exit_status, 0);
}

#endif
