#include "worker/models/gpu/fault.h"

#include "worker/models/gpu/thread.h"

uint64_t space_locations(const struct design *design, enum gpu_space space)
{
    return (uint64_t)design->multiprocessors * (space == GPU_REGISTERS
                                                    ? design->rows * design->lanes
                                                : space == GPU_SHARED ? design->shared_bytes
                                                                      : design->lanes);
}

static uint32_t location_spot(const struct design *design, enum gpu_space space, uint64_t location)
{
    uint32_t at = (uint32_t)location;
    if (space == GPU_SHARED)
        return 4 * design->shared_cells + at;
    return 4 * (design->register_cells + at / design->lanes * LANES + at % design->lanes);
}

uint64_t spot_location(const struct design *design, enum gpu_space space, uint32_t spot)
{
    uint32_t cell = spot / 4;
    if (space == GPU_SHARED)
        return cell >= design->shared_cells && cell < design->stack_cells
                   ? spot - 4 * design->shared_cells
                   : NO_LOCATION;
    return cell >= design->register_cells && cell < design->shared_cells &&
                   cell % LANES < design->lanes
               ? (cell - design->register_cells) / LANES * design->lanes + cell % LANES
               : NO_LOCATION;
}

enum group step_group(const struct chip *chip, const struct step *step)
{
    enum group group = group_of(step->line->instruction.op);
    return group == GROUP_LDS && chip_latency_at(chip, step->spot) != LATENCY_SHARED ? GROUP_NONE
                                                                                     : group;
}

uint32_t gpu_fault_cell(const struct gpu_fault *fault, uint32_t *flip)
{
    uint32_t spot = location_spot(&fault->gpu->design, fault->space, fault->location);
    *flip = 1U << (spot % 4 * 8 + fault->bit);
    return spot / 4;
}

bool gpu_fault_misleads(const struct gpu_fault *fault, const struct line *line)
{
    return fault->gpu->pairs.count && group_of(line->instruction.op) == GROUP_BRA;
}

static uint32_t victims(enum manifestation manifestation, uint32_t active, unsigned lane)
{
    uint32_t own = 1U << lane, above = active & ~(uint32_t)low_bits(lane + 1);
    if (manifestation == MANIFESTATION_TWO_THREADS)
        return own | 1U << lowest_bit(above ? above : active);
    return manifestation == MANIFESTATION_WHOLE_WARP ? active : own;
}

uint32_t gpu_fault_corrupt(const struct gpu_fault *fault, uint32_t active, unsigned lane,
                           uint32_t value)
{
    enum manifestation manifestation = fault->bit / WORD_BITS;
    if (!(victims(manifestation, active, (unsigned)(fault->location % fault->gpu->design.lanes)) >>
              lane &
          1))
        return value;
    struct corruption corruption =
        manifestation_corruption(manifestation, fault->gpu->seed, fault->cycle,
                                 fault->location * LANES + lane, fault->bit % WORD_BITS);
    return (uint32_t)((value & corruption.keep) ^ corruption.flip);
}

static void tamper(const void *context, const struct chip *chip, struct step *step)
{
    const struct gpu_fault *fault = context;
    if (chip_multiprocessor_of(chip, step->warp) != fault->location / chip->design->lanes)
        return;
    uint32_t *value = gpu_fault_misleads(fault, step->line) ? &step->next_pc : &step->result;
    *value = gpu_fault_corrupt(fault, step->warp->issued, step->lane, *value);
}

void gpu_fault_strike(const struct gpu_fault *fault, struct chip *chip)
{
    executor *usual = chip->execute;
    if (fault->space == GPU_RESULTS) {
        chip->execute = threads_execute;
        chip->tamper = tamper;
        chip->fault = fault;
    } else {
        uint32_t flip = 0, cell = gpu_fault_cell(fault, &flip);
        chip->cells[cell] ^= flip;
    }
    chip_run(chip, fault->cycle + 1);
    chip->execute = usual;
    chip->tamper = NULL;
}
