/* Workers that lie, stall or die of an experiment do not change a campaign's results. */
#include <signal.h>

#include "tests/support/fleet.h"
#include "tests/support/stage.h"

enum { ROUNDS = 100, SAMPLES = 8000 };

/* The liar has `head_start` leases committed before anyone could check them. */
static void catch_liar(struct stage *stage, unsigned samples, unsigned head_start)
{
    stage_serve(stage, ROUNDS, samples, NULL);
    struct standin *liar =
        troupe_add(stage->troupe, (struct role){.lies = true, .stalls = true, .quota = head_start});
    while (liar->acknowledged < head_start)
        stage_play(stage);
    assert_int_equal(database_value("served.db", "SELECT total(experiments_done) FROM progress"),
                     liar->experiments);
    struct standin *honest = troupe_add(stage->troupe, (struct role){.stalls = true});
    while (!honest->held.count || !liar->held.count)
        stage_play(stage);
    liar->role.stalls = honest->role.stalls = false;
    while (!*liar->refusal)
        stage_play(stage);
    assert_contains(liar->refusal, "wrong results");
    assert_ends_undisturbed(stage);

    char *verdict = format_text("MISMATCH: worker %.8s on stand-in was wrong", liar->uuid.text),
         *distrusted = format_text("%s\n", liar->uuid.text);
    assert_contains(buffer_text(&stage->coordinator->err), verdict);
    assert_rows("served.db", "SELECT uuid FROM workers WHERE NOT trusted", distrusted);
    assert_rows("served.db", "SELECT mismatches > 0 FROM campaigns", "1\n");
    assert_true(database_holds("served.db", "SELECT count(*) FROM spaces WHERE method = 'raw'") ==
                (samples > 0));
    assert_string_equal(honest->refusal, "");
    free(verdict);
    free(distrusted);
}

static void a_liar_in_a_scan_is_caught(void **state)
{
    catch_liar(*state, 0, 0);
}

static void a_liar_in_a_sample_is_caught(void **state)
{
    catch_liar(*state, SAMPLES, 0);
}

static void lies_committed_to_a_scan_are_taken_back(void **state)
{
    catch_liar(*state, 0, 1);
}

static void lies_committed_to_a_sample_are_taken_back(void **state)
{
    catch_liar(*state, SAMPLES, 1);
}

/* A trigger makes the verdict fail, which leaves what a kill during the third run would. */
static void a_mismatch_outlives_the_coordinator(void **state)
{
    struct stage *stage = *state;
    stage_serve(stage, ROUNDS, 0, NULL);
    struct standin *liar =
        troupe_add(stage->troupe, (struct role){.lies = true, .stalls = true, .quota = 1});
    while (!liar->acknowledged)
        stage_play(stage);
    database_change("served.db", "CREATE TRIGGER halt AFTER UPDATE OF trusted ON worker BEGIN "
                                 "SELECT raise(ABORT, 'halt'); END");
    struct standin *honest = troupe_add(stage->troupe, (struct role){.stalls = true});
    while (!honest->held.count || !liar->held.count)
        stage_play(stage);
    liar->role.stalls = honest->role.stalls = false;
    while (!database_holds("served.db", "SELECT state <> 'running' FROM campaigns"))
        troupe_play(stage->troupe);
    assert_contains(buffer_text(&run_wait(stage->coordinator)->err), "MISMATCH");

    run_output(upset(stage->scene, "run", "sum.yaml", "--db=calm.db", "--jobs=1"));
    run_output(upset(stage->scene, "resume", "served.db", "--jobs=1"));
    assert_same_results("calm.db", "served.db");
}

static void resume_finishes_a_campaign_that_a_suspect_had_finished(void **state)
{
    const struct stage *stage = *state;
    write_campaign("raw", SIZE_TINY);
    run_output(upset(stage->scene, "run", "sum.yaml", "--jobs=1"));
    database_change("sum.db", "UPDATE worker SET suspect = 1");
    run_output(upset(stage->scene, "resume", "sum.db", "--jobs=1"));
    assert_rows("sum.db", "SELECT state, (SELECT count(*) FROM workers) FROM campaigns",
                "finished|2\n");
}

