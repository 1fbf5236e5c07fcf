/* Bad input to `upset run` and `upset resume`: one message, status 2, and no file changes. */
#include <elf.h>

#include "common/file.h"
#include "tests/support/database.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

static void run_good_campaign(struct scene *scene, const char *database)
{
    write_checksum_program("good.elf", 3);
    run_output(upset(scene, "run", "good.elf", "--db", database, "--set", "sampling.samples=20"));
}

/* Neither a new database nor one that has results may show a trace of it. */
static void assert_run_refuses(struct scene *scene, const char *campaign, const char *part)
{
    assert_refuses(scene, part, "run", campaign);
    assert_refuses(scene, part, "run", campaign, "--db", "kept.db");
}

static void missing_files(void **state)
{
    run_good_campaign(*state, "kept.db");
    assert_run_refuses(*state, "absent.yaml", "absent.yaml: No such file");
    write_text("a.yaml", "program: absent.elf\n");
    assert_run_refuses(*state, "a.yaml", "absent.elf: No such file");
    assert_refuses(*state, "absent.db: No such file", "resume", "absent.db");
    assert_refuses(*state, "no/a.db: No such file", "run", "good.elf", "--db", "no/a.db");
}

static void files_that_are_no_program(void **state)
{
    run_good_campaign(*state, "kept.db");
    write_text("a.yaml", "program: a.elf\n");
    write_text("a.elf",
               "#!/bin/sh\necho this is a script, and long enough for the header of an ELF\n");
    assert_run_refuses(*state, "a.yaml", "not an ELF file");

    struct buffer file = {0};
    struct error error;
    assert_true(file_read("good.elf", SIZE_MAX, &file, &error));
    write_bytes("a.elf", (struct span){file.bytes, file.size / 2});
    assert_run_refuses(*state, "a.elf", "cut short");
    store_le(file.bytes + offsetof(Elf32_Ehdr, e_machine), 2, EM_ARM);
    write_bytes("a.elf", buffer_span(&file));
    assert_run_refuses(*state, "a.elf", "not for 32-bit RISC-V");
    buffer_finish(&file);
}

static void unknown_keys(void **state)
{
    run_good_campaign(*state, "kept.db");
    write_text("a.yaml", "program: good.elf\nsampling:\n  sampels: 5\n");
    assert_run_refuses(*state, "a.yaml", "a.yaml:3");
    assert_run_refuses(*state, "a.yaml", "samples");
    assert_refuses(*state, "seed", "run", "good.elf", "--set", "sampling.sead=2");
    assert_refuses(*state, "--jobs must be", "run", "good.elf", "--jobs", "-1");
    assert_refuses(*state, "fast or plain", "run", "good.elf", "--engine", "slow");
}

static void golden_runs_that_go_wrong(void **state)
{
    run_good_campaign(*state, "kept.db");
    write_program("crash.elf", "addi t0, zero, 4; lw t1, 0(t0)");
    assert_run_refuses(*state, "crash.elf", "crashes at pc 0x10004");
    assert_run_refuses(*state, "crash.elf", "load access fault");
    write_program("stuck.elf", "addi t0, zero, 4; here: jal zero, here");
    assert_run_refuses(*state, "stuck.elf", "never ends: it loops for ever at pc 0x10004");
    write_program("busy.elf", "here: addi t0, t0, 1; beq zero, zero, here");
    write_text("busy.yaml", "program: busy.elf\nmachine: {max_cycles: 1000}\n");
    assert_run_refuses(*state, "busy.yaml", "never ends: it is at pc 0x10000");
}

static void databases_that_are_not_ours(void **state)
{
    static const char *const cases[][2] = {
        {"text.db", "not an SQLite database"},
        {"other.db", "another program"},
        {"newer.db", "newer upset"},
    };
    write_text("text.db", "shopping list");
    database_change("other.db", "CREATE TABLE recipe (name)");
    run_good_campaign(*state, "newer.db");
    database_change("newer.db", "PRAGMA user_version = 1000");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_refuses(*state, cases[i][1], "run", "good.elf", "--db", cases[i][0]);
        assert_refuses(*state, cases[i][1], "resume", cases[i][0]);
        assert_refuses(*state, cases[i][1], "report", cases[i][0]);
        assert_refuses(*state, cases[i][1], "sql", cases[i][0], "SELECT 1");
    }
}

static void another_campaign_under_the_same_name(void **state)
{
    run_good_campaign(*state, "good.db");
    assert_refuses(*state, "sampling.seed", "run", "good.elf", "--set", "sampling.seed=2");
    write_checksum_program("good.elf", 4);
    assert_refuses(*state, "program", "run", "good.elf");
}

static void stored_settings_are_checked_and_get_newer_defaults(void **state)
{
    static const char totals[] = "SELECT * FROM totals";
    run_good_campaign(*state, "whole.db");
    upset(*state, "run", "good.elf", "--set", "sampling.samples=20", "--listen", "127.0.0.1",
          "--launch", "false");
    database_change("good.db", "UPDATE campaign SET settings = json_set(settings, '$.later', 1)");
    assert_refuses(*state, "cannot use", "run", "good.elf");
    struct run *run = upset(*state, "resume", "good.db");
    assert_int_equal(run->status, 2);
    assert_contains(buffer_text(&run->err), "unknown key 'later'");

    database_change("good.db", "UPDATE campaign SET settings = json_remove(settings, '$.later', "
                               "'$.outcomes', '$.sampling.confidence')");
    run_output(upset(*state, "resume", "good.db"));
    assert_string_equal(run_output(upset(*state, "sql", "good.db", totals)),
                        run_output(upset(*state, "sql", "whole.db", totals)));
}

static void a_database_in_place_of_a_campaign(void **state)
{
    run_good_campaign(*state, "good.db");
    assert_refuses(*state, "upset resume", "run", "good.db");
}

static void a_ticket_in_place_of_a_new_database(void **state)
{
    assert_refuses(*state, "overwrite", "serve", "--exit-when-done", "--db=lab", "--ticket=./lab");
    assert_refuses(*state, "overwrite", "serve", "--exit-when-done", "--db=lab.admin",
                   "--ticket=lab");
    assert_refuses(*state, "overwrite", "serve", "--exit-when-done", "--db=lab",
                   "--ticket=lab-wal");
}

static void unknown_options(void **state)
{
    assert_refuses(*state, "the nearest is --jobs", "run", "a.elf", "-j2");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(missing_files),
        scene_test(files_that_are_no_program),
        scene_test(unknown_keys),
        scene_test(golden_runs_that_go_wrong),
        scene_test(databases_that_are_not_ours),
        scene_test(another_campaign_under_the_same_name),
        scene_test(stored_settings_are_checked_and_get_newer_defaults),
        scene_test(a_database_in_place_of_a_campaign),
        scene_test(a_ticket_in_place_of_a_new_database),
        scene_test(unknown_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
