#include "worker/models/gpu/chip.h"

#include <stdlib.h>

#include "worker/models/cpu/machine/trap.h"

enum { STACK_RESERVE = 16 }; /* above sp, for the reservation of lr.w */

static size_t warps_size(const struct design *design)
{
    return sizeof(struct warp) * design->multiprocessors * design->warp_slots;
}

void chip_init(struct chip *chip, const struct design *design, struct machine *host,
               executor *execute)
{
    *chip = (struct chip){
        .design = design,
        .host = host,
        .execute = execute,
        .cells = allocate_sparse(4 * (size_t)design->host_cells),
        .multiprocessors = allocate(design->multiprocessors, sizeof *chip->multiprocessors),
        .warps = allocate_sparse(warps_size(design)),
    };
}

void chip_finish(struct chip *chip)
{
    free_sparse(chip->cells, 4 * (size_t)chip->design->host_cells);
    free(chip->multiprocessors);
    free_sparse(chip->warps, warps_size(chip->design));
    map_finish(&chip->kernels);
}

static unsigned slots_in_use(const struct chip *chip)
{
    return chip->is_busy ? chip->launch.seats * chip->launch.warps : 0;
}

static struct warp *warp_in(const struct chip *chip, unsigned multiprocessor, unsigned slot)
{
    return &chip->warps[multiprocessor * chip->design->warp_slots + slot];
}

static void clear(struct chip *chip, uint32_t cell, uint32_t count)
{
    memset(&chip->cells[cell], 0, 4 * (size_t)count);
}

static void note_reset(const struct chip *chip, uint32_t cell, uint32_t count)
{
    if (chip->watcher.on_reset)
        chip->watcher.on_reset(chip->watcher.context, cell, count);
}

static void clear_stacks(struct chip *chip, struct warp *warp)
{
    clear(chip, warp->view.stack, warp->stack_end - warp->view.stack);
    note_reset(chip, warp->view.stack, warp->stack_end - warp->view.stack);
    warp->stack_end = warp->view.stack;
}

static void copy_cells(struct chip *chip, const struct chip *from, uint32_t cell, uint32_t count)
{
    memcpy(&chip->cells[cell], &from->cells[cell], 4 * (size_t)count);
}

void chip_abandon(struct chip *chip)
{
    for (unsigned i = 0; i < chip->design->multiprocessors; i++)
        for (unsigned slot = 0; slot < slots_in_use(chip); slot++)
            clear_stacks(chip, warp_in(chip, i, slot));
    chip->is_busy = false;
}

void chip_copy(struct chip *chip, const struct chip *from)
{
    chip_abandon(chip);
    const struct launch *launch = &from->launch;
    for (unsigned i = 0; i < chip->design->multiprocessors; i++) {
        for (unsigned slot = 0; slot < slots_in_use(from); slot++) {
            const struct warp *warp = warp_in(from, i, slot);
            *warp_in(chip, i, slot) = *warp;
            copy_cells(chip, from, warp->view.stack, warp->stack_end - warp->view.stack);
            if (warp->live)
                copy_cells(chip, from, warp->registers, launch->rows * LANES);
            if (warp->first_thread == 0)
                copy_cells(chip, from, warp->view.shared, warp->view.shared_bytes / 4);
        }
        chip->multiprocessors[i] = from->multiprocessors[i];
    }
    chip->launch = *launch;
    chip->is_busy = from->is_busy;
    chip->dealt = from->dealt;
    chip->resident = from->resident;
}

static void start_warp(struct chip *chip, struct warp *warp)
{
    const struct launch *launch = &chip->launch;
    const uint32_t *x = chip->host->hart.x;
    const uint32_t values[] = {
        [REG_RA] = THREAD_EXIT, [REG_SP] = STACK_TOP - STACK_RESERVE, [REG_GP] = x[REG_GP],
        [REG_TP] = x[REG_TP],   [REG_A0] = launch->argument,
    };
    clear(chip, warp->registers, launch->rows * LANES);
    for (unsigned number = 1; number < COUNT_OF(values); number++)
        if (values[number] && launch->registers >> number & 1)
            vector_fill((struct vector *)&chip->cells[chip_row(chip, warp, number)],
                        values[number]);
    note_reset(chip, warp->registers, launch->rows * LANES);
    unsigned left = launch->threads - warp->first_thread, lanes = chip->design->lanes;
    warp->threads = warp->live = warp->active = (uint32_t)low_bits(left < lanes ? left : lanes);
    warp->block = chip->dealt;
    warp->pc = launch->kernel;
    warp->depth = 0;
    warp->rival = INT64_MAX;
}