/* The liar has the first campaign to itself, and is caught in the second. */
static void resume_goes_back_to_a_campaign_that_lost_results(void **state)
{
    struct stage *stage = *state;
    prepare_campaign(stage->scene, "raw", SIZE_TINY);
    shell(stage->scene, "for name in first second; do ! upset run sum.yaml --set name=$name "
                        "--db served.db --listen 127.0.0.1 --launch false; done");
    write_text("idle", "exec sleep infinity");
    stage->coordinator =
        upset_start(stage->scene, "resume", "served.db", "--listen=127.0.0.1", "--launch=sh idle");
    run_wait_for_message(stage->coordinator, "listening");
    stage->troupe = troupe_create("served.db-ticket");
    struct standin *liar = troupe_add(stage->troupe, (struct role){.lies = true});
    stage_play_until(stage, "SELECT count(*) FROM campaigns WHERE state = 'finished'");
    liar->role.stalls = true;
    struct standin *honest = troupe_add(stage->troupe, (struct role){.stalls = true});
    while (!honest->held.count || !liar->held.count)
        stage_play(stage);
    liar->role.stalls = honest->role.stalls = false;
    while (stage_is_served(stage))
        troupe_play(stage->troupe);
    assert_contains(liar->refusal, "wrong results");
    run_output(run_wait(stage->coordinator));
    char *expected = database_rows("calm.db", "SELECT space, outcome, samples FROM totals");
    assert_rows("served.db", "SELECT space, outcome, samples FROM totals WHERE campaign = 'first'",
                expected);
    free(expected);
}

static void one_worker_goes_unchecked_and_the_report_says_so(void **state)
{
    struct stage *stage = *state;
    stage_serve(stage, ROUNDS, SAMPLES, NULL);
    troupe_add(stage->troupe, (struct role){0});
    assert_ends_undisturbed(stage);
    assert_rows("served.db", "SELECT checks, skipped_checks > 0 FROM campaigns", "0|1\n");
    char *skipped = format_text(
        "%d skipped", (int)database_value("served.db", "SELECT skipped_checks FROM campaigns"));
    assert_contains(run_output(upset(stage->scene, "report", "served.db")), skipped);
    free(skipped);
}

static void a_stragglers_leases_are_repeated(void **state)
{
    struct stage *stage = *state;
    stage_serve(stage, ROUNDS, SAMPLES, "--lease-timeout=1h");
    struct standin *straggler = troupe_add(stage->troupe, (struct role){.stalls = true});
    while (!straggler->lent)
        stage_play(stage);
    upset_start(stage->scene, "worker", "--ticket=ticket", "--jobs=1");
    while (!straggler->revoked)
        stage_play(stage);
    assert_ends_undisturbed(stage);
    assert_lacks(buffer_text(&stage->coordinator->err), "expired");
}

static void find_killer(struct stage *stage, unsigned samples)
{
    stage_serve(stage, ROUNDS, samples, "--lease-timeout=1s");
    run_output(upset(stage->scene, "run", "sum.yaml", "--db=calm.db", "--jobs=1"));
    database_change("calm.db",
                    "CREATE TABLE killer AS SELECT cycle, location, bit FROM experiments "
                    "WHERE space = 'registers' ORDER BY 1, 2, 3 LIMIT 1 OFFSET 300");
    struct word killer = {(uint64_t)database_value("calm.db", "SELECT cycle FROM killer"),
                          (uint64_t)database_value("calm.db", "SELECT location FROM killer"),
                          (uint32_t)database_value("calm.db", "SELECT 1 << bit FROM killer")};
    struct standin *victim = troupe_add(stage->troupe, (struct role){.deadly = killer});
    stage_play_until(stage, "SELECT state NOT IN ('queued', 'running') FROM campaigns");
    run_kill(stage->coordinator, SIGTERM);
    assert_in_range(victim->deaths, 3, 30);

    char *note = database_rows(
        "calm.db",
        "SELECT 'some experiments have no outcome, because they killed every worker that ran them: "
        "space registers, cycle ' || cycle || ', location ' || location || ', bit ' || bit FROM "
        "killer");
    assert_rows("served.db", "SELECT note FROM campaigns WHERE state = 'incomplete'", note);
    assert_contains(buffer_text(&stage->coordinator->err), note);
    assert_rows("served.db", "SELECT sum(experiments_planned - experiments_done) FROM progress",
                "1\n");
    free(note);

    run_output(upset(stage->scene, "resume", "served.db", "--jobs=1"));
    assert_rows("served.db", "SELECT state, note FROM campaigns", "finished|\n");
    assert_same_results("calm.db", "served.db");
}

static void an_experiment_that_kills_is_found_in_a_scan(void **state)
{
    find_killer(*state, 0);
}

static void an_experiment_that_kills_is_found_in_a_sample(void **state)
{
    find_killer(*state, SAMPLES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        stage_test(a_liar_in_a_scan_is_caught),
        stage_test(a_liar_in_a_sample_is_caught),
        stage_test(lies_committed_to_a_scan_are_taken_back),
        stage_test(lies_committed_to_a_sample_are_taken_back),
        stage_test(a_mismatch_outlives_the_coordinator),
        stage_test(resume_finishes_a_campaign_that_a_suspect_had_finished),
        stage_test(resume_goes_back_to_a_campaign_that_lost_results),
        stage_test(one_worker_goes_unchecked_and_the_report_says_so),
        stage_test(a_stragglers_leases_are_repeated),
        stage_test(an_experiment_that_kills_is_found_in_a_scan),
        stage_test(an_experiment_that_kills_is_found_in_a_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
