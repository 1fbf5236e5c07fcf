/* upset replay: the stories of small cases that can be worked out by hand, and its refusals. */
#include <signal.h>
#include <stdio.h>

#include "common/file.h"
#include "common/setting.h"
#include "tests/support/database.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

/* Prints "AB". The number after each line is its first cycle. */
static const char program[] = "start: li a1, text\n"                   /* 0 */
                              "lbu t0, 0(a1)\n"                        /* 2 */
                              "addi t1, t0, 1\n"                       /* 3 */
                              "sb t1, 1(a1)\n"                         /* 4 */
                              "addi t2, zero, 0; andi t2, t2, 1\n"     /* 5 */
                              "bne t2, zero, leave\n"                  /* 7 */
                              "li a0, 1; li a2, 2; li a7, 64; ecall\n" /* 8 */
                              "leave: li a0, 0; li a7, 93; ecall\n"    /* 15 */
                              ".data\ntext: .byte 65; .byte 0";

static void scan(struct scene *scene, const char *setting)
{
    write_program("a.elf", program);
    run_output(upset(scene, "run", "a.elf", "--jobs=1", "--set", "sampling.method=exhaustive",
                     "--set", setting));
    assert_int_equal(rename("a.elf", "moved"), 0);
}

#define SOME_SPACES "faults.spaces=[registers, memory, results, pc, code, skip]"
#define replay(scene, ...) run_json(upset(scene, "replay", "a.db", "--format=json", __VA_ARGS__))

static void assert_text(const json_t *object, const char *key, const char *expected)
{
    assert_non_null(setting_text(object, key));
    assert_string_equal(setting_text(object, key), expected);
}

static void assert_steps(const json_t *story, const char *expected)
{
    struct buffer text = {0};
    const json_t *steps = json_object_get(story, "steps");
    for (size_t i = 0; i < json_array_size(steps); i++) {
        const json_t *step = json_array_get(steps, i);
        buffer_print(&text, "%u %s: %s %s %s\n", (unsigned)setting_integer(step, "cycle"),
                     setting_text(step, "action"), setting_text(step, "place"),
                     setting_text(step, "golden"), setting_text(step, "faulty"));
    }
    assert_string_equal(buffer_text(&text), expected);
    buffer_finish(&text);
}

static void a_flip_spreads_to_the_output(void **state)
{
    scan(*state, SOME_SPACES);
    struct digest before = folder_digest();
    const json_t *story =
        replay(*state, "--space=memory", "--cycle=1", "--location=text", "--bit=2");
    assert_text(story, "outcome", "sdc");
    assert_text(story, "stored.outcome", "sdc");
    assert_text(story, "before", "0x41");
    assert_text(story, "after", "0x45");
    assert_steps(story, "2 lbu t0,0(a1): t0 0x00000041 0x00000045\n"
                        "3 addi t1,t0,1: t1 0x00000042 0x00000046\n"
                        "4 sb t1,1(a1): 0x40001 0x42 0x46\n"
                        "14 ecall: 0x40000 0x4241 0x4645\n");
    assert_text(story, "fate", "stayed");
    assert_text(story, "output.stdout.golden", "AB");
    assert_text(story, "output.stdout.faulty", "EF");

    const char *text = run_output(
        upset(*state, "replay", "a.db", "--space=results", "--cycle=3", "--bit=0", "--steps=1"));
    assert_ptr_equal(strstr(text, "Outcome: sdc\n"), text);
    assert_contains(text, "the result of addi t1,t0,1");
    assert_contains(text, "1 of 2 such steps");
    assert_contains(text, "first differs at offset 1");
    assert_contains(text, "\"AC\"");
    assert_string_equal(folder_digest().text, before.text);
}

static void each_fate_is_found_where_it_falls(void **state)
{
    scan(*state, SOME_SPACES);
    const json_t *story =
        replay(*state, "--space=registers", "--cycle=6", "--location=t2", "--bit=4");
    assert_text(story, "outcome", "masked");
    assert_text(story, "fate", "died out");
    assert_int_equal(setting_integer(story, "turn.cycle"), 6);

    story = replay(*state, "--space=registers", "--cycle=1", "--location=x7", "--bit=0");
    assert_true(json_is_null(json_object_get(story, "stored")));
    assert_steps(story, "");
    assert_int_equal(setting_integer(story, "turn.cycle"), 5);

    story = replay(*state, "--space=registers", "--cycle=6", "--location=7", "--bit=0");
    assert_text(story, "fate", "left the golden path");
    assert_int_equal(setting_integer(story, "turn.cycle"), 7);
    assert_text(story, "turn.golden", "0x00010020");
    assert_text(story, "turn.faulty", "0x0001003c");
    assert_text(story, "output.stdout.faulty", "");

    story = replay(*state, "--space=registers", "--cycle=2", "--location=0xb", "--bit=30");
    assert_text(story, "outcome", "crash");
    assert_text(story, "cause", "load access fault");
    assert_steps(story, "2 lbu t0,0(a1): a1 0x00040000 0x40040000\n");
    assert_contains(setting_text(story, "end.action"), "at 0x40040000");
}

