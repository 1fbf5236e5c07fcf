/* Whole campaigns: the same results however they are run, stopped and continued. */
#include <glob.h>
#include <signal.h>
#include <unistd.h>

#include "common/file.h"
#include "common/setting.h"
#include "tests/support/fleet.h"
#include "tests/support/guests.h"

static void write_four_spaces(unsigned rounds, const char *sampling)
{
    write_checksum_program("a.elf", rounds);
    char *text = format_text(
        "program: a.elf\nfaults: {spaces: [registers, memory, results, pc]}\nsampling: %s\n",
        sampling);
    write_text("a.yaml", text);
    free(text);
}

static void results_do_not_depend_on_jobs_or_engine(void **state)
{
    static const char *const samplings[] = {"{method: raw, samples: 3000}", "{method: exhaustive}"};
    for (size_t i = 0; i < COUNT_OF(samplings); i++) {
        write_four_spaces(40, samplings[i]);
        run_output(upset(*state, "run", "a.yaml", "--jobs", "1"));
        run_output(upset(*state, "run", "a.yaml", "--jobs", "3", "--db", "three.db"));
        run_output(upset(*state, "run", "a.yaml", "--engine", "plain", "--db", "plain.db"));
        assert_rows("a.db",
                    "SELECT campaign, model, state, golden_cycles, length(uuid) FROM campaigns",
                    "a|cpu|finished|296|36\n");
        assert_rows("a.db", "SELECT DISTINCT outcome FROM totals WHERE estimate > 0 ORDER BY 1",
                    "crash\ndetected\nhang\nmasked\nsdc\n");
        assert_results_add_up("a.db");
        assert_same_results("a.db", "three.db");
        assert_same_results("a.db", "plain.db");
        assert_int_equal(unlink("a.db") + unlink("three.db") + unlink("plain.db"), 0);
    }
}

static void run_prints_the_report_and_the_report_has_the_totals(void **state)
{
    write_four_spaces(200, "{samples: 500}");
    const char *text = run_output(upset(*state, "run", "a.yaml"));
    assert_string_equal(text, run_output(upset(*state, "report", "a.db")));
    assert_contains(text, "program vulnerability factor");
    assert_fits_page(text);

    json_t *report = run_json(upset(*state, "run", "a.yaml", "--format", "json"));
    json_t *totals =
        run_json(upset(*state, "sql", "a.db", "--format", "json",
                       "SELECT outcome, samples, estimate, low, high, standard_error FROM totals"));
    json_t *spaces =
        json_object_get(json_array_get(json_object_get(report, "campaigns"), 0), "spaces");
    json_t *outcomes = json_array();
    for (size_t i = 0; i < json_array_size(spaces); i++) {
        json_array_extend(outcomes, json_object_get(json_array_get(spaces, i), "outcomes"));
        assert_int_equal(setting_integer(json_array_get(spaces, i), "samples"), 500);
    }
    assert_int_equal(json_array_size(outcomes), 4 * 7);
    assert_true(json_equal(outcomes, totals));
    json_decref(outcomes);
}

static void running_again_continues(void **state)
{
    static const char work[] = "SELECT uuid, sum(experiments) FROM workers GROUP BY 1";
    write_four_spaces(400, "{samples: 2000}");
    run_output(upset(*state, "run", "a.yaml", "--db", "once.db"));
    run_output(upset(*state, "run", "a.yaml", "--set", "sampling.samples=700"));
    char *campaigns = database_rows("a.db", "SELECT uuid FROM campaigns");
    run_output(upset(*state, "run", "a.yaml"));
    assert_rows("a.db", "SELECT uuid FROM campaigns", campaigns);
    assert_same_results("once.db", "a.db");

    char *before = database_rows("a.db", work);
    run_output(upset(*state, "run", "a.yaml"));
    run_output(upset(*state, "resume", "a.db"));
    assert_rows("a.db", work, before);
    free(before);
    free(campaigns);
}

static struct run *start_and_hold(struct scene *scene, const char *jobs, const char *condition)
{
    ration_results(scene);
    struct run *run = upset_start(scene, "run", "a.yaml", "--engine", "plain", "--jobs", jobs);
    run_wait_for_sql(run, "a.db", condition);
    return run;
}

