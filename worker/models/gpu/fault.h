/* The gpu model's faults: what the locations of each space are, and what a strike does. */
#ifndef UPSET_WORKER_MODELS_GPU_FAULT_H
#define UPSET_WORKER_MODELS_GPU_FAULT_H

#include "worker/models/gpu/chip.h"
#include "worker/models/gpu/target.h"
#include "worker/models/riscv/groups.h"

/* In `results`, a bit is WORD_BITS x the manifestation, plus which of its faults. */
struct gpu_fault {
    const struct gpu *gpu;
    enum gpu_space space;
    uint64_t cycle, location;
    unsigned bit;
};

#define NO_LOCATION UINT64_MAX

uint64_t space_locations(const struct design *design, enum gpu_space space);

/* Of a location of the two spaces that are storage. */
static inline unsigned space_bytes(enum gpu_space space)
{
    return space == GPU_SHARED ? 1 : 4;
}

/* The location of a spot in a storage space, or NO_LOCATION. */
uint64_t spot_location(const struct design *design, enum gpu_space space, uint32_t spot);

/* The location of a step's result. */
static inline uint64_t step_location(const struct chip *chip, const struct step *step)
{
    return chip_multiprocessor_of(chip, step->warp) * chip->design->lanes + step->lane;
}

enum group step_group(const struct chip *chip, const struct step *step);

/* For a fault in storage: its cell, and the bit of that. */
uint32_t gpu_fault_cell(const struct gpu_fault *fault, uint32_t *flip);

/* For a fault in `results`: whether it strikes the address that a line goes to, and what it leaves
 * of a lane's value if these lanes are active. */
bool gpu_fault_misleads(const struct gpu_fault *fault, const struct line *line);
uint32_t gpu_fault_corrupt(const struct gpu_fault *fault, uint32_t active, unsigned lane,
                           uint32_t value);

/* Strikes a chip that has reached the fault's cycle, and runs that cycle. */
void gpu_fault_strike(const struct gpu_fault *fault, struct chip *chip);

#endif