static void faults_in_control_and_code_are_told(void **state)
{
    scan(*state, SOME_SPACES);
    const json_t *story = replay(*state, "--space=pc", "--cycle=2", "--bit=31");
    assert_text(story, "cause", "fetch access fault");
    assert_text(story, "turn.faulty", "0x80010008");
    story = replay(*state, "--space=skip", "--cycle=4", "--bit=0");
    assert_text(story, "outcome", "sdc");
    assert_steps(story, "4 sb t1,1(a1) (skipped): 0x40001 0x42 0x00\n"
                        "14 ecall: 0x40000 0x4241 0x0041\n");
    story =
        replay(*state, "--space=code", "--cycle=0", "--location=start+14", "--bit=5", "--steps=1");
    assert_steps(story, "3 addi t1,t0,3: t1 0x00000042 0x00000044\n");
}

static void a_stuck_bit_needs_no_cycle(void **state)
{
    scan(*state, "faults.pattern=stuck-at-1");
    const json_t *story = replay(*state, "--space=memory", "--location=text+1", "--bit=0");
    assert_text(story, "stored.outcome", "sdc");
    assert_text(story, "output.stdout.faulty", "AC");
}

static void wrong_output_variables_are_listed(void **state)
{
    scan(*state, "outputs=[{variable: text, type: uint8, count: 2, absolute: 4}]");
    const json_t *story =
        replay(*state, "--space=memory", "--cycle=15", "--location=text+1", "--bit=2");
    assert_text(story, "outcome", "tolerable");
    assert_false(json_is_true(setting_at(story, "output.stdout.differs")));
    assert_int_equal(setting_integer(story, "output.value_count"), 1);
    const json_t *value = json_array_get(setting_at(story, "output.values"), 0);
    assert_text(value, "place", "text[1]");
    assert_text(value, "golden", "66");
    assert_text(value, "faulty", "70");
}

static void a_contradiction_is_loud(void **state)
{
    scan(*state, SOME_SPACES);
    database_change("a.db", "UPDATE word SET plane0 = 0, plane1 = 0, plane2 = 0, plane3 = 0");
    struct run *run = upset(*state, "replay", "a.db", "--space=pc", "--cycle=2", "--bit=31");
    assert_int_equal(run->status, 1);
    assert_contains(buffer_text(&run->out), "DISAGREES: its outcome for this fault is masked");
}

static void the_program_can_be_saved(void **state)
{
    scan(*state, SOME_SPACES);
    run_output(upset(*state, "replay", "a.db", "--save-program=saved"));
    struct buffer saved = {0}, original = {0};
    struct error error;
    assert_true(file_read("saved", JOB_FILE_LIMIT, &saved, &error) &&
                file_read("moved", JOB_FILE_LIMIT, &original, &error));
    assert_true(span_equal(buffer_span(&saved), buffer_span(&original)));
    buffer_finish(&saved);
    buffer_finish(&original);
    assert_refuses(*state, "overwrite a database", "replay", "a.db", "--save-program=a.db");
}

#define assert_outside(part, ...) assert_refuses(*state, part, "replay", "a.db", __VA_ARGS__)

static void refusals_say_what_is_valid(void **state)
{
    scan(*state, SOME_SPACES);
    assert_outside("--space is missing", "--cycle=1");
    assert_outside("--bit is missing", "--space=pc", "--cycle=1");
    assert_outside("it has registers, memory, results", "--space=cache", "--bit=0");
    assert_outside("cycles 0 to 19", "--space=pc", "--bit=0");
    assert_outside("cycles 0 to 19", "--space=results", "--bit=0", "--cycle=20");
    assert_outside("is 31", "--space=pc", "--bit=32", "--cycle=0");
    assert_outside("31 locations", "--space=registers", "--bit=0", "--cycle=0");
    assert_outside("only 1 to 31", "--space=registers", "--bit=0", "--cycle=0", "--location=zero");
    assert_outside("x10 or a0", "--space=registers", "--bit=0", "--cycle=0", "--location=fa0");
    assert_outside("has no result", "--space=results", "--bit=0", "--cycle=4");
    assert_outside("txet", "--space=memory", "--bit=0", "--cycle=0", "--location=txet");
    assert_outside("not an offset", "--space=memory", "--bit=0", "--cycle=0", "--location=text+");
    assert_outside("no location 0x1", "--space=memory", "--bit=0", "--cycle=0", "--location=1");

    run_output(upset(*state, "run", "moved", "--db=a.db", "--jobs=1", "--set", "name=other"));
    assert_outside("a.db:NAME; it has 'a', 'other'", "--space=pc", "--bit=0", "--cycle=0");
    assert_text(replay(*state, "--campaign=a", "--space=pc", "--bit=0", "--cycle=0"), "campaign",
                "a");
}

static void it_works_while_a_campaign_runs(void **state)
{
    write_checksum_program("a.elf", 20000);
    struct run *campaign = upset_start(*state, "run", "a.elf", "--jobs=1", "--engine=plain",
                                       "--set", "sampling.method=exhaustive");
    run_wait_for_sql(campaign, "a.db", "SELECT count(*) FROM progress");
    assert_text(replay(*state, "--space=registers", "--cycle=4", "--location=a1", "--bit=30"),
                "outcome", "crash");
    assert_int_equal(run_kill(campaign, SIGINT)->status, STATUS_INTERRUPTED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(a_flip_spreads_to_the_output),
        scene_test(each_fate_is_found_where_it_falls),
        scene_test(faults_in_control_and_code_are_told),
        scene_test(a_stuck_bit_needs_no_cycle),
        scene_test(wrong_output_variables_are_listed),
        scene_test(a_contradiction_is_loud),
        scene_test(the_program_can_be_saved),
        scene_test(refusals_say_what_is_valid),
        scene_test(it_works_while_a_campaign_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
