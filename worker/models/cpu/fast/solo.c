#include "worker/models/cpu/fast/solo.h"

#include <stdlib.h>

#include "worker/models/cpu/fast/loop.h"
#include "worker/models/techniques.h"

enum {
    FIRST_LOOK = 24, /* cycles from the snapshot */
    LOOK_FACTOR = 4,
    LAST_SCOUTED_LOOK = 2000,
    LOOKS = 16,
    CYCLES_A_PROOF_STEP = 64,
    LEAST_EFFORT = 24,
    MOST_EFFORT = 4096,
    BUCKETS = 1 << 12,
    MOST_STATES = 1 << 13,
    MOST_LINES = 1 << 18,
};

/* Costs and savings, in cycles of translated code. */
enum {
    STOP_COST = 100,
    RECALL_COST = 200,
    LINE_COST = 40,
    PROOF_COST = 300,
    PROOF_STEP_COST = 25,
    ALLOWANCE = 256,  /* a shortcut that does not pay is still tried, for this part of the time */
    MOST_CREDIT = 64, /* times the length of a run, so that old savings do not excuse new waste */
};

/* A machine as it was at one look: its hart, and the lines in which it differed from the snapshot.
 */
struct state {
    struct hart hart;
    uint64_t hash;
    uint32_t first_line, lines;
    uint32_t earlier; /* in its bucket, from 1 */
    enum ending ending;
    uint64_t end; /* the cycle that its run came to */
};

struct solo {
    struct runner *runner;
    bool merges, proves;
    /* For each look, what each shortcut has saved there, less what it has cost. */
    struct credit {
        int64_t merging, proving;
    } credits[LOOKS];
    unsigned merging_looks; /* a bit for each; the same for all runs from one snapshot */
    uint64_t end;           /* of the current run, once a look has told it */

    struct hart snapshot;
    size_t runs_left;
    LIST(struct state) states; /* those of the current run, which have no ending yet, come last */
    LIST(struct saved_line) lines;
    uint32_t buckets[BUCKETS]; /* states, from 1 */
};

struct solo *solo_create(struct runner *runner)
{
    struct solo *solo = allocate(1, sizeof *solo);
    solo->runner = runner;
    solo->merges = technique_is_on(TECHNIQUE_MERGING);
    solo->proves = technique_is_on(TECHNIQUE_PROOFS);
    return solo;
}

void solo_destroy(struct solo *solo)
{
    if (!solo)
        return;
    free(solo->states.items);
    free(solo->lines.items);
    free(solo);
}

void solo_gather(struct solo *solo, size_t runs)
{
    while (solo->states.count)
        solo->buckets[solo->states.items[--solo->states.count].hash % BUCKETS] = 0;
    solo->lines.count = 0;
    solo->runs_left = runs;
    solo->merging_looks = 0;
    for (unsigned look = 0; solo->merges && look < LOOKS; look++)
        solo->merging_looks |= (unsigned)(solo->credits[look].merging >= 0) << look;
    solo->snapshot = solo->runner->machine.hart;
}

void solo_begin(struct solo *solo)
{
    memory_push(&solo->runner->machine.memory);
    solo->runner->code.astray = true;
    solo->runs_left -= solo->runs_left > 0;
}

/* It only picks the states that are compared in full. The products do not wait for each other. */
static uint64_t hash_bytes(const void *bytes, size_t size, uint64_t factor)
{
    uint64_t sum = 0;
    for (size_t at = 0; at < size; at += 8, factor += 0x9e3779b97f4a7c16) {
        uint64_t word = load_le((const uint8_t *)bytes + at, 8);
        sum += (word ^ word >> 29) * factor;
    }
    return sum;
}

/* As many lines differ from the snapshot in both, so if the state's are all here, there is no
 * other. */
static bool is_in(const struct solo *solo, const struct state *state)
{
    const struct machine *machine = &solo->runner->machine;
    /* Padding that differs only costs a match. */
    if (!span_equal((struct span){(const uint8_t *)&state->hart, sizeof state->hart},
                    (struct span){(const uint8_t *)&machine->hart, sizeof machine->hart}))
        return false;
    for (uint32_t i = 0; i < state->lines; i++) {
        const struct saved_line *line = &solo->lines.items[state->first_line + i];
        if (memcmp(line->bytes, memory_line(&machine->memory, line->line), LINE_SIZE) != 0)
            return false;
    }
    return true;
}

/* Returns an earlier run's state that equals the machine's, or else remembers the machine's. */
static const struct state *recall(struct solo *solo)
{
    const struct machine *machine = &solo->runner->machine;
    const struct memory *memory = &machine->memory;
    size_t first = solo->lines.count;
    uint64_t hash = hash_bytes(machine->hart.x, sizeof machine->hart.x, 0xd6e8feb86659fd93) +
                    machine->hart.cycle * 0xbf58476d1ce4e5b9 + machine->hart.pc;
    if (machine->board->isa & EXTENSION_F)
        hash += hash_bytes(machine->hart.f, sizeof machine->hart.f, 0x94d049bb133111eb);
    size_t count = 0;
    const struct saved_line *written = memory_lines_written(memory, &count);
    for (size_t i = 0; i < count; i++) {
        const struct saved_line *before = &written[i];
        const uint8_t *now = memory_line(memory, before->line);
        if (memcmp(before->bytes, now, LINE_SIZE) == 0)
            continue;
        struct saved_line *line = LIST_ADD(solo->lines);
        line->line = before->line;
        memcpy(line->bytes, now, LINE_SIZE);
        hash += hash_bytes(now, LINE_SIZE, (2 * (uint64_t)before->line + 1) * 0xff51afd7ed558ccd);
    }
    hash ^= hash >> 37;
    uint32_t lines = (uint32_t)(solo->lines.count - first),
             *bucket = &solo->buckets[hash % BUCKETS];
    const struct state *found = NULL;
    for (uint32_t at = *bucket; at && !found; at = solo->states.items[at - 1].earlier) {
        const struct state *state = &solo->states.items[at - 1];
        found = state->hash == hash && state->lines == lines && is_in(solo, state) ? state : NULL;
    }
    if (found || !solo->runs_left || solo->states.count == MOST_STATES ||
        solo->lines.count > MOST_LINES) {
        solo->lines.count = first;
        return found;
    }
    struct state *state = LIST_ADD(solo->states);
    memcpy(&state->hart, &machine->hart, sizeof state->hart);
    state->hash = hash;
    state->first_line = (uint32_t)first;
    state->lines = lines;
    state->earlier = *bucket;
    *bucket = (uint32_t)solo->states.count;
    return NULL;
}

