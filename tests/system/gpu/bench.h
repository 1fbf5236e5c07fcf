/* A test bench for the gpu model: a guest on a rig with all three spaces. */
#ifndef UPSET_TESTS_SYSTEM_GPU_BENCH_H
#define UPSET_TESTS_SYSTEM_GPU_BENCH_H

#include "tests/support/assembler.h"
#include "tests/support/built.h"
#include "tests/support/check.h"
#include "tests/support/rig.h"
#include "worker/models/gpu/target.h"

enum { FIRST_KERNEL_CYCLE = 10 }; /* after bench_assemble() */

/* `changes` are campaign keys, as for rig_keys(). */
static inline json_t *bench_keys(const char *changes)
{
    json_t *keys = rig_keys(
        "{'model': 'gpu', 'faults': {'spaces': ['vector-registers', 'shared-memory', 'results']},"
        " 'machine': {'isa': 'rv32imafc', 'multiprocessors': 2, 'warp_slots': 8, 'lanes': 32,"
        " 'vector_registers': 128, 'shared_memory': 256, 'thread_stack': 256, 'latency':"
        " {'integer': 1, 'float': 2, 'divide': 3, 'shared': 2, 'global': 4}}}");
    json_t *more = rig_keys(changes);
    json_object_update_recursive(keys, more);
    json_decref(more);
    return keys;
}

/* `build` is the path of an ELF file in the build folder, from tests/system/gpu and without its
 * ending. */
static inline bool bench_try(struct rig *rig, const char *build, const char *changes)
{
    char *path = format_text("tests/system/gpu/%s.elf", build);
    struct buffer file = {0};
    read_built(path, &file);
    bool ok = rig_try(rig, buffer_span(&file), bench_keys(changes));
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

/* Launches a kernel in assembly with 4 bytes of shared memory, and prints the 16 bytes at a0. */
static inline void bench_assemble(struct rig *rig, const char *kernel, unsigned blocks,
                                  unsigned threads, const char *changes)
{
    char *source = format_text(
        ".data; out: .word 0; .word 0; .word 0; .word 0; .text\n"
        "li a0, kernel; addi a1, zero, %u; addi a2, zero, %u; addi a3, zero, 4; li a4, out\n"
        "li a7, 0x475055; ecall\n"
        "addi a0, zero, 1; li a1, out; addi a2, zero, 16; addi a7, zero, 64; ecall\n"
        "addi a0, zero, 0; addi a7, zero, 93; ecall\n"
        "kernel: %s",
        blocks, threads, kernel);
    rig_init(rig, source, bench_keys(changes));
    free(source);
}

#endif
