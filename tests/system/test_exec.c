/* upset exec. */
#include "common/setting.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

#define EXIT_WITH(status) "li a0, " #status "; li a7, 93; ecall"

static void output_and_status_are_the_guests(void **state)
{
    write_printing_program("out.elf", 1, "\033raw\xff", EXIT_WITH(0));
    assert_string_equal(run_output(upset(*state, "exec", "out.elf")), "\033raw\xff");
    write_printing_program("err.elf", 2, "oh\n", EXIT_WITH(42));
    struct run *run = upset(*state, "exec", "err.elf");
    assert_int_equal(run->status, 42);
    assert_int_equal(run->out.size, 0);
    assert_string_equal(buffer_text(&run->err), "oh\n");
}

static void json_has_the_whole_run(void **state)
{
    write_printing_program("a.elf", 2, "oh\n", EXIT_WITH(0));
    const json_t *result = run_json(upset(*state, "exec", "a.elf", "--format=json"));
    assert_string_equal(setting_text(result, "stdout"), "");
    assert_string_equal(setting_text(result, "stderr"), "oh\n");
    assert_int_equal(setting_integer(result, "golden_cycles"), 14);
    assert_true(json_is_integer(json_object_get(result, "exit_status")));
}

static void a_failed_run_still_shows_its_output(void **state)
{
    write_printing_program("a.elf", 1, "so far", "ebreak");
    struct run *run = upset(*state, "exec", "a.elf");
    assert_int_equal(run->status, 2);
    assert_string_equal(buffer_text(&run->out), "so far");
    assert_contains(buffer_text(&run->err), "pc 0x10024");
    run = upset(*state, "exec", "a.elf", "--set", "machine.max_cycles=3");
    assert_refusal(run, "never ends");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(output_and_status_are_the_guests),
        scene_test(json_has_the_whole_run),
        scene_test(a_failed_run_still_shows_its_output),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