static void stop_and_resume(struct scene *scene, int signal, const char *jobs,
                            const char *condition)
{
    run_output(upset(scene, "run", "a.yaml", "--db", "whole.db"));
    struct run *run = start_and_hold(scene, jobs, condition);
    assert_contains(run_output(upset(scene, "report", "a.db")), "is still running");
    assert_refusal(upset(scene, "resume", "a.db"), "another coordinator");
    assert_int_equal(run_kill(run, signal)->status, 128 + signal);
    lift_ration(scene);
    assert_contains(run_output(upset(scene, "report", "a.db")), "was interrupted");
    assert_true(database_holds("a.db", condition));

    assert_int_equal(unlink("a.yaml") + unlink("a.elf"), 0);
    assert_lacks(run_output(upset(scene, "resume", "a.db", "--engine", "fast")), "partial");
    assert_int_equal(access("a.db-wal", F_OK), -1);
    assert_same_results("whole.db", "a.db");
    assert_results_add_up("a.db");
}

static void samples_survive_kill_9(void **state)
{
    write_four_spaces(2000, "{samples: 12000}");
    stop_and_resume(*state, SIGKILL, "1", "SELECT sum(samples_done) FROM progress");
}

static void a_scan_survives_kill_9(void **state)
{
    write_four_spaces(300, "{method: exhaustive}");
    stop_and_resume(*state, SIGKILL, "2", UNDER_WAY);
}

static void an_interrupt_can_be_resumed(void **state)
{
    write_four_spaces(2000, "{samples: 10000}");
    stop_and_resume(*state, SIGINT, "2", UNDER_WAY);
}

/* Returns how many sockets of other kinds the process has. */
static size_t assert_no_tcp_socket(pid_t pid, const char *tcp_tables)
{
    char *pattern = format_text("/proc/%d/fd/*", pid);
    glob_t links = {0};
    size_t sockets = 0;
    glob(pattern, 0, NULL, &links);
    for (size_t i = 0; i < links.gl_pathc; i++) {
        char target[64] = "";
        if (readlink(links.gl_pathv[i], target, sizeof target - 1) < 0 ||
            strncmp(target, "socket:[", strlen("socket:[")) != 0)
            continue;
        char *inode = format_text(" %lu ", strtoul(strchr(target, '[') + 1, NULL, 10));
        assert_lacks(tcp_tables, inode);
        free(inode);
        sockets++;
    }
    globfree(&links);
    free(pattern);
    return sockets;
}

static void a_local_run_has_no_tcp_socket(void **state)
{
    write_four_spaces(300, "{method: exhaustive}");
    struct run *run = start_and_hold(*state, "2", "SELECT count(*) = 2 FROM workers");
    struct buffer tables = {0};
    struct error error;
    assert_true(file_read("/proc/net/tcp", SIZE_MAX, &tables, &error));
    file_read("/proc/net/tcp6", SIZE_MAX, &tables, &error); /* absent without IPv6 */
    assert_true(assert_no_tcp_socket(run->pid, buffer_text(&tables)) > 0);
    pid_t first = (pid_t)database_value("a.db", "SELECT min(pid) FROM workers");
    pid_t second = (pid_t)database_value("a.db", "SELECT max(pid) FROM workers");
    assert_true(assert_no_tcp_socket(first, buffer_text(&tables)) > 0);
    assert_true(assert_no_tcp_socket(second, buffer_text(&tables)) > 0);
    buffer_finish(&tables);
}

static void hostile_names_stay_text(void **state)
{
#define NAME "=$(touch b) `touch b`'\"; DROP TABLE word; --%s%n"
    static const char program[] = NAME ".elf";
    write_checksum_program(program, 3);
    assert_contains(run_output(upset(*state, "run", program)), "Campaign " NAME "\n");
    assert_rows(NAME ".db", "SELECT DISTINCT campaign FROM experiments", NAME "\n");
    assert_int_equal(access("b", F_OK), -1);
    run_output(upset(*state, "run", program, "--db", "file:a?mode=memory"));
    assert_same_results(NAME ".db", "./file:a?mode=memory");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(results_do_not_depend_on_jobs_or_engine),
        scene_test(run_prints_the_report_and_the_report_has_the_totals),
        scene_test(running_again_continues),
        scene_test(samples_survive_kill_9),
        scene_test(a_scan_survives_kill_9),
        scene_test(an_interrupt_can_be_resumed),
        scene_test(a_local_run_has_no_tcp_socket),
        scene_test(hostile_names_stay_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
