/* The command line: help for every command, and one message for each mistake. */
#include <stdlib.h>

#include "coordinator/cli/commands.h"
#include "tests/support/guests.h"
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
        bool several = strstr(strstr(page, "\n  upset ") + 1, "\n  upset ") != NULL;
        assert_contains(page, several ? "Examples:\n" : "Example:\n");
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
    assert_refuses(scene, "no command 'version'; `upset --help`", "version");
    assert_refuses(scene, "no option --json; see `upset report --help`", "report", "a.db",
                   "--json");
    assert_refuses(scene, "--format needs a value", "report", "a.db", "--format");
    assert_refuses(scene, "--output needs a value", "report", "a.db", "--output", "--format=json");
    assert_refuses(scene, "more than once", "report", "a.db", "--format=json", "--format=text");
    assert_refuses(scene, "text, json or csv, not 'xml'", "sql", "a.db", "x", "--format", "xml");
    assert_refuses(scene, "sql needs DB QUERY", "sql", "a.db");
    assert_refuses(scene, "'b.db' is one argument too many", "report", "a.db", "b.db");
    assert_refuses(scene, "'x' is one argument too many", "--version", "x");
    assert_refuses(scene, "'x' is one argument too many", "help", "run", "x");
    assert_refuses(scene, "cannot open --help", "report", "--", "--help");
}

static void a_failed_write_is_an_error(void **state)
{
    struct run *run = run_wait(scene_start(*state, "/dev/full", (const char *[]){"--help", NULL}));
    assert_int_equal(run->status, 1);
    assert_contains(buffer_text(&run->err), "standard output: No space left");
}

/* Good command lines, in which @ stands for an input. */
static const char *const readers_of_databases[] = {
    "resume @",        "report @",
    "compare @ a.db",  "compare a.db @",
    "two-level @",     "protect @",
    "pvf @",           "replay @ --space pc --cycle 1 --location 0 --bit 2",
    "sql @ VALUES(1)", NULL};
static const char *const readers_of_campaigns[] = {"init @", "plan @",  "run @",
                                                   "exec @", "serve @", NULL};
static const char *const readers_of_tickets[] = {"status --ticket @", "cancel a --ticket @",
                                                 "submit a.elf --ticket @", NULL};
static const char *const readers_of_tables[] = {
    "two-level --apa @", "protect --blocks @",
    "pvf --base-cycles 9 --mispredict-cycles 9 --bias-map @", NULL};

/* In these, @ is an output. */
static const char *const writers[] = {"init a.elf --output @",
                                      "run a.elf --output @",
                                      "resume a.db --output @",
                                      "report a.db:a --output @",
                                      "compare a.db a.db --output @",
                                      "two-level a.db --output @",
                                      "protect a.db --output @",
                                      "pvf a.db --output @",
                                      "replay a.db --save-program @",
                                      "exec n.tflite --set inputs=i.npy --output @",
                                      NULL};

static void assert_line_refuses(struct scene *scene, const char *line, const char *file,
                                const char *part)
{
    char *copy = copy_text(line), *rest = copy;
    const char *words[16] = {0};
    for (size_t i = 0; rest; i++) {
        const char *word = strsep(&rest, " ");
        words[i] = strcmp(word, "@") == 0 ? file : word;
    }
    scene_refuses(scene, part, words);
    free(copy);
}

static void assert_all_refuse(struct scene *scene, const char *const *lines, const char *file,
                              const char *part)
{
    for (; *lines; lines++)
        assert_line_refuses(scene, *lines, file, part);
}

static void write_inputs(struct scene *scene)
{
    write_checksum_program("a.elf", 2);
    write_tiny_network();
    run_output(upset(scene, "run", "a.elf", "--set", "faults.spaces=pc", "--set",
                     "sampling.samples=9", "--jobs", "1"));
}

