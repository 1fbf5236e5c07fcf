/* The gpu model on kernels small enough to work out: its schedule, its profile and its classes. */
#include "common/setting.h"
#include "tests/system/gpu/bench.h"
#include "worker/models/gpu/fault.h"

#define THREAD_IN_T0 "csrrs t0, 0xcc0, zero\n"
#define BARRIER "csrrw zero, 0x800, zero\n"
#define RETURN "jalr zero, 0(ra)\n"

/* One side of the `if` lies after the return, where a compiler puts cold code. */
static void lanes_meet_after_a_branch_a_loop_and_a_call(void **state)
{
    (void)state;
    struct rig rig;
    bench_assemble(&rig,
                   THREAD_IN_T0 "andi t1, t0, 1; bne t1, zero, cold\n"
                                "join: addi t3, t0, 0\n"
                                "loop: beq t3, zero, done; addi t3, t3, -1; jal zero, loop\n"
                                "done: addi t4, ra, 0; bne t1, zero, after; jal ra, leaf\n"
                                "after: addi ra, t4, 0;" RETURN
                                "cold: addi t2, zero, 2; jal zero, join\n"
                                "leaf: addi t2, t2, 1;" RETURN,
                   1, 4, "{}");
    /* A hexadecimal digit for each issue that has results: the lanes that take part. */
    struct buffer issues = {0};
    word_list results = rig_classes(&rig, RIG_RESULTS);
    for (size_t i = 0; i < results.count;) {
        unsigned lanes = 0;
        for (uint64_t cycle = results.items[i].cycle;
             i < results.count && results.items[i].cycle == cycle; i++)
            lanes |= 1U << results.items[i].location;
        buffer_print(&issues, "%x", lanes);
    }
    assert_string_equal(buffer_text(&issues), "ffafec8f55f");
    buffer_finish(&issues);
    free(results.items);
    rig_finish(&rig);
}

/* Two warps, of two threads and of one, issue in cycles 0, 2, 4, 8 and 1, 3, 5, 9. So t0, t1, a0
 * and ra are ACE for 2, 2, 5 and 9 cycles in the first, and for 2, 2, 6 and 10 in the second. */
static void the_profile_is_that_of_the_schedule(void **state)
{
    (void)state;
    struct rig rig;
    bench_assemble(&rig, THREAD_IN_T0 "mul t1, t0, t0; sw t1, 0(a0);" RETURN, 1, 3,
                   "{'machine': {'lanes': 2, 'vector_registers': 8}}");
    const json_t *instructions = setting_at(rig.survey.profile, "instructions"),
                 *file = setting_at(rig.survey.profile, "register_file");
    assert_true(setting_number(instructions, "ipc") == 8.0 / 10 / 2);
    assert_int_equal(setting_integer(instructions, "total"), 12);
    assert_int_equal(setting_integer(instructions, "groups.IMAD"), 3);
    assert_int_equal(setting_integer(instructions, "groups.BRA"), 3);
    assert_int_equal(setting_integer(file, "cycles"), 10);
    assert_int_equal(setting_integer(file, "size"), 10 * 2 * 8 * 2 * WORD_BITS);
    assert_int_equal(setting_integer(file, "util"), 10 * 3 * 4 * WORD_BITS);
    assert_int_equal(setting_integer(file, "ace"), (2 * 18 + 20) * WORD_BITS);
    assert_int_equal(setting_integer(file, "windows"), 3 * 4 * WORD_BITS);
    assert_true(setting_number(file, "occupancy") == 12.0 / 32);
    rig_finish(&rig);
}

/* There is no loop, so only the barrier can hang. A block of one thread has nobody to wait for. */
static void a_thread_that_a_fault_leads_past_a_barrier_hangs_its_block(void **state)
{
    (void)state;
    for (unsigned threads = 1; threads <= 3; threads++) {
        struct rig rig;
        bench_assemble(&rig, "addi t0, zero, 0; bne t0, zero, leave;" BARRIER "leave:" RETURN, 1,
                       threads, "{'machine': {'lanes': 2}}");
        assert_int_equal(rig_ending(&rig, RIG_RESULTS, FIRST_KERNEL_CYCLE, 0, 0),
                         threads > 1 ? ENDING_HANG : ENDING_MASKED);
        rig_finish(&rig);
    }
}