static void earn(const struct solo *solo, int64_t *credit, uint64_t cycles)
{
    int64_t most =
        MOST_CREDIT *
        (int64_t)(solo->runner->cycle_limit < INT32_MAX ? solo->runner->cycle_limit : INT32_MAX);
    *credit = *credit + (int64_t)cycles < most ? *credit + (int64_t)cycles : most;
}

/* These two return whether the ending is now known. `known` states are those of earlier runs. */
static bool try_merging(struct solo *solo, int64_t *credit, size_t known, enum ending *ending)
{
    const struct machine *machine = &solo->runner->machine;
    size_t written = 0;
    memory_lines_written(&machine->memory, &written);
    *credit -= STOP_COST + RECALL_COST + LINE_COST * (int64_t)written;
    const struct state *state = recall(solo);
    if (!state || state >= solo->states.items + known)
        return false;
    *ending = state->ending;
    solo->end = state->end;
    earn(solo, credit, state->end - machine->hart.cycle);
    return true;
}

static bool try_proving(struct solo *solo, int64_t *credit, uint64_t distance, enum ending *ending)
{
    struct runner *runner = solo->runner;
    uint64_t effort = LEAST_EFFORT + distance / CYCLES_A_PROOF_STEP, steps = 0;
    bool found =
        loop_foretell(&runner->code, runner->cycle_limit,
                      effort < MOST_EFFORT ? (unsigned)effort : MOST_EFFORT, ending, &steps);
    *credit -= STOP_COST + PROOF_COST + PROOF_STEP_COST * (int64_t)steps;
    /* Most of what is saved would also be saved at the next look. */
    uint64_t left = runner->cycle_limit - runner->machine.hart.cycle,
             stretch = (LOOK_FACTOR - 1) * distance;
    if (found)
        earn(solo, credit, left < stretch ? left : stretch);
    return found;
}

/* Runs from look to look, up to this distance. Returns whether one of them told the ending. */
static bool wander(struct solo *solo, uint64_t farthest, enum ending *ending)
{
    struct runner *runner = solo->runner;
    size_t known = solo->states.count;
    uint64_t distance = FIRST_LOOK;
    for (unsigned look = 0; look < LOOKS && distance < farthest &&
                            solo->snapshot.cycle + distance < runner->cycle_limit;
         look++, distance *= LOOK_FACTOR) {
        struct credit *credit = &solo->credits[look];
        bool merging = solo->merging_looks >> look & 1 && (known || solo->runs_left),
             proving = solo->proves && credit->proving >= 0;
        if (!merging && !proving)
            continue;
        runner_approach(runner, solo->snapshot.cycle + distance);
        if (runner->machine.hart.stop != RUNNING || runner->abandoned)
            return false;
        if ((merging && try_merging(solo, &credit->merging, known, ending)) ||
            (proving && try_proving(solo, &credit->proving, distance, ending)))
            return true;
    }
    return false;
}

static void grant_allowances(struct solo *solo)
{
    uint64_t run = solo->runner->machine.hart.cycle - solo->snapshot.cycle;
    struct credit *credit = solo->credits;
    for (uint64_t distance = FIRST_LOOK; credit < solo->credits + LOOKS && distance < run;
         credit++, distance *= LOOK_FACTOR) {
        credit->merging += credit->merging < 0 ? 1 + (int64_t)(run / ALLOWANCE) : 0;
        credit->proving += credit->proving < 0 ? 1 + (int64_t)(run / ALLOWANCE) : 0;
    }
}

static void end_run(struct solo *solo, size_t known, enum ending ending)
{
    uint64_t cycle = solo->runner->machine.hart.cycle;
    for (size_t i = known; i < solo->states.count; i++) {
        solo->states.items[i].ending = ending;
        solo->states.items[i].end = solo->end > cycle ? solo->end : cycle;
    }
    solo->end = 0;
    grant_allowances(solo);
    solo->runner->code.astray = false;
    runner_restore(solo->runner, &solo->snapshot);
}

enum ending solo_conclude(struct solo *solo)
{
    size_t known = solo->states.count;
    enum ending ending = ENDING_MASKED;
    if (!wander(solo, UINT64_MAX, &ending))
        ending = runner_conclude(solo->runner);
    end_run(solo, known, ending);
    return ending;
}

void solo_scout(struct solo *solo)
{
    size_t known = solo->states.count;
    if (!solo->merging_looks)
        return;
    memory_push(&solo->runner->machine.memory);
    wander(solo, LAST_SCOUTED_LOOK, &(enum ending){0});
    solo->end = solo->runner->machine.golden->cycles;
    end_run(solo, known, ENDING_MASKED);
}
