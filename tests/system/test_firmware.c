/* Programs as people build them run with no campaign file. The arguments are `built` or `shared`,
 * and the folder with those programs. */
#include <stdio.h>
#include <unistd.h>

#include "tests/support/guests.h"
#include "tests/support/scene.h"

enum { SKIPPED = 77 };

static const char *folder;

static const char *path_of(const char *name)
{
    static char path[4096];
    snprintf(path, sizeof path, "%s/%s.elf", folder, name);
    return path;
}

static void expect_exec(const struct run *run, int status, const char *output)
{
    assert_string_equal(buffer_text(&run->err), "");
    assert_string_equal(buffer_text(&run->out), output);
    assert_int_equal(run->status, status);
}

static const char *query(struct scene *scene, const char *database, const char *text)
{
    return run_output(upset(scene, "sql", database, text, "--format=csv"));
}

/* Both engines finish a campaign with the same experiments, and the report tells of the board. */
static void expect_campaign(struct scene *scene, const char *name, const char *end)
{
    static const char all[] = "SELECT space, location, bit, cycle, outcome FROM experiments "
                              "ORDER BY 1, 2, 3, 4";
    const char *report = run_output(upset(scene, "run", path_of(name), "--db=fast.db", "--jobs=1",
                                          "--set=sampling.samples=40"));
    assert_contains(report, "Memory map");
    assert_contains(run_output(upset(scene, "report", "fast.db", "--format=json")), end);
    assert_contains(query(scene, "fast.db", "SELECT state FROM campaigns"), "finished");
    run_output(upset(scene, "run", path_of(name), "--db=plain.db", "--jobs=1", "--engine=plain",
                     "--set=sampling.samples=40"));
    assert_string_equal(query(scene, "fast.db", all), query(scene, "plain.db", all));
    assert_true(unlink("fast.db") == 0 && unlink("plain.db") == 0);
}

static void every_build_prints_stops_and_takes_faults(void **state)
{
    static const char *const builds[][2] = {
        {"default", "in a loop after main"},   {"default-stripped", "in a loop after main"},
        {"hosted-stripped", "by semihosting"}, {"semihost", "by semihosting"},
        {"virt", "by the test finisher"},      {"spike", "by tohost"},
        {"linux", "by an exit call"},
    };
    for (size_t i = 0; i < COUNT_OF(builds); i++) {
        expect_exec(upset(*state, "exec", path_of(builds[i][0])), 3, "sum 34650 input 0\n");
        expect_campaign(*state, builds[i][0], builds[i][1]);
    }
}

static void only_the_campaigns_input_can_be_opened(void **state)
{
    write_text("input.txt", "42\n");
    struct digest before = folder_digest();
    expect_exec(upset(*state, "exec", path_of("file")), 3, "sum 34650 input -1\n");
    expect_exec(upset(*state, "exec", path_of("file"), "--set=input=input.txt"), 3,
                "sum 34650 input 42\n");
    assert_string_equal(folder_digest().text, before.text);
}

/* Adds the lines that a refusal ends with to a campaign for this program. */
static void follow_advice(const struct run *run, const char *program)
{
    const char *lines = strstr(buffer_text(&run->err), "\nmachine:\n");
    assert_int_equal(run->status, 2);
    assert_non_null(lines);
    char *campaign = format_text("program: %s%s", program, lines);
    write_text("a.yaml", campaign);
    free(campaign);
}

static void the_lines_in_a_message_make_the_program_run(void **state)
{
    write_program("a.elf", "addi sp, sp, -16; li t0, 0x40011000; sw t0, 0(t0)\n"
                           "auipc t0, 0; sw t0, -4(t0)\n"
                           "li t0, 0x10000000; addi t1, zero, 33; sb t1, 0(t0); sw t1, 0(sp)\n"
                           "done: jal zero, done");
    follow_advice(upset(*state, "exec", "a.elf"), "a.elf");
    follow_advice(upset(*state, "exec", "a.yaml"), "a.elf");
    struct run *run = upset(*state, "exec", "a.yaml");
    assert_contains(buffer_text(&run->err), "machine:\n  end: 0x1002c");
    expect_exec(upset(*state, "exec", "a.yaml", "--set=machine.end=0x1002c"), 0, "!");
}

static void the_shared_programs_print_their_line_and_take_faults(void **state)
{
    static const char *const builds[][2] = {
        {"ordinary-rv32imac", "by semihosting"},
        {"ordinary-rv32imafdc", "by semihosting"},
        {"ordinary-rv32emac-stripped", "by semihosting"},
        {"ordinary-default-link", "in a loop after main"},
    };
    for (size_t i = 0; i < COUNT_OF(builds); i++) {
        expect_exec(upset(*state, "exec", path_of(builds[i][0])), 0,
                    "median 0.012192 rms 0.333257277 comparisons 1449\n");
        expect_campaign(*state, builds[i][0], builds[i][1]);
    }
}

int main(int count, char **arguments)
{
    if (count != 3)
        return EXIT_FAILURE;
    folder = arguments[2];
    if (access(folder, R_OK) != 0)
        return SKIPPED;
    const struct CMUnitTest built[] = {
        scene_test(every_build_prints_stops_and_takes_faults),
        scene_test(only_the_campaigns_input_can_be_opened),
        scene_test(the_lines_in_a_message_make_the_program_run),
    };
    const struct CMUnitTest shared[] = {
        scene_test(the_shared_programs_print_their_line_and_take_faults),
    };
    return strcmp(arguments[1], "shared") == 0 ? cmocka_run_group_tests(shared, NULL, NULL)
                                               : cmocka_run_group_tests(built, NULL, NULL);
}
