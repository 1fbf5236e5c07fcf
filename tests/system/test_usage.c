/* The command line: help for every command, and one message for each mistake. */
#include <stdlib.h>

#include "coordinator/cli/commands.h"
#include "tests/support/scene.h"

static void every_command_has_help(void **state)
{
    struct scene *scene = *state;
    const char *overview = run_output(upset(scene, "--help"));
    assert_fits_page(overview);
    for (const struct command *const *command = commands; *command; command++) {
        const char *name = (*command)->name, *page = run_output(upset(scene, name, "--help"));
        assert_contains(overview, name);
        assert_contains(page, "Usage: upset");
        assert_contains(page, "Example");
        assert_fits_page(page);
        for (const struct flag *flag = (*command)->flags; flag && flag->name; flag++)
            assert_contains(page, flag->name);
        assert_string_equal(run_output(upset(scene, "help", name)), page);
    }
}

static void the_version_is_the_projects(void **state)
{
    assert_string_equal(run_output(upset(*state, "--version")), "upset " UPSET_VERSION "\n");
}

static void mistakes_are_named(void **state)
{
    struct scene *scene = *state;
    scene_refuses(scene, "name a command", (const char *[]){NULL});
    assert_refuses(scene, "the nearest is 'report'", "reprot");
    assert_refuses(scene, "the nearest is 'exec'", "help", "exce");
    assert_refuses(scene, "'\\x1b[2J'", "\033[2J");
    assert_refuses(scene, "the nearest is --format", "report", "a.db", "--fromat=json");
    assert_refuses(scene, "the nearest is --format", "report", "a.db", "-format");
    assert_refuses(scene, "--format needs a value", "report", "a.db", "--format");
    assert_refuses(scene, "--output needs a value", "report", "a.db", "--output", "--format=json");
    assert_refuses(scene, "more than once", "report", "a.db", "--format=json", "--format=text");
    assert_refuses(scene, "text, json or csv, not 'xml'", "sql", "a.db", "x", "--format", "xml");
    assert_refuses(scene, "sql needs DB QUERY", "sql", "a.db");
    assert_refuses(scene, "'b.db' is one argument too many", "report", "a.db", "b.db");
    assert_refuses(scene, "cannot open --help", "report", "--", "--help");
}

static void a_failed_write_is_an_error(void **state)
{
    struct run *run = run_wait(scene_start(*state, "/dev/full", (const char *[]){"--help", NULL}));
    assert_int_equal(run->status, 1);
    assert_contains(buffer_text(&run->err), "standard output: No space left");
}

/* SIGPIPE is ignored here, as it is in the commands that run campaigns. */
static void a_closed_pipe_ends_a_command_quietly(void **state)
{
    static const char *const scripts[] = {"upset --help", "upset run --help"};
    for (size_t i = 0; i < COUNT_OF(scripts); i++) {
        char *script = format_text(
            "mkfifo pipe; exec 8<>pipe 9>pipe 8<&-; rm pipe; trap '' PIPE; %s >&9", scripts[i]);
        struct run *run = run_wait(shell_start(*state, script));
        free(script);
        assert_int_equal(run->status, 1);
        assert_string_equal(buffer_text(&run->err), "");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(every_command_has_help),
        scene_test(the_version_is_the_projects),
        scene_test(mistakes_are_named),
        scene_test(a_failed_write_is_an_error),
        scene_test(a_closed_pipe_ends_a_command_quietly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
