#include "worker/models/arrays/tape.h"

#include <stdlib.h>

enum { EVENTS_A_BEAT = 1 << 20 };

/* One entry's share of the golden run. */
struct track {
    LIST(uint32_t) events;
    uint64_t repeats; /* hits on a set's most recent block: they change nothing, and are left out */
    uint64_t misses;
};

struct tape {
    const struct target *host;
    const struct blueprint *blueprint;
    size_t capacity;

    bool recorded;
    struct counts golden;
    struct track *tracks[ARRAY_COUNT]; /* for each entry; empty in caches that feed the L2 */
    LIST(uint32_t) references;         /* addresses of blocks, plus ARRAY_L1I or ARRAY_L1D */
    uint64_t events_seen, references_seen;
};

static void record_event(void *context, enum array array, uint32_t entry, uint32_t event,
                         int result)
{
    struct tape *tape = context;
    if (blueprint_feeds_l2(tape->blueprint, array))
        return;
    struct track *track = &tape->tracks[array][entry];
    track->misses += result == RESULT_MISS;
    if (array_is_cache(array) && result == 0)
        track->repeats++;
    else if (++tape->events_seen <= tape->capacity)
        *LIST_ADD(track->events) = event;
}

static void record_reference(void *context, enum array first, uint32_t address)
{
    struct tape *tape = context;
    if (blueprint_feeds_l2(tape->blueprint, first) && ++tape->references_seen <= tape->capacity)
        *LIST_ADD(tape->references) = address | first;
}

static void erase(struct tape *tape)
{
    for (enum array array = 0; array < ARRAY_COUNT; array++) {
        for (uint32_t i = 0; tape->tracks[array] && i < tape->blueprint->shapes[array].entries; i++)
            free(tape->tracks[array][i].events.items);
        free(tape->tracks[array]);
    }
    free(tape->references.items);
    *tape = (struct tape){tape->host, tape->blueprint, tape->capacity};
}

static bool record(struct tape *tape, const struct pulse *pulse)
{
    erase(tape);
    for (enum array array = 0; array < ARRAY_COUNT; array++)
        tape->tracks[array] =
            allocate(tape->blueprint->shapes[array].entries, sizeof(struct track));
    tape->recorded = pipeline_run(tape->host, tape->blueprint, &(struct fault_map){0},
                                  &(struct listener){record_event, record_reference, tape},
                                  &tape->golden, pulse);
    return tape->recorded;
}

struct tape *tape_create(const struct target *host, const struct blueprint *blueprint,
                         size_t capacity)
{
    struct tape *tape = allocate(1, sizeof *tape);
    *tape = (struct tape){host, blueprint, capacity};
    return tape;
}

void tape_destroy(struct tape *tape)
{
    if (tape)
        erase(tape);
    free(tape);
}

static void play_tracks(const struct tape *tape, const struct fault_map *map, enum array array,
                        struct counts *counts)
{
    const struct shape *shape = &tape->blueprint->shapes[array];
    uint32_t *cells = allocate(shape->ways, sizeof *cells);
    for (size_t i = 0; i < map->arrays[array].count; i++) {
        const struct flaw flaw = map->arrays[array].items[i];
        const struct track *track = &tape->tracks[array][flaw.entry];
        uint64_t misses = flaw.count == shape->ways ? track->repeats : 0;
        entry_reset(array, shape, &flaw, cells);
        for (size_t j = 0; j < track->events.count; j++)
            misses += entry_step(array, shape, &flaw, cells, track->events.items[j]) == RESULT_MISS;
        counts->misses[array] += misses - track->misses;
    }
    free(cells);
}

static bool play_references(const struct tape *tape, const struct fault_map *map,
                            struct counts *counts, const struct pulse *pulse)
{
    struct core core;
    core_init(&core, tape->blueprint, map, NULL);
    size_t at = 0;
    for (; at < tape->references.count && (at % EVENTS_A_BEAT || pulse_beat(pulse)); at++) {
        uint32_t reference = tape->references.items[at];
        core_refer(&core, (enum array)(reference & 1), reference & ~1U);
    }
    for (enum array cache = 0; array_is_cache(cache); cache++)
        counts->misses[cache] = core.counts.misses[cache];
    core_finish(&core);
    return at == tape->references.count;
}

bool tape_play(struct tape *tape, const struct fault_map *map, struct counts *counts,
               const struct pulse *pulse)
{
    if (!tape->recorded && !record(tape, pulse))
        return false;
    bool spills = blueprint_has(tape->blueprint, ARRAY_L2) &&
                  (map->arrays[ARRAY_L1I].count || map->arrays[ARRAY_L1D].count);
    if (tape->events_seen > tape->capacity || (spills && tape->references_seen > tape->capacity))
        return pipeline_run(tape->host, tape->blueprint, map, NULL, counts, pulse);
    *counts = tape->golden;
    for (enum array array = spills ? ARRAY_GSHARE : 0; array < ARRAY_COUNT; array++)
        play_tracks(tape, map, array, counts);
    return spills ? play_references(tape, map, counts, pulse) : pulse_beat(pulse);
}
