/* The gpu model's engines on the same experiments of each example, as a ratio of CPU time. */
#include <stdio.h>
#include <time.h>

#include "tests/system/gpu/bench.h"

enum { WORDS = 100, LEAST_RATIO = 20 };

static const char default_machine[] =
    "{'machine': {'isa': 'rv32imf', 'warp_slots': 32, 'vector_registers': 1024,"
    " 'shared_memory': 16384, 'thread_stack': 1024, 'latency':"
    " {'integer': 2, 'float': 4, 'divide': 16, 'shared': 8, 'global': 40}}}";

static bool compare_engines(const char *example)
{
    struct rig rig;
    char *build = format_text("../../../campaigns/%s", example);
    bench_init(&rig, build, default_machine);
    word_list words = rig_classes(&rig, RIG_REGISTERS);
    assert_true(words.count >= WORDS);
    for (size_t i = 0; i < WORDS; i++)
        words.items[i] = words.items[i * words.count / WORDS];
    struct endings *endings[2];
    double seconds[2];
    for (enum engine_kind kind = ENGINE_FAST; kind <= ENGINE_PLAIN; kind++) {
        clock_t start = clock();
        endings[kind] = rig_run(&rig, kind, RIG_REGISTERS, words.items, WORDS);
        seconds[kind] = (double)(clock() - start) / CLOCKS_PER_SEC;
    }
    double ratio = seconds[ENGINE_PLAIN] / seconds[ENGINE_FAST];
    bool agree = memcmp(endings[0], endings[1], WORDS * sizeof *endings[0]) == 0;
    printf("%-12s %d experiments: fast %.3f s, plain %.2f s, ratio %.0f; the outcomes %s\n",
           example, WORDS * WORD_BITS, seconds[ENGINE_FAST], seconds[ENGINE_PLAIN], ratio,
           agree ? "agree" : "DIFFER");
    free(endings[0]);
    free(endings[1]);
    free(words.items);
    free(build);
    rig_finish(&rig);
    return agree && ratio >= LEAST_RATIO;
}

int main(void)
{
    static const char *const examples[] = {"bitonic", "convolution", "dct",      "reduction",
                                           "scan",    "stencil",     "transpose"};
    bool ok = true;
    for (size_t i = 0; i < COUNT_OF(examples); i++)
        ok &= compare_engines(examples[i]);
    return !ok;
}
