/* The npu model's engines on the same random faults, as many from each block:
 *
 *   upset-npu-benchmark NETWORK.tflite INPUTS.npy [FAULTS-A-BLOCK [MACS]]
 *
 * It fails if they disagree, or if the fast one is not 100 times faster in CPU time. */
#include <stdio.h>
#include <time.h>

#include "tests/support/check.h"
#include "tests/support/networks.h"

enum { USUAL_FAULTS = 200, USUAL_MACS = 32, LEAST_RATIO = 100 };

/* Each engine pays for its own set-up. */
static double measure(const struct rig *rig, enum engine_kind kind, const struct word *words,
                      size_t count, struct endings *endings)
{
    clock_t start = clock();
    struct engine *engine = engine_create(&rig->subject, kind);
    engine_run(engine, 0, words, count, endings, NULL);
    engine_destroy(engine);
    double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    printf("%-5s %10.1f microseconds an experiment\n", engine_names[kind],
           1e6 * seconds / (double)count);
    return seconds;
}

int main(int count, char **arguments)
{
    size_t each = count > 3 ? strtoul(arguments[3], NULL, 10) : USUAL_FAULTS;
    if (count < 3 || !each) {
        fprintf(stderr, "usage: %s NETWORK.tflite INPUTS.npy [FAULTS-A-BLOCK [MACS]]\n",
                arguments[0]);
        return STATUS_BAD_INPUT;
    }
    struct rig rig;
    network_open(&rig, arguments[1], arguments[2],
                 count > 4 ? (unsigned)strtoul(arguments[4], NULL, 10) : USUAL_MACS, ENGINE_FAST);
    size_t total = each * rig.survey.spaces[0].block_count;
    struct word *words = allocate(total, sizeof *words);
    struct endings *endings = allocate(2 * total, sizeof *endings);
    struct dice dice = {1};
    for (size_t i = 0; i < total; i++)
        words[i] = network_draw(&rig, 0, i / each, &dice);
    double fast = measure(&rig, ENGINE_FAST, words, total, endings);
    double ratio = measure(&rig, ENGINE_PLAIN, words, total, endings + total) / fast;
    bool agree = memcmp(endings, endings + total, total * sizeof *endings) == 0;
    printf("The fast engine is %.0f times faster on %zu faults, and the endings %s.\n", ratio,
           total, agree ? "agree" : "DIFFER");
    free(words);
    free(endings);
    rig_finish(&rig);
    return agree && ratio >= LEAST_RATIO ? STATUS_DONE : STATUS_FAILED;
}
