/* The cpu model's results by group and manifestation, on random programs. */
#include "tests/support/check.h"
#include "tests/support/generator.h"
#include "tests/support/rig.h"
#include "worker/models/cpu/plain.h"
#include "worker/models/riscv/groups.h"

static void operations_have_their_groups(void **state)
{
    (void)state;
    static const struct {
        enum op op;
        enum group group;
    } cases[] = {
        {OP_ADDI, GROUP_IADD},   {OP_SRA, GROUP_IADD},      {OP_FCVT_W_S, GROUP_IADD},
        {OP_FSUB_S, GROUP_FADD}, {OP_FCVT_S_W, GROUP_FADD}, {OP_MULH, GROUP_IMAD},
        {OP_REMU, GROUP_IMAD},   {OP_FMUL_S, GROUP_FFMA},   {OP_FNMADD_D, GROUP_FFMA},
        {OP_LBU, GROUP_LDS},     {OP_FLW, GROUP_LDS},       {OP_SLTIU, GROUP_ISETP},
        {OP_FLE_S, GROUP_ISETP}, {OP_BGEU, GROUP_BRA},      {OP_JALR, GROUP_BRA},
        {OP_SW, GROUP_NONE},     {OP_ECALL, GROUP_NONE},    {OP_AMOADD_W, GROUP_NONE},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_int_equal(group_of(cases[i].op), cases[i].group);
}

static void manifestations_change_what_they_say(void **state)
{
    (void)state;
    const struct fault_model model = {.float_width = 64, .pairs.count = 1};
    const uint64_t boxed = 0xffffffff12345678;
    static const uint64_t expected[][2] = {{3, 0xffffffff12345670},
                                           {WORD_BITS + 30, 0xffffffffd2345678},
                                           {3 * (uint64_t)WORD_BITS, 0xffffffff00000000}};
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        struct fault fault =
            fault_at(&model, SPACE_RESULTS, 7, X_REGISTERS + 1, (unsigned)expected[i][0]);
        assert_int_equal(fault.cycle, 8);
        assert_int_equal(fault_corrupt(&fault, boxed), expected[i][1]);
    }
    uint64_t flipped = 0;
    for (unsigned cycle = 0; cycle < 1000; cycle++)
        flipped |= fault_at(&model, SPACE_RESULTS, cycle, DESTINATION_DOUBLE, cycle % 32).flip;
    assert_int_equal(flipped, UINT64_MAX);
}

struct scan {
    struct rig rig;
    word_list classes;
    struct endings *endings; /* from the fast engine */
    uint64_t coordinates, pruned;
    unsigned outcomes;
};

/* The plain engine, which knows nothing of classes, against the pruned scan. */
static void check_coordinate(struct scan *scan, const struct coordinate *at)
{
    const struct target *target = scan->rig.subject.target;
    struct fault fault = fault_at(&target->faults, SPACE_RESULTS, at->cycle, at->location, at->bit);
    enum ending plain = ENDING_MASKED, fast = ENDING_MASKED;
    assert_true(plain_run(target, &fault, &plain, NULL));
    size_t found = 0;
    for (size_t i = 0; i < scan->classes.count; i++) {
        const struct word *word = &scan->classes.items[i];
        if (word->cycle == at->cycle && word->first_bit == at->bit / WORD_BITS * WORD_BITS) {
            assert_int_equal(word->location, at->location);
            fast = endings_get(&scan->endings[i], at->bit % WORD_BITS);
            found++;
        }
    }
    assert_in_range(found, 0, 1);
    assert_int_equal(fast, plain);
    scan->pruned += !found;
    scan->outcomes |= 1U << ending_outcome(plain);
}

static void check_cycle(struct scan *scan, uint64_t cycle)
{
    const struct subject *subject = &scan->rig.subject;
    for (enum manifestation way = 0; way < MANIFESTATION_COUNT; way++) {
        struct fault_name name = {"results", NULL, true, cycle, (uint64_t)way * WORD_BITS};
        struct coordinate at = {0};
        if (!subject->model->locate(subject->target, &name, &at, &scan->rig.error))
            continue;
        for (unsigned fault = 0; fault < manifestation_faults(way); fault++, at.bit++)
            check_coordinate(scan, &at);
        scan->coordinates += manifestation_faults(way);
    }
}

/* Each word has a stretch of its own, in the block of its manifestation. */
static uint64_t check_tiling(const word_list *classes, const struct space *space)
{
    bool *taken = allocate(space->size, sizeof *taken);
    uint64_t live = 0;
    for (size_t i = 0; i < classes->count; i++) {
        const struct word *word = &classes->items[i];
        const struct block *block = space->blocks;
        uint64_t end = block->size, length = count_bits(word->bits);
        while (end <= word->offset)
            end += (++block)->size;
        assert_true(word->offset + length <= end && end <= space->size);
        assert_contains(block->name, manifestation_names[word->first_bit / WORD_BITS]);
        assert_null(memchr(taken + word->offset, true, length));
        memset(taken + word->offset, true, length);
        live += length;
    }
    free(taken);
    return live;
}

static void a_pruned_fast_scan_equals_a_plain_scan_of_everything(void **state)
{
    (void)state;
    unsigned outcomes = 0;
    uint64_t pruned = 0;
    for (uint64_t seed = 0; seed < RECIPE_KINDS; seed++) {
        struct recipe recipe = recipe_of_kind(seed);
        recipe.snippets = 10;
        struct buffer source = {0};
        struct scan scan = {0};
        json_t *keys = generate_program(&recipe, &source);
        json_t *more = rig_keys("{'faults': {'spaces': ['results'], 'pairs': ['all']}}");
        json_object_update_recursive(keys, more);
        json_decref(more);
        rig_init(&scan.rig, buffer_text(&source), keys);
        scan.classes = rig_classes(&scan.rig, 0);
        scan.endings = rig_run(&scan.rig, ENGINE_FAST, 0, scan.classes.items, scan.classes.count);
        for (uint64_t cycle = 0; cycle < scan.rig.subject.golden.cycles; cycle++)
            check_cycle(&scan, cycle);
        assert_int_equal(check_tiling(&scan.classes, &scan.rig.survey.spaces[0]),
                         scan.coordinates - scan.pruned);
        outcomes |= scan.outcomes;
        pruned += scan.pruned;
        free(scan.endings);
        free(scan.classes.items);
        rig_finish(&scan.rig);
        buffer_finish(&source);
    }
    assert_true(pruned && outcomes >> OUTCOME_SDC & 1 && outcomes >> OUTCOME_CRASH & 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operations_have_their_groups),
        cmocka_unit_test(manifestations_change_what_they_say),
        cmocka_unit_test(a_pruned_fast_scan_equals_a_plain_scan_of_everything),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