/* Every location in every cycle of a kernel, with all of its bits or with one that varies. */
static word_list list_coordinates(struct rig *rig, unsigned space, bool all_bits)
{
    const struct gpu *gpu = rig->subject.target;
    unsigned bits = 8 * space_bytes(space);
    word_list all = {0};
    struct error error;
    struct coordinate at;
    for (uint64_t cycle = 0; cycle < rig->subject.golden.cycles; cycle++) {
        struct fault_name name = {gpu_space_names[GPU_SHARED], "0", true, cycle};
        if (!rig->subject.model->locate(rig->subject.target, &name, &at, &error))
            continue;
        for (uint64_t location = 0; location < space_locations(&gpu->design, space); location++)
            *LIST_ADD(all) = (struct word){cycle, location,
                                           all_bits ? (uint32_t)low_bits(bits)
                                                    : 1U << (cycle + location) % bits};
    }
    return all;
}

/* The plain engine at each coordinate, against the fast one on the class that holds it. In
 * `results`, that includes the lanes and cycles that have no result and so are in no class. */
static void compare_scans(struct rig *rig, unsigned space, bool all_bits)
{
    word_list classes = rig_classes(rig, space), all = list_coordinates(rig, space, all_bits);
    assert_int_equal((space == GPU_RESULTS ? classes : all).count * 8 * space_bytes(space),
                     rig->survey.spaces[space].size);
    struct endings *pruned = rig_run(rig, ENGINE_FAST, space, classes.items, classes.count),
                   *whole = rig_run(rig, ENGINE_PLAIN, space, all.items, all.count);
    size_t failing = 0;
    for (size_t i = 0; i < all.count; i++) {
        const struct word *one = &all.items[i];
        struct endings expected = {0};
        size_t holders = 0;
        for (size_t j = 0; j < classes.count; j++)
            if (classes.items[j].location == one->location &&
                classes.items[j].cycle - one->cycle < classes.items[j].weight) {
                expected = pruned[j];
                holders++;
            }
        assert_in_range(holders, 0, 1);
        assert_int_equal(endings_differ(&whole[i], &expected) & one->bits, 0);
        failing += endings_with(&whole[i], one->bits, OUTCOME_MASKED) != one->bits;
    }
    assert_true(failing > 0);
    free(whole);
    free(pruned);
    free(all.items);
    free(classes.items);
}

static void compare_all_scans(struct rig *rig, bool all_bits)
{
    for (unsigned space = 0; space < GPU_SPACE_COUNT; space++)
        compare_scans(rig, space, all_bits);
    rig_finish(rig);
}

/* One block after another in the same registers; two warps a block; two multiprocessors. */
static void a_pruned_scan_equals_a_scan_of_every_bit(void **state)
{
    (void)state;
    static const char *const shapes[] = {
        "'lanes': 2, 'multiprocessors': 1, 'vector_registers': 5",
        "'lanes': 1, 'multiprocessors': 1, 'vector_registers': 9",
        "'lanes': 3, 'multiprocessors': 2, 'vector_registers': 4",
    };
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        char *keys = format_text("{'machine': {'shared_memory': 8, %s}}", shapes[i]);
        struct rig rig;
        bench_assemble(&rig,
                       THREAD_IN_T0 "lui t1, 0xe0000; beq t0, zero, wait; sh a0, 2(t1)\n"
                                    "wait:" BARRIER "lw t0, 0(t1); amoadd.w zero, t0, (a0);" RETURN,
                       2, 2, keys);
        compare_all_scans(&rig, true);
        free(keys);
    }
}

static void a_pruned_scan_of_compiled_kernels_equals_a_whole_one(void **state)
{
    (void)state;
    struct rig rig;
    bench_init(&rig, "narrow",
               "{'machine': {'lanes': 3, 'multiprocessors': 1, 'warp_slots': 1, "
               "'vector_registers': 14, 'shared_memory': 12}}");
    compare_all_scans(&rig, false);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lanes_meet_after_a_branch_a_loop_and_a_call),
        cmocka_unit_test(the_profile_is_that_of_the_schedule),
        cmocka_unit_test(a_thread_that_a_fault_leads_past_a_barrier_hangs_its_block),
        cmocka_unit_test(a_pruned_scan_equals_a_scan_of_every_bit),
        cmocka_unit_test(a_pruned_scan_of_compiled_kernels_equals_a_whole_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