/* Gives the next block, if there is one, the seat that starts at this slot. */
static void deal(struct chip *chip, unsigned multiprocessor, unsigned first, uint64_t wake)
{
    if (chip->dealt == chip->launch.blocks)
        return;
    for (unsigned slot = first; slot < first + chip->launch.warps; slot++) {
        start_warp(chip, warp_in(chip, multiprocessor, slot));
        chip->multiprocessors[multiprocessor].wakes[slot] = wake;
    }
    const struct view *view = &warp_in(chip, multiprocessor, first)->view;
    clear(chip, view->shared, view->shared_bytes / 4);
    note_reset(chip, view->shared, view->shared_bytes / 4);
    chip->dealt++;
    chip->resident++;
}

static void lay_out_slots(struct chip *chip, unsigned multiprocessor)
{
    const struct design *design = chip->design;
    const struct launch *launch = &chip->launch;
    chip->multiprocessors[multiprocessor].soonest = 0;
    chip->multiprocessors[multiprocessor].turn = 0;
    for (unsigned slot = 0; slot < slots_in_use(chip); slot++) {
        uint32_t row = multiprocessor * design->rows + slot * launch->rows,
                 byte = multiprocessor * design->shared_bytes +
                        slot / launch->warps * launch->shared_bytes,
                 stack = design->stack_cells + (multiprocessor * design->warp_slots + slot) *
                                                   (design->stack_bytes / 4) * LANES;
        *warp_in(chip, multiprocessor, slot) = (struct warp){
            .first_thread = slot % launch->warps * design->lanes,
            .registers = design->register_cells + row * LANES,
            .view = {design->shared_cells + byte / 4, launch->shared_bytes, stack},
            .stack_end = stack,
        };
        chip->multiprocessors[multiprocessor].wakes[slot] = NEVER;
    }
}

void chip_launch(struct chip *chip)
{
    const struct design *design = chip->design;
    if (!launch_init(&chip->launch, design, &chip->host->hart, &chip->kernels, &chip->refusal)) {
        machine_crash(chip->host, CRASH_BAD_HOST_CALL, LAUNCH_CALL);
        return;
    }
    chip->is_busy = true;
    chip->dealt = chip->resident = 0;
    for (unsigned i = 0; i < design->multiprocessors; i++)
        lay_out_slots(chip, i);
    for (unsigned seat = 0; seat < chip->launch.seats; seat++)
        for (unsigned i = 0; i < design->multiprocessors; i++)
            deal(chip, i, seat * chip->launch.warps, 0);
}

static void blame(struct chip *chip, const struct warp *warp, unsigned lane, uint32_t pc)
{
    chip->culprit = warp;
    chip->culprit_lane = lane;
    chip->culprit_pc = pc;
}

void chip_crash(struct chip *chip, const struct warp *warp, unsigned lane, enum ending cause,
                uint32_t address)
{
    blame(chip, warp, lane, warp->pc);
    machine_crash(chip->host, cause, address);
}

/* A warp has no lane left to run. If it was the last, its block passes a barrier or ends. */
static void settle_block(struct chip *chip, unsigned multiprocessor, unsigned slot, uint64_t wake)
{
    unsigned count = chip->launch.warps, first = slot - slot % count;
    struct warp *warps = warp_in(chip, multiprocessor, first);
    uint32_t live = 0, absent = 0;
    for (unsigned i = 0; i < count; i++) {
        live |= warps[i].live;
        absent |= warps[i].threads & ~warps[i].waiting;
    }
    if (!live) {
        for (unsigned i = 0; i < count; i++)
            clear_stacks(chip, &warps[i]);
        chip->resident--;
        deal(chip, multiprocessor, first, wake);
    }
    for (unsigned i = 0; !absent && i < count; i++) {
        warps[i].waiting = 0;
        warp_regroup(&warps[i], &chip->design->listing);
        chip->multiprocessors[multiprocessor].wakes[first + i] = wake;
    }
}