static void a_wrong_input_is_told_alike_by_all(void **state)
{
    struct scene *scene = *state;
    write_inputs(scene);
    const char *const *const kinds[] = {readers_of_databases, readers_of_campaigns,
                                        readers_of_tickets, readers_of_tables};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        assert_all_refuse(scene, kinds[i], "none", "none: No such file or directory");
        assert_all_refuse(scene, kinds[i], ".", ".: Is a directory");
        assert_all_refuse(scene, kinds[i], "", i < 2 ? "an argument is empty" : "needs a value");
    }
    assert_all_refuse(scene, readers_of_databases, "a.elf", "a.elf is not an SQLite database");
    assert_all_refuse(scene, readers_of_campaigns, "a.db", "a.db is a database");
    assert_all_refuse(scene, readers_of_tickets, "a.db", "a.db is not a ticket");
    assert_all_refuse(scene, readers_of_tables, "a.db", "a.db is not text");
    /* Opening a database for writing counts up a number in its header. */
    assert_refusal(upset(scene, "resume", "a.db:b"), "has no campaign 'b'; it has 'a'");
    for (const char *const *line = readers_of_databases + 1; *line; line++)
        assert_line_refuses(scene, *line, "a.db:b",
                            line[1] ? "has no campaign 'b'; it has 'a'" : "a whole database");
}

static bool has_flag(const struct command *command, const char *name)
{
    const struct flag *flag = command->flags;
    while (flag->name && strcmp(flag->name, name) != 0)
        flag++;
    return flag->name != NULL;
}

static void a_wrong_flag_is_told_alike_by_all(void **state)
{
    struct scene *scene = *state;
    for (const struct command *const *command = commands; *command; command++) {
        const char *name = (*command)->name, *words[8] = {name, "a", "a"};
        const char **flags = words + 1 + (*command)->least_operands;
        assert_refuses(scene, "has no option --colour", name, "--colour");
        flags[0] = NULL;
        if (has_flag(*command, "ticket") && !has_flag(*command, "listen"))
            scene_refuses(scene, "needs --ticket FILE; see `upset ", words);
        if (!has_flag(*command, "format"))
            continue;
        flags[0] = "--format=xml";
        flags[1] = has_flag(*command, "ticket")  ? "--ticket=t"
                   : has_flag(*command, "space") ? "--space=pc"
                                                 : NULL;
        scene_refuses(scene, "--format must be text", words);
        if ((*command)->most_operands == 1 && strstr((*command)->operands, "DB[:NAME]"))
            assert_true(has_flag(*command, "campaign"));
    }
}

static void no_output_takes_the_place_of_an_input(void **state)
{
    struct scene *scene = *state;
    write_inputs(scene);
    write_text("n.yaml", "{model: npu, network: n.tflite, inputs: i.npy}");
    assert_all_refuse(scene, writers, "a.db", "a.db would overwrite a database");
    assert_all_refuse(scene, writers, ".", "cannot write .: Is a directory");
    assert_all_refuse(scene, writers, "none/x", "cannot write none/x: No such file");
    for (const char *const *line = writers; *line; line++)
        if (strstr(*line, "a.db"))
            assert_line_refuses(scene, *line, "a.db-wal", "a.db-wal would overwrite a database");
    static const char *const runners[] = {"exec n.yaml --output @", "run n.yaml --output @", NULL};
    static const char *const inputs[] = {"./n.yaml", "n.tflite", "i.npy"};
    for (size_t i = 0; i < COUNT_OF(inputs); i++)
        assert_all_refuse(scene, runners, inputs[i], "which this command needs");
    assert_refuses(scene, "would overwrite n.db", "run", "n.yaml", "--output", "n.db");
    assert_refuses(scene, "would overwrite x", "run", "n.yaml", "--db", "x", "--output", "x");
}

static void a_run_writes_the_report_in_any_form(void **state)
{
    write_checksum_program("a.elf", 2);
    shell(*state, "upset run a.elf --output run.html; upset resume a.db --format csv > resume.csv\n"
                  "upset report a.db --format html | cmp - run.html\n"
                  "upset report a.db --format csv | cmp - resume.csv");
}

static void a_closed_pipe_ends_a_command_quietly(void **state)
{
    static const char *const lines[] = {"--help",
                                        "run --help",
                                        "init a.elf --output -",
                                        "exec a.elf",
                                        "plan a.elf",
                                        "resume a.db",
                                        "report a.db",
                                        "compare a.db a.db",
                                        "sql a.db 'SELECT 1'",
                                        "replay a.db --space pc --cycle 1 --location 0 --bit 2"};
    write_inputs(*state);
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        char *script =
            format_text("mkfifo pipe; exec 8<>pipe 9>pipe 8<&-; rm pipe; upset %s >&9", lines[i]);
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
        scene_test(a_wrong_input_is_told_alike_by_all),
        scene_test(a_wrong_flag_is_told_alike_by_all),
        scene_test(no_output_takes_the_place_of_an_input),
        scene_test(a_run_writes_the_report_in_any_form),
        scene_test(a_closed_pipe_ends_a_command_quietly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
