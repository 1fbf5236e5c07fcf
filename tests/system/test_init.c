/* upset init. */
#include <stdlib.h>

#include "tests/support/guests.h"
#include "tests/support/scene.h"

/* The number of the launch call is built in another register, and not in one go. A thread reaches
 * `check_error`, and none `panic`. */
static void write_kernel_program(const char *path)
{
    write_program(path, "main: lui s1, 0x475; addi a0, a0, 1; addi a7, s1, 0x55\n"
                        "li a0, kernel; li a1, 1; li a2, 1; li a3, 0; li a4, sum; ecall\n"
                        "li a0, 1; li a1, sum; li a2, 4; li a7, 64; ecall\n"
                        "li a0, 0; li a7, 93; ecall\n"
                        "kernel: lw t0, 0(a0)\n"
                        "check_error: addi t0, t0, 5; sw t0, 0(a0); jalr zero, 0(ra)\n"
                        "panic: ebreak\n"
                        ".data\nsum: .word 1");
}

/* The run reaches `main`, `check_error` and `repair_table`, and no other symbol. */
static void write_guarded_program(const char *path)
{
    write_program(path,
                  "li a1, sum\n"
                  "main: lw t0, 0(a1)\n"
                  "check_error: sw t0, 0(a1)\n"
                  "repair_table: li a0, 0; li a7, 93; ecall\n"
                  "panic.constprop.0: ebreak\nfatal_error: ebreak\nfatal_error.part.0: ebreak\n"
                  "error_corrected: ebreak\ndone: ebreak\n"
                  ".data\nsum: .word 1");
}

/* The written file gives the results of the arguments, and continues their campaign. So many keys
 * are offered, and they are valid one at a time and all together. */
static void assert_first_file(struct scene *scene, const char *arguments, const char *model,
                              unsigned offers)
{
    char *script = format_text(
        "rm -rf in *.db; mkdir in; upset init %s --output in/a.yaml\n"
        "grep -qx 'model: %s' in/a.yaml\n"
        "upset run in/a.yaml --db a.db --jobs 1; upset run %s --db bare.db --jobs 1\n"
        "for d in a bare; do upset sql $d.db 'SELECT * FROM totals' > $d.txt; done\n"
        "cmp a.txt bare.txt\n"
        "upset run in/a.yaml --db bare.db 2>&1 >again.txt | grep 'already finished'\n"
        "lines=$(grep -n '^ *# [a-z]' in/a.yaml | cut -d: -f1); test $(echo $lines | wc -w) = %u\n"
        "for n in $lines; do\n"
        "  awk -v n=$n 'NR == n || more && /#   - / { sub(/# /, \"\"); more = 1; print; next }\n"
        "    { more = 0; print }' in/a.yaml > in/one.yaml\n"
        "  upset exec in/one.yaml\n"
        "done\n"
        "sed 's/^\\( *\\)# /\\1/' in/a.yaml > in/all.yaml; upset run in/all.yaml --db all.db "
        "--jobs 1",
        arguments, model, arguments, offers);
    shell(scene, script);
    free(script);
}

static void a_program_gets_only_symbols_that_suit_its_run(void **state)
{
    write_guarded_program("a.elf");
    assert_first_file(*state, "a.elf", "cpu", 8);
    assert_string_equal(shell(*state, "grep '# [wdc][a-z]*[wd]:' in/a.yaml"),
                        "  # window: {from: main}\n"
                        "  # detected: [panic, fatal_error]\n"
                        "  # corrected: [error_corrected]\n");
}

static void a_program_that_launches_kernels_goes_to_the_gpu(void **state)
{
    write_kernel_program("a.elf");
    assert_first_file(*state, "a.elf --set sampling.samples=100", "gpu", 13);
    assert_contains(shell(*state, "cat in/a.yaml"), "  # detected: [panic]\n");
}

static void a_program_can_go_to_the_arrays(void **state)
{
    write_checksum_program("a.elf", 20);
    assert_first_file(*state, "a.elf --set model=arrays --set faults.maps=3", "arrays", 16);
    assert_first_file(*state,
                      "a.elf --set model=arrays --set faults.maps=3 "
                      "--set machine.preset=microcontroller --set machine.l1d.ways=2",
                      "arrays", 14);
}

static void a_network_goes_to_the_npu(void **state)
{
    write_tiny_network();
    assert_first_file(*state, "n.tflite --set inputs=i.npy --set sampling.samples=600", "npu", 4);
    assert_first_file(*state,
                      "n.tflite --set inputs=i.npy --set sampling.samples=600 "
                      "--set outcomes.classifies=true --set rates.node=7nm",
                      "npu", 0);
}

static void the_inputs_of_a_network_can_come_later(void **state)
{
    struct scene *scene = *state;
    write_tiny_network();
    write_text("bad.tflite", "text");
    assert_refuses(scene, "put them in n.npy, or name them with --set inputs=FILE.npy", "run",
                   "n.tflite");
    assert_refuses(scene, "cannot read j.npy", "init", "n.tflite", "--set", "inputs=j.npy");
    assert_refuses(scene, "bad.tflite: it is not a .tflite file", "init", "bad.tflite");
    assert_contains(shell(scene, "upset init n.tflite 2>&1"), "Put the inputs in n.npy");
    shell(scene, "mv i.npy n.npy; upset exec n.yaml > a; upset exec n.tflite | cmp - a");
}

static void what_set_gives_is_in_the_file(void **state)
{
    write_program("a.elf", "li a0, 1; addi a0, a0, 1\nidle: jal zero, idle\n.data\nsum: .word 1");
    write_text("r.csv", "group,manifestation,rate\nIADD,1-bit,1\n");
    assert_first_file(*state,
                      "a.elf --set machine.end=idle --set 'name=two words' --set input=r.csv "
                      "--set 'outputs=[{variable: sum, type: int32, relative: 0.1}]' "
                      "--set 'sampling={margin: 0.1, seed: 7}' --set 'faults={rates: r.csv}'",
                      "cpu", 5);
    assert_first_file(*state, "a.elf --set 'machine.end=[idle]' --set faults.rates=k40", "cpu", 5);
}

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
    assert_refuses(scene, "would overwrite a.elf", "init", "a.elf", "--output", "a.elf");
    assert_refuses(scene, "is a campaign already", "init", "a.yaml", "--output", "b.yaml");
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
        scene_test(a_program_gets_only_symbols_that_suit_its_run),
        scene_test(a_program_that_launches_kernels_goes_to_the_gpu),
        scene_test(a_program_can_go_to_the_arrays),
        scene_test(a_network_goes_to_the_npu),
        scene_test(the_inputs_of_a_network_can_come_later),
        scene_test(what_set_gives_is_in_the_file),
        scene_test(the_file_gives_the_results_of_the_bare_program),
        scene_test(names_stay_text_and_paths_start_at_the_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
