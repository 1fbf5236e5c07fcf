/* A chip: the state of the GPU in one run, and its scheduler. It shares memory and the count of
 * cycles with a host machine, which is stopped with STOP_LAUNCH while a kernel runs. */
#ifndef UPSET_WORKER_MODELS_GPU_CHIP_H
#define UPSET_WORKER_MODELS_GPU_CHIP_H

#include "worker/models/gpu/launch.h"
#include "worker/models/gpu/warp.h"

#define NEVER UINT64_MAX

enum { SOURCES = 3 };

struct multiprocessor {
    uint64_t soonest; /* it issues nothing before this cycle */
    unsigned turn;    /* the slot that is asked first */
    uint64_t wakes[MOST_WARP_SLOTS];
};

/* What one thread did in one instruction. */
struct step {
    const struct warp *warp;
    const struct line *line;
    unsigned lane;
    uint32_t sources[SOURCES];
    uint32_t result, next_pc;
    uint32_t address, spot; /* of its access; the spot is 0 if it has none */
    uint32_t before, after; /* the cell of that spot */
};

/* Any of these may be NULL. Only the plain executor tells of steps and of their accesses. */
struct watcher {
    void (*on_issue)(void *context, const struct warp *warp, const struct line *line);
    void (*on_access)(void *context, uint32_t spot, uint32_t size, bool write); /* after it */
    void (*on_step)(void *context, const struct step *step);
    void (*on_reset)(void *context, uint32_t cell, uint32_t count); /* as blocks come and go */
    void *context;
};

struct chip;

/* Carries out an instruction in a warp's active lanes, and moves them on. */
typedef enum latency executor(struct chip *chip, struct warp *warp, const struct line *line);

struct chip {
    const struct design *design;
    struct machine *host;
    executor *execute;
    struct watcher watcher;
    struct map kernels;

    uint32_t *cells;
    struct multiprocessor *multiprocessors;
    struct warp *warps; /* by multiprocessor, and then by slot */
    struct launch launch;
    bool is_busy;
    uint32_t dealt, resident; /* blocks */

    /* If it is set, the plain executor lets it change a result or a next_pc. */
    void (*tamper)(const void *fault, const struct chip *chip, struct step *step);
    const void *fault;

    /* The thread that stopped the run, if one did. */
    const struct warp *culprit;
    unsigned culprit_lane;
    uint32_t culprit_pc;
    struct error refusal; /* of a launch */
};

void chip_init(struct chip *chip, const struct design *design, struct machine *host,
               executor *execute);
void chip_finish(struct chip *chip);

/* Drops the launch that is running, if any. */
void chip_abandon(struct chip *chip);

/* Takes over all of another chip's state that any run can see. */
void chip_copy(struct chip *chip, const struct chip *from);

/* Begins the launch that the host has just asked for. A bad one crashes the host. */
void chip_launch(struct chip *chip);

/* Runs until the launch is over, the run stops, or this cycle is reached. */
void chip_run(struct chip *chip, uint64_t until);

void chip_crash(struct chip *chip, const struct warp *warp, unsigned lane, enum ending cause,
                uint32_t address);

static inline unsigned chip_multiprocessor_of(const struct chip *chip, const struct warp *warp)
{
    return (unsigned)(warp - chip->warps) / chip->design->warp_slots;
}

/* The first cell of a register's row. */
static inline uint32_t chip_row(const struct chip *chip, const struct warp *warp, unsigned number)
{
    return number ? warp->registers + chip->launch.offsets[number] : 0;
}

static inline uint32_t chip_get(const struct chip *chip, uint32_t cell)
{
    uint32_t own = chip->design->host_cells;
    return cell < own ? chip->cells[cell]
                      : (uint32_t)load_le(chip->host->memory.bytes + 4 * (size_t)(cell - own), 4);
}

static inline void chip_set(struct chip *chip, uint32_t cell, uint32_t value)
{
    uint32_t own = chip->design->host_cells;
    if (cell < own)
        chip->cells[cell] = value;
    else
        memory_store(&chip->host->memory, 4 * (cell - own), 4, value);
}

/* A warp's store, which may reach deeper into its stacks than any before. */
static inline void chip_store(struct chip *chip, struct warp *warp, uint32_t cell, uint32_t value)
{
    if (cell >= warp->stack_end && cell < chip->design->host_cells)
        warp->stack_end = cell + 1;
    chip_set(chip, cell, value);
}

static inline enum latency chip_latency_at(const struct chip *chip, uint32_t spot)
{
    return spot / 4 < chip->design->stack_cells ? LATENCY_SHARED : LATENCY_GLOBAL;
}

#endif