/* Returns whether the instruction is to be carried out. */
static bool admit(struct chip *chip, const struct warp *warp, const struct line *line)
{
    unsigned lane = lowest_bit(warp->active);
    if (!line) {
        bool is_misaligned = warp->pc & chip->design->board->pc_alignment;
        chip_crash(chip, warp, lane, is_misaligned ? CRASH_MISALIGNED_FETCH : CRASH_BAD_FETCH,
                   warp->pc);
        return false;
    }
    struct hart *hart = &chip->host->hart;
    if (line->marks & MARK_CORRECTED)
        hart->corrected = true;
    if (line->marks & MARK_DETECTED || (line->marks && chip->host->record)) {
        blame(chip, warp, lane, warp->pc);
        hart->stop = STOP_DETECTED;
        return false;
    }
    if (line->kind != KIND_ILLEGAL && !(line->registers & ~chip->launch.registers))
        return true;
    chip_crash(chip, warp, lane,
               line->instruction.op == OP_EBREAK  ? CRASH_BREAKPOINT
               : line->instruction.op == OP_ECALL ? CRASH_ENVIRONMENT_CALL
                                                  : CRASH_ILLEGAL_INSTRUCTION,
               warp->pc);
    return false;
}

/* The first slot in turn that is ready. If none is, it notes when one will be. */
static bool choose(const struct chip *chip, struct multiprocessor *multiprocessor, unsigned *slot)
{
    unsigned count = slots_in_use(chip);
    uint64_t first = NEVER;
    for (unsigned i = 0, at = multiprocessor->turn; i < count; i++, at++) {
        at = at == count ? 0 : at;
        uint64_t wake = multiprocessor->wakes[at];
        if (wake <= chip->host->hart.cycle) {
            *slot = at;
            return true;
        }
        first = wake < first ? wake : first;
    }
    multiprocessor->soonest = first;
    return false;
}

static void issue(struct chip *chip, unsigned index)
{
    struct multiprocessor *multiprocessor = &chip->multiprocessors[index];
    unsigned slot = 0;
    if (!choose(chip, multiprocessor, &slot))
        return;
    struct warp *warp = warp_in(chip, index, slot);
    const struct line *line = listing_at(&chip->design->listing, warp->pc);
    if (!admit(chip, warp, line))
        return;
    if (chip->watcher.on_issue)
        chip->watcher.on_issue(chip->watcher.context, warp, line);
    uint64_t wake =
        chip->host->hart.cycle + chip->design->latencies[chip->execute(chip, warp, line)];
    multiprocessor->turn = slot + 1;
    multiprocessor->wakes[slot] = warp->active ? wake : NEVER;
    if (!warp->active)
        settle_block(chip, index, slot, wake);
}

/* No warp will ever be ready, so some wait for threads that have returned. */
static void hang_at_barrier(struct chip *chip)
{
    chip->host->hart.stop = STOP_HANG;
    for (unsigned i = chip->design->multiprocessors; i-- > 0;)
        for (unsigned slot = slots_in_use(chip); slot-- > 0;) {
            const struct warp *warp = warp_in(chip, i, slot);
            if (warp->waiting)
                blame(chip, warp, lowest_bit(warp->waiting),
                      warp->pcs.lanes[lowest_bit(warp->waiting)] - 4);
        }
}

void chip_run(struct chip *chip, uint64_t until)
{
    struct hart *hart = &chip->host->hart;
    while (hart->stop == STOP_LAUNCH && hart->cycle < until) {
        uint64_t soonest = NEVER;
        for (unsigned i = 0; i < chip->design->multiprocessors && hart->stop == STOP_LAUNCH; i++) {
            const struct multiprocessor *multiprocessor = &chip->multiprocessors[i];
            if (multiprocessor->soonest <= hart->cycle)
                issue(chip, i);
            soonest = multiprocessor->soonest < soonest ? multiprocessor->soonest : soonest;
        }
        hart->cycle++;
        if (hart->stop != STOP_LAUNCH)
            return;
        if (!chip->resident) {
            chip->is_busy = false;
            hart->stop = RUNNING;
            trap_poll(chip->host);
        } else if (soonest == NEVER) {
            hang_at_barrier(chip);
        } else if (soonest > hart->cycle) {
            hart->cycle = soonest < until ? soonest : until;
        }
    }
}
