/* The names of ISAs, and that the fast engine equals the plain one on random programs with every
 * extension, with interrupts and with handled exceptions. An argument multiplies their number. */
#include <inttypes.h>

#include "tests/support/check.h"
#include "tests/support/dice.h"
#include "tests/support/generator.h"
#include "tests/support/rig.h"
#include "worker/models/riscv/isa.h"

static uint64_t effort = 1;

static void names_are_read_as_users_and_compilers_write_them(void **state)
{
    (void)state;
    static const char *const names[][2] = {
        {"rv32im", "rv32im"},
        {"RV32GC", "rv32imafdc_zicsr_zifencei"},
        {"rv32i2p0_m2p0", "rv32im_zicsr_zifencei"},
        {"rv32i2p1_m2p0_a2p1_c2p0_zicsr2p0_zmmul1p0_zaamo1p0_zalrsc1p0_zca1p0", "rv32imac_zicsr"},
        {"rv32e2p0_c2", "rv32ec"},
        {"rv32id", "rv32ifd_zicsr"},
        {"rv32imcZicsr", "rv32imc_zicsr"},
        {"rv32i_zaamo_zalrsc_zca", "rv32iac"},
        {"rv32ifdc_zifencei_zmmul_zalrsc", "rv32ifdc_zicsr_zifencei_zmmul_zalrsc"},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        unsigned isa = 0, again = 0;
        struct error error;
        assert_true(isa_parse(names[i][0], &isa, &error));
        assert_string_equal(isa_name(isa).text, names[i][1]);
        assert_true(isa_parse(names[i][1], &again, &error));
        assert_int_equal(again, isa);
    }
}

static void what_is_not_supported_is_named(void **state)
{
    (void)state;
    static const char *const names[][2] = {
        {"rv64gc", "'rv64gc'"},
        {"rv32", "'rv32'"},
        {"", "''"},
        {"rv32imv", "'v'"},
        {"rv32i2p1_zba1p0_zbb1p0", "'zba'"},
        {"rv32i_zve32x1p0", "'zve32x'"},
        {"rv32i_xtheadba", "'xtheadba'"},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        unsigned isa = 0;
        struct error error;
        assert_false(isa_parse(names[i][0], &isa, &error));
        assert_contains(error.text, names[i][1]);
    }
}

/* The fast engine runs all classes, so that convoys are full; the plain one checks some of them.
 * Returns a bit for each outcome among those. */
static unsigned compare_engines(struct rig *rig, enum rig_space space, const struct recipe *recipe)
{
    enum { CHECKS = 300 };
    struct dice dice = {recipe->seed};
    word_list words = rig_classes(rig, space);
    struct endings *fast = rig_run(rig, ENGINE_FAST, space, words.items, words.count);
    unsigned outcomes = 0;
    for (unsigned i = 0; i < CHECKS && words.count; i++) {
        size_t which = dice_roll(&dice, words.count);
        struct word word = words.items[which];
        unsigned bit = dice_roll(&dice, count_bits(word.bits));
        word.bits = 1U << bit;
        struct endings *plain = rig_run(rig, ENGINE_PLAIN, space, &word, 1);
        if (endings_differ(plain, &fast[which]) & word.bits)
            give_up("seed %" PRIu64 ", space %u, cycle %" PRIu64 ", location 0x%" PRIx64
                    ", bit %u: ending %u, not %u",
                    recipe->seed, space, word.cycle, word.location, bit,
                    endings_get(&fast[which], bit), endings_get(plain, bit));
        outcomes |= 1U << ending_outcome(endings_get(plain, bit));
        free(plain);
    }
    free(fast);
    free(words.items);
    return outcomes;
}

static void engines_agree_with_every_extension_and_with_traps(void **state)
{
    (void)state;
    static const char *const isas[] = {"rv32gc", "rv32emac_zicsr", "rv32imafc", "rv32g", "rv32gc"};
    unsigned outcomes = 0;
    for (uint64_t seed = 0; seed < 20 * effort; seed++) {
        struct recipe recipe = {
            .seed = seed,
            .isa = isas[seed % COUNT_OF(isas)],
            .snippets = 60,
            .repeats = 1,
            .patches_code = seed % 3 == 0,
            .interrupts = seed & 1,
            .exceptions = seed & 2,
        };
        struct buffer source = {0};
        struct rig rig;
        json_t *keys = generate_program(&recipe, &source);
        rig_init(&rig, buffer_text(&source), keys);
        for (enum rig_space space = RIG_REGISTERS; space <= RIG_PC; space++)
            outcomes |= compare_engines(&rig, space, &recipe);
        rig_finish(&rig);
        buffer_finish(&source);
    }
    assert_int_equal(outcomes | 1U << OUTCOME_TOLERABLE, low_bits(OUTCOME_COUNT));
}

int main(int argc, char **argv)
{
    if (argc > 1)
        effort = strtoull(argv[1], NULL, 10);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_are_read_as_users_and_compilers_write_them),
        cmocka_unit_test(what_is_not_supported_is_named),
        cmocka_unit_test(engines_agree_with_every_extension_and_with_traps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
