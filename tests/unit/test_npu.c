/* The accelerator, on the example network: test_npu NETWORK INPUTS MANUAL FAULTS-A-BLOCK */
#include "common/file.h"
#include "tests/support/check.h"
#include "tests/support/networks.h"
#include "worker/models/npu/target.h"

static char **arguments;

static void open_example(struct rig *rig, unsigned macs)
{
    network_open(rig, arguments[1], arguments[2], macs, ENGINE_FAST);
}

static void engines_agree(void **state)
{
    (void)state;
    size_t faults = strtoul(arguments[4], NULL, 10);
    uint32_t seen = 0;
    for (unsigned macs = 32; macs <= 256; macs *= 2) {
        struct rig rig;
        open_example(&rig, macs);
        seen |= assert_engines_agree(&rig, macs == 32 ? faults : faults / 8);
        rig_finish(&rig);
    }
    const enum ending endings[] = {
        ENDING_MASKED,   ENDING_TOLERABLE,         ENDING_SDC, CRASH_BAD_LOAD, CRASH_BAD_STORE,
        CRASH_BAD_FETCH, CRASH_ILLEGAL_INSTRUCTION};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        assert_true(seen >> endings[i] & 1);
}

static void an_engine_that_gave_up_goes_on_to_the_same_endings(void **state)
{
    (void)state;
    enum { FAULTS = 600 };
    struct rig rig;
    struct dice dice = {1};
    struct word words[FAULTS];
    open_example(&rig, 32);
    for (size_t i = 0; i < FAULTS; i++)
        words[i] = network_draw(&rig, 0, i % rig.survey.spaces[0].block_count, &dice);
    struct endings *steady = rig_run(&rig, ENGINE_FAST, 0, words, FAULTS),
                   *fitful = rig_run_fitfully(&rig, 0, words, FAULTS);
    assert_memory_equal(fitful, steady, FAULTS * sizeof *steady);
    free(steady);
    free(fitful);
    rig_finish(&rig);
}

/* No register is an ornament: each can change an outcome. */
static void every_register_matters(void **state)
{
    (void)state;
    struct rig rig;
    open_example(&rig, 32);
    const struct npu_target *target = rig.subject.target;
    struct dice dice = {1};
    for (size_t location = 0; location < target->cells.count; location++) {
        const struct cell *cell = &target->cells.items[location];
        uint32_t masked = 0;
        struct word word = {.location = location, .bits = (uint32_t)low_bits(cell->bits)};
        for (unsigned tries = 0; !cell->copy && (!tries || masked == word.bits); tries++) {
            if (tries == 5000)
                give_up("%s never matters", cell->about->name);
            word.cycle = dice_roll(&dice, rig.subject.golden.cycles);
            struct endings *endings = rig_run(&rig, ENGINE_FAST, 0, &word, 1);
            masked = endings_with(endings, word.bits, OUTCOME_MASKED);
            free(endings);
        }
    }
    rig_finish(&rig);
}

static enum ending ending_of(struct rig *rig, uint64_t cycle, const char *location, unsigned bit)
{
    struct coordinate at;
    struct fault_name name = {"flip-flops", location, true, cycle, bit};
    assert_true(rig->subject.model->locate(rig->subject.target, &name, &at, &rig->error));
    return rig_ending(rig, 0, at.cycle, at.location, at.bit);
}

