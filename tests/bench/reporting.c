/* How long the HTML report on a very large campaign takes, and how much memory. The campaign is
 * made up and put straight into a store. Its outcomes are random, which is the worst case for the
 * map. */
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "coordinator/store/results.h"
#include "tests/support/dice.h"
#include "tests/support/scene.h"
#include "tests/support/stock.h"

enum { INSTRUCTIONS = 5000, INSTRUCTIONS_A_FUNCTION = 50, WORDS_A_COMMIT = 100000 };

struct load {
    const char *name;
    enum method method;
    unsigned bits; /* experiments in a row */
    uint64_t locations;
    uint64_t experiments;
};

static struct load chosen;

static void add_result(struct store *store, int64_t space, uint64_t number, struct dice *dice)
{
    struct word word = {
        .cycle = number + chosen.locations,
        .location = number % chosen.locations,
        .bits = (uint32_t)low_bits(chosen.bits),
        .weight = chosen.locations,
        .pc = number % INSTRUCTIONS,
    };
    struct endings endings = {0};
    for (unsigned bit = 0; bit < chosen.bits; bit++)
        endings_set(&endings, bit, (enum ending)dice_roll(dice, OUTCOME_COUNT));
    if (chosen.method == METHOD_EXHAUSTIVE)
        store_add_word(store, space, &word, &endings, 0);
    else
        store_add_draw(store, space,
                       &(struct draw){number, 0, &word, 0, endings_get(&endings, 0), 1});
}

static void add_sources(struct store *store, int64_t campaign, int64_t space)
{
    for (unsigned pc = 0; pc < INSTRUCTIONS; pc++) {
        char *function = format_text("function%u", pc / INSTRUCTIONS_A_FUNCTION);
        store_add_site(store, campaign, pc, &(struct origin){function, "made-up.c", pc + 1});
        free(function);
        for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
            store_add_part(store, space, &(struct part){pc, 3, 0, outcome, pc + 1, pc + 1});
    }
}

static void fill(const char *path)
{
    struct store *store = stock_open(path, STORE_CREATE);
    int64_t campaign = stock_campaign(store, "large", chosen.method);
    uint64_t size = chosen.experiments * chosen.locations;
    uint64_t samples = chosen.method == METHOD_EXHAUSTIVE ? size : chosen.experiments;
    struct stratum stratum = {size, size, chosen.experiments,
                              .tallies[OUTCOME_SDC] = {samples, samples, samples}};
    int64_t space = stock_space(store, campaign, chosen.method, stratum);
    add_sources(store, campaign, space);
    struct dice dice = {1};
    for (uint64_t number = 0; number < chosen.experiments / chosen.bits; number++) {
        add_result(store, space, number, &dice);
        if (number % WORDS_A_COMMIT == 0)
            stock_commit(store);
    }
    store_set_state(store, campaign, STATE_FINISHED, NULL);
    stock_commit(store);
    store_close(store);
}

static double seconds_of(struct timeval time)
{
    return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

static void measure(void **state)
{
    fill("a.db");
    const char *page = run_output(upset(*state, "report", "a.db", "--format", "html"));
    assert_contains(page, "upset replay a.db");
    struct rusage usage;
    struct stat database;
    assert_int_equal(getrusage(RUSAGE_CHILDREN, &usage), 0);
    assert_int_equal(stat("a.db", &database), 0);
    printf("%s: %llu experiments, database %.0f MB, %.1f s of CPU, memory %.0f MB, page %zu kB\n",
           chosen.name, (unsigned long long)chosen.experiments, (double)database.st_size / 1e6,
           seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime), (double)usage.ru_maxrss / 1e3,
           strlen(page) / 1000);
}

int main(int count, char **arguments)
{
    static const struct load loads[] = {
        {"registers", METHOD_EXHAUSTIVE, 32, 31},
        {"memory", METHOD_EXHAUSTIVE, 8, 1 << 20},
        {"samples", METHOD_RAW, 1, 31},
    };
    for (size_t i = 0; count > 1 && i < COUNT_OF(loads); i++)
        if (strcmp(arguments[1], loads[i].name) == 0)
            chosen = loads[i];
    chosen.experiments = count > 2 ? strtoull(arguments[2], NULL, 10) : 100000000;
    if (!chosen.name || !chosen.experiments) {
        fprintf(stderr, "usage: upset-reporting registers|memory|samples [EXPERIMENTS]\n");
        return 2;
    }
    setenv("UPSET", UPSET_BINARY, 0);
    const struct CMUnitTest tests[] = {scene_test(measure)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
