/* upset compare, and the rates that it shares with upset report. With a folder as its argument, it
 * compares the two programs of Schirmeier's dilution example there. */
#include <unistd.h>

#include "common/setting.h"
#include "tests/support/database.h"
#include "tests/support/guests.h"
#include "tests/support/scene.h"

enum { SKIPPED = 77 };

static const char *cases;

#define run_sums(scene, program, name, ...) \
    run_output(upset(scene, "run", program, "--db", "a:b.db", "--set", name, __VA_ARGS__))
#define compare(scene, ...) run_json(upset(scene, "compare", __VA_ARGS__, "--format", "json"))

static json_t *first_space(const json_t *parent)
{
    return json_array_get(json_object_get(parent, "spaces"), 0);
}

static void scans_give_exact_ratios_in_every_format(void **state)
{
    struct scene *scene = *state;
    write_checksum_program("short.elf", 5);
    write_checksum_program("long.elf", 15);
    run_sums(scene, "short.elf", "name=short", "--set", "sampling.method=exhaustive");
    run_sums(scene, "long.elf", "name=<long>", "--set", "sampling.method=exhaustive", "--set",
             "faults.spaces=[memory, registers]", "--set", "outcomes.hang_after=4");
    static const char counts[] =
        "SELECT failures FROM spaces WHERE space = 'registers' AND campaign";
    char *before = format_text("%s = 'short'", counts),
         *after = format_text("%s <> 'short'", counts);
    double ratio =
        (double)database_value("a:b.db", after) / (double)database_value("a:b.db", before);
    free(before);
    free(after);
    const json_t *space = first_space(compare(scene, "a:b.db:short", "a:b.db:<long>"));
    assert_near(setting_number(space, "failures.ratio"), ratio, 0);
    assert_near(setting_number(space, "failures.low"), ratio, 0);
    assert_near(setting_number(space, "failures.high"), ratio, 0);
    const char *text = run_output(upset(scene, "compare", "a:b.db:<long>", "a:b.db:short"));
    assert_contains(text, "registers: better.");
    assert_contains(text, "differ in outcomes.hang_after");
    assert_fits_page(text);
    assert_contains(shell(scene, "upset compare a:b.db:short 'a:b.db:<long>' --format csv"),
                    ",true,worse");
    const char *page =
        shell(scene, "upset compare a:b.db:short 'a:b.db:<long>' --output a.html; cat a.html");
    assert_contains(page, "<svg");
    assert_lacks(page, "<long>");
}

static void samples_say_what_they_cannot_tell(void **state)
{
    struct scene *scene = *state;
    write_checksum_program("a.elf", 300);
    run_sums(scene, "a.elf", "name=one", "--set", "sampling.samples=500");
    run_sums(scene, "a.elf", "name=two", "--set", "sampling={samples: 500, seed: 2}");
    const json_t *apart = compare(scene, "a:b.db:one", "a:b.db:two");
    assert_string_equal(setting_text(first_space(apart), "failures.verdict"), "cannot tell yet");
    assert_true(setting_number(first_space(apart), "samples_needed") > 500);
    assert_true(setting_number(apart, "together.samples_factor") > 1);
    assert_false(setting_boolean(apart, "shared_draws"));
    assert_true(setting_boolean(compare(scene, "a:b.db:one", "a:b.db:one"), "shared_draws"));
    database_change("a:b.db", "UPDATE campaign SET state = 'interrupted' WHERE name = 'two'");
    assert_contains(run_output(upset(scene, "compare", "a:b.db:one", "a:b.db:two")),
                    "The hardened campaign is partial");
}

static void other_fault_models_are_refused(void **state)
{
    struct scene *scene = *state;
    write_checksum_program("a.elf", 5);
    run_sums(scene, "a.elf", "name=one", "--jobs", "1");
    run_output(upset(scene, "compare", "a:b.db", "./a:b.db"));
    run_sums(scene, "a.elf", "name=pc", "--set", "faults.spaces=pc");
    run_sums(scene, "a.elf", "name=stuck", "--set", "faults.pattern=stuck-at-1");
    assert_refuses(scene, "faults.spaces is", "compare", "a:b.db:one", "a:b.db:pc");
    assert_refuses(scene, "faults.pattern is", "compare", "a:b.db:one", "a:b.db:stuck");
    assert_refuses(scene, "as in a:b.db:NAME", "compare", "a:b.db", "a:b.db:one");
    assert_refuses(scene, "no campaign 'two'", "compare", "a:b.db:one", "a:b.db:two");
    assert_refuses(scene, "would overwrite", "compare", "a:b.db:one", "a:b.db:one", "--output",
                   "a:b.db");
    assert_contains(shell(scene, "upset report a:b.db --campaign stuck --clock 1GHz "
                                 "--upset-rate '1 FIT/MB'"),
                    "has no meaning in memory");
}

