/* upset replay gives the stored outcome of random experiments, in every space and pattern. The
 * argument says how many experiments at least. */
#include "common/setting.h"
#include "tests/support/database.h"
#include "tests/support/dice.h"
#include "tests/support/generator.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

enum { PROGRAMS = 3 };

static const struct {
    const char *name, *spaces;
    unsigned space_count;
    bool permanent;
} patterns[] = {
#define LASTING "registers, fp-registers, memory, code, pc"
    {"single-bit", LASTING ", results, skip", 7},
    {"double-bit", LASTING ", results", 6},
    {"byte-burst", LASTING ", results", 6},
    {"random", LASTING ", results", 6},
    {"zero", LASTING ", results", 6},
    {"stuck-at-0", LASTING, 5, true},
    {"stuck-at-1", LASTING, 5, true},
};

static unsigned wanted;

static void write_campaign(const struct recipe *recipe)
{
    struct buffer source = {0};
    json_t *keys = generate_program(recipe, &source);
    write_program("a.elf", buffer_text(&source));
    json_object_set_new(keys, "program", json_string("a.elf"));
    assert_int_equal(json_dump_file(keys, "a.yaml", 0), 0);
    json_decref(keys);
    buffer_finish(&source);
}

/* The row is space|cycle|location|bit|weight|outcome|cause. */
static void replay_row(struct scene *scene, const char *database, char *row, struct dice *dice)
{
    const char *space = strsep(&row, "|");
    uint64_t last = strtoull(strsep(&row, "|"), NULL, 10);
    const char *location = strsep(&row, "|"), *bit = strsep(&row, "|");
    uint64_t weight = strtoull(strsep(&row, "|"), NULL, 10);
    const char *outcome = strsep(&row, "|"), *cause = row;

    /* Any cycle of the class must do. */
    char *cycle = format_text("%llu", (unsigned long long)(last - dice_roll(dice, weight)));
    struct run *run = upset(scene, "replay", database, "--format=json", "--space", space, "--cycle",
                            cycle, "--location", location, "--bit", bit);
    const json_t *story = run_json(run);
    const char *replayed_cause = setting_text(story, "cause");
    assert_string_equal(setting_text(story, "outcome"), outcome);
    assert_string_equal(replayed_cause ? replayed_cause : "", cause);
    assert_true(json_is_true(json_object_get(story, "agrees")));
    free(cycle);
}

/* Returns how many experiments it replayed. */
static unsigned replay_pattern(struct scene *scene, size_t pattern, unsigned each,
                               struct dice *dice)
{
    char *database = format_text("%u.db", dice_bits(dice)),
         *named = format_text("faults.pattern=%s", patterns[pattern].name),
         *faults = format_text("faults.spaces=[%s]", patterns[pattern].spaces),
         *query = format_text(
             "SELECT space, cycle, location, bit, weight, outcome, cause FROM (SELECT *, "
             "row_number() OVER (PARTITION BY space ORDER BY (cycle * 7919 + location * 613 + "
             "bit * 211) %% 1009, cycle, location, bit) AS turn FROM experiments) WHERE turn <= %u",
             each);
    run_output(upset(scene, "run", "a.yaml", "--db", database, "--jobs=1", "--set", named, "--set",
                     faults, "--set", "sampling={method: live, samples: 100}"));
    assert_int_equal(database_value(database, "SELECT count(DISTINCT space) FROM experiments"),
                     patterns[pattern].space_count);
    char *rows = database_rows(database, query), *rest = NULL;
    unsigned count = 0;
    for (char *row = strtok_r(rows, "\n", &rest); row; row = strtok_r(NULL, "\n", &rest), count++)
        replay_row(scene, database, row, dice);
    free(rows);
    free(query);
    free(faults);
    free(named);
    free(database);
    return count;
}

/* A stuck bit has no time axis, and so no window. */
static bool suits(const struct recipe *recipe, size_t pattern)
{
    return !(recipe->window && patterns[pattern].permanent);
}

static void replay_gives_the_stored_outcome(void **state)
{
    static const struct recipe recipes[PROGRAMS] = {
        {.seed = 1, .isa = "rv32imf", .snippets = 60, .repeats = 2, .patches_code = true},
        {.seed = 3, .isa = "rv32imfc", .snippets = 90, .repeats = 1, .window = true},
        {.seed = 2, .isa = "rv32imafdc_zicsr", .snippets = 60, .repeats = 2, .interrupts = true},
    };
    unsigned pairs = 0, replayed = 0;
    for (size_t pattern = 0; pattern < COUNT_OF(patterns); pattern++)
        for (size_t program = 0; program < PROGRAMS; program++)
            if (suits(&recipes[program], pattern))
                pairs += patterns[pattern].space_count;
    struct dice dice = {.seed = 1};
    for (size_t program = 0; program < PROGRAMS; program++) {
        write_campaign(&recipes[program]);
        for (size_t pattern = 0; pattern < COUNT_OF(patterns); pattern++)
            if (suits(&recipes[program], pattern))
                replayed += replay_pattern(*state, pattern, wanted / pairs + 1, &dice);
    }
    print_message("%u experiments\n", replayed);
    assert_true(replayed >= wanted);
}

int main(int count, char **arguments)
{
    if (count != 2)
        return 2;
    wanted = (unsigned)strtoul(arguments[1], NULL, 10);
    const struct CMUnitTest tests[] = {scene_test(replay_gives_the_stored_outcome)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
