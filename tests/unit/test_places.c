/* The names of a program's memory. */
#include "tests/support/check.h"
#include "tests/support/rig.h"

static const char *variable_at(const struct rig *rig, uint64_t address)
{
    const struct space *space = &rig->survey.spaces[RIG_MEMORY];
    size_t i = space->place_count - 1;
    while (space->places[i].first > address)
        i--;
    return space->places[i].variable ? space->places[i].variable : "nothing";
}

static void memory_is_variables_stack_and_heap(void **state)
{
    (void)state;
    struct rig rig;
    /* The second half of `li` lowers sp here, and so does the switch to another stack. */
    rig_init(&rig,
             "li sp, 0x40f00; addi sp, sp, -16; sw sp, 0(sp); li t0, 48; sub sp, sp, t0\n"
             "li t0, 0x40400; addi sp, t0, 0; addi sp, sp, -32\n"
             "li a0, 0; li a7, 93; ecall\n"
             ".data; first: .word 1; .word 2; second: .byte 3",
             rig_keys("{'machine': {'memory': [{'start': 65536, 'size': 4096, 'access': 'rx'}, "
                      "{'start': 262144, 'size': 8192, 'access': 'rw'}]}}"));
    static const struct {
        uint64_t address;
        const char *name;
    } expected[] = {
        {0x10000, "(.text)"}, {0x40000, "first"},   {0x40007, "first"},   {0x40008, "second"},
        {0x40010, "(heap)"},  {0x403df, "(heap)"},  {0x403e0, "(stack)"}, {0x403ff, "(stack)"},
        {0x40400, "(heap)"},  {0x40ebf, "(heap)"},  {0x40ec0, "(stack)"}, {0x40eff, "(stack)"},
        {0x40f00, "(heap)"},  {0x42000, "nothing"}, {0x10fff, "nothing"},
    };
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_string_equal(variable_at(&rig, expected[i].address), expected[i].name);
    rig_finish(&rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(memory_is_variables_stack_and_heap)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
