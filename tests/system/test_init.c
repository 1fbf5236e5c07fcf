/* upset init. */
#include "tests/support/guests.h"
#include "tests/support/scene.h"

static void the_file_gives_the_results_of_the_bare_program(void **state)
{
    struct scene *scene = *state;
    write_checksum_program("a.elf", 20);
    shell(scene, "upset init a.elf; upset run a.yaml; upset run a.elf --db bare.db\n"
                 "sed -E 's/^  # (memory:|  - |[a-z]+: 0x)/  \\1/' a.yaml > fixed.yaml\n"
                 "grep -q '^  memory:' fixed.yaml; upset run fixed.yaml --db fixed.db\n"
                 "for d in a bare fixed; do upset report $d.db --output $d.csv; done\n"
                 "cmp a.csv bare.csv; cmp a.csv fixed.csv");
    assert_refuses(scene, "a.yaml exists already", "init", "a.elf");
    assert_refuses(scene, "a.elf exists already", "init", "a.elf", "--output", "a.elf");
    assert_refuses(scene, "is a campaign already", "init", "a.yaml", "--output", "b.yaml");
    assert_refuses(scene, "only model=NAME", "init", "a.elf", "--set", "name=b");
    assert_refuses(scene, "missing.elf", "init", "missing.elf");
}

static void names_stay_text_and_paths_start_at_the_file(void **state)
{
    static const char name[] = "[a] #\"b\\ \u00e9\U0001f600.elf";
    struct scene *scene = *state;
    write_checksum_program(name, 5);
    shell(scene, "mkdir -p in/here");
    run_output(upset(scene, "init", name, "--output", "in/here/a.yaml"));
    assert_contains(run_output(upset(scene, "run", "in/here/a.yaml", "--db", "a.db")),
                    "Campaign [a] #\"b\\ \u00e9\U0001f600");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(the_file_gives_the_results_of_the_bare_program),
        scene_test(names_stay_text_and_paths_start_at_the_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