static void the_isa_counts_whether_given_or_inferred(void **state)
{
    struct scene *scene = *state;
    write_checksum_program("a.elf", 5);
    shell(scene, "upset run a.elf --jobs 1\n"
                 "isa=$(upset sql a.db \"SELECT machine ->> 'isa' FROM campaigns\" | tail -n 1)\n"
                 "upset run a.elf --jobs 1 --db given.db --set machine.isa=$isa\n"
                 "upset run a.elf --jobs 1 --db other.db --set machine.isa=rv32imf");
    assert_lacks(run_output(upset(scene, "compare", "a.db", "given.db")), "machine.isa");
    database_change("other.db",
                    "UPDATE campaign SET settings = json_remove(settings, '$.machine.isa')");
    assert_contains(run_output(upset(scene, "compare", "a.db", "other.db")),
                    "differ in machine.isa");
}

static void rates_come_from_the_campaign_or_from_flags(void **state)
{
    struct scene *scene = *state;
    write_checksum_program("a.elf", 5);
    write_text("a.yaml", "program: a.elf\nfaults: {spaces: [registers, skip]}\n"
                         "sampling: {method: exhaustive}\n");
    run_output(upset(scene, "run", "a.yaml"));
    assert_refuses(scene, "needs a clock", "report", "a.db", "--upset-rate", "1 FIT/bit");
    assert_refuses(scene, "its unit: Hz", "compare", "a.db", "a.db", "--clock", "100");
    assert_refuses(scene, "its unit: FIT/bit", "run", "a.yaml", "--set",
                   "rates={upset_rate: 5 FIT/Mb, clock: 1 GHz}");
    run_output(
        upset(scene, "run", "a.yaml", "--set", "rates={upset_rate: 36 FIT/Mbit, clock: 1 GHz}"));
    double failures =
        (double)database_value("a.db", "SELECT failures FROM spaces WHERE no_rate IS NULL");
    const json_t *rates = setting_at(compare(scene, "a.db", "a.db"), "baseline.rates");
    assert_near(setting_number(rates, "together.failure_probability.estimate") / failures, 1e-26,
                1e-38);
    assert_int_equal(json_array_size(json_object_get(rates, "left_out")), 1);
    const char *fit = shell(scene, "upset report a.db --format csv | cut -d, -f2,21 | uniq");
    assert_contains(fit, "space,space_failure_rate\nregisters,");
    assert_near(strtod(fit + strlen("space,space_failure_rate\nregisters,"), NULL),
                setting_number(rates, "together.failure_rate.estimate"), 0);
    assert_contains(fit, "\nskip,\n");
    assert_lacks(run_output(upset(scene, "report", "a.db")), "two or more faults in a run,");
    assert_contains(run_output(upset(scene, "report", "a.db", "--upset-rate", "1e17 FIT/bit")),
                    "two or more faults in a run,");
}

static void dilution_changes_coverage_and_nothing_else(void **state)
{
    char *script =
        format_text("for name in hi hi-diluted; do upset run '%s'/$name.yaml; done", cases);
    shell(*state, script);
    free(script);
    const json_t *space = first_space(compare(*state, "hi.db", "hi-diluted.db"));
    static const char *const keys[] = {"failures.ratio", "failures.low", "failures.high",
                                       "sdc.ratio"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        assert_near(setting_number(space, keys[i]), 1, 0);
    const char *text = run_output(upset(*state, "compare", "hi.db", "hi-diluted.db"));
    assert_contains(text, "memory: the same.");
    assert_contains(text, "fault coverage rises");
}

int main(int count, char **words)
{
    const struct CMUnitTest shared[] = {scene_test(dilution_changes_coverage_and_nothing_else)};
    const struct CMUnitTest tests[] = {
        scene_test(scans_give_exact_ratios_in_every_format),
        scene_test(samples_say_what_they_cannot_tell),
        scene_test(other_fault_models_are_refused),
        scene_test(the_isa_counts_whether_given_or_inferred),
        scene_test(rates_come_from_the_campaign_or_from_flags),
    };
    if (count < 2)
        return cmocka_run_group_tests(tests, NULL, NULL);
    cases = words[1];
    return access(cases, R_OK) == 0 ? cmocka_run_group_tests(shared, NULL, NULL) : SKIPPED;
}