static void faults_end_as_the_design_says(void **state)
{
    (void)state;
    struct rig rig;
    open_example(&rig, 32);
    const uint64_t setup = CONFIG_WORDS, feed = setup + 1;
    assert_int_equal(ending_of(&rig, 0, "dma.command_address", 2), CRASH_MISALIGNED_FETCH);
    assert_int_equal(ending_of(&rig, 0, "dma.command_address", 25), CRASH_BAD_FETCH);
    assert_int_equal(ending_of(&rig, 0, "reg.source", 25), ENDING_MASKED);
    assert_int_equal(ending_of(&rig, setup, "tsu.phase", 2), CRASH_ILLEGAL_INSTRUCTION);
    assert_int_equal(ending_of(&rig, setup, "dma.read_address", 24), ENDING_MASKED);
    assert_int_equal(ending_of(&rig, feed, "dma.read_address", 24), CRASH_BAD_LOAD);
    assert_int_equal(ending_of(&rig, feed, "dma.write_address", 24), CRASH_BAD_STORE);
    /* Pooling reads no weights, so 513 taps in depth stay within memory, and only take time. */
    const struct npu_target *target = rig.subject.target;
    const struct layer *pool = target->network.layers.items;
    while (pool->config.opcode != OPCODE_AVERAGE)
        pool++;
    assert_int_equal(ending_of(&rig, pool->first_cycle + setup, "reg.kernel_depth", 9),
                     ENDING_HANG);
    /* The first layer's opcode becomes STOP, and all scores of the second input stay 0. */
    uint64_t inference = setting_integer(rig.survey.profile, "accelerator.cycles_per_inference");
    assert_int_equal(ending_of(&rig, inference + setup, "reg.opcode", 1), ENDING_SDC);
    assert_int_equal(ending_of(&rig, setup, "reg.opcode", 1), ENDING_TOLERABLE);
    rig_finish(&rig);
}

struct walk {
    const struct rig *rig;
    uint64_t position, words;
};

static bool check_words(void *context, const struct word *words, size_t count)
{
    struct walk *walk = context;
    const struct subject *subject = &walk->rig->subject;
    for (const struct word *word = words; word < words + count; word++) {
        assert_int_equal(word->offset, walk->position);
        walk->position += count_bits(word->bits);
        struct word last = subject->model->word_at(subject->target, 0, walk->position - 1);
        assert_memory_equal(&last, word, sizeof last);
    }
    walk->words += count;
    return true;
}

static void words_tile_the_space(void **state)
{
    (void)state;
    struct rig rig;
    open_example(&rig, 32);
    const struct npu_target *target = rig.subject.target;
    struct walk walk = {&rig};
    assert_true(rig.subject.model->stream_classes(target, 0,
                                                  &(struct word_sink){check_words, &walk}, NULL));
    assert_int_equal(walk.position, rig.survey.spaces[0].size);
    assert_int_equal(walk.words, rig.subject.golden.cycles * target->cells.count);
    rig_finish(&rig);
}

static void the_manual_lists_every_register(void **state)
{
    (void)state;
    struct buffer manual = {0};
    struct error error;
    assert_true(file_read(arguments[3], JOB_FILE_LIMIT, &manual, &error));
    for (const struct flop_register *about = flop_registers; about->name; about++)
        assert_contains(buffer_text(&manual), about->name);
    buffer_finish(&manual);
}

/* In binary, such a product may come out just below the whole number that it is. */
static void hang_after_is_read_as_a_decimal(void **state)
{
    (void)state;
    struct rig rig;
    open_example(&rig, 64);
    for (uint64_t hundredths = 100; hundredths < 1000; hundredths++) {
        json_object_set_new(json_object_get(rig.job.settings, "outcomes"), "hang_after",
                            json_real((double)hundredths / 100));
        struct npu_target *target = rig.subject.model->load(&rig.job, &rig.error);
        assert_int_equal(target->cycle_limit, target->network.cycles * hundredths / 100);
        rig.subject.model->unload(target);
    }
    rig_finish(&rig);
}

int main(int count, char **words)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(engines_agree),
        cmocka_unit_test(an_engine_that_gave_up_goes_on_to_the_same_endings),
        cmocka_unit_test(every_register_matters),
        cmocka_unit_test(faults_end_as_the_design_says),
        cmocka_unit_test(hang_after_is_read_as_a_decimal),
        cmocka_unit_test(words_tile_the_space),
        cmocka_unit_test(the_manual_lists_every_register),
    };
    arguments = words;
    return count == 5 ? cmocka_run_group_tests(tests, NULL, NULL) : EXIT_FAILURE;
}
