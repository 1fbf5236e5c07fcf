/* The gpu model's engines on the same experiments, as a ratio of CPU time. */
#include <stdio.h>
#include <time.h>

#include "tests/gpu/bench.h"

enum { STRIDE = 37, LEAST_RATIO = 20 };

int main(void)
{
    struct rig rig;
    bench_init(&rig, "wide", "{}");
    word_list words = rig_classes(&rig, 0);
    size_t count = words.count / STRIDE;
    for (size_t i = 0; i < count; i++)
        words.items[i] = words.items[i * STRIDE];
    struct endings *endings[2];
    double seconds[2];
    for (enum engine_kind kind = ENGINE_FAST; kind <= ENGINE_PLAIN; kind++) {
        clock_t start = clock();
        endings[kind] = rig_run(&rig, kind, 0, words.items, count);
        seconds[kind] = (double)(clock() - start) / CLOCKS_PER_SEC;
        printf("%s: %.2f s for %zu experiments\n", engine_names[kind], seconds[kind],
               count * WORD_BITS);
    }
    double ratio = seconds[ENGINE_PLAIN] / seconds[ENGINE_FAST];
    bool agree = memcmp(endings[0], endings[1], count * sizeof *endings[0]) == 0;
    printf("ratio: %.1f; the outcomes %s\n", ratio, agree ? "agree" : "DIFFER");
    free(endings[0]);
    free(endings[1]);
    free(words.items);
    rig_finish(&rig);
    return !agree || ratio < LEAST_RATIO;
}
