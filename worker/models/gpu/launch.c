#include "worker/models/gpu/launch.h"

static unsigned least(unsigned a, unsigned b)
{
    return a < b ? a : b;
}

static bool check_request(const struct launch *launch, const struct design *design,
                          struct error *error)
{
    if (!launch->blocks || !launch->threads)
        return bad_input(error, "it has no %s", launch->blocks ? "threads" : "blocks");
    if (launch->threads > MOST_THREADS)
        return bad_input(error, "too many threads: a block has %u, and the limit is %d",
                         launch->threads, MOST_THREADS);
    if (launch->threads > design->warp_slots * design->lanes)
        return bad_input(error,
                         "too many threads: a block has %u, and a multiprocessor holds %u "
                         "(machine.warp_slots x machine.lanes)",
                         launch->threads, design->warp_slots * design->lanes);
    if (launch->shared_bytes > design->shared_bytes)
        return bad_input(error,
                         "too much shared memory: a block asks for %u bytes, and a multiprocessor "
                         "has %u (machine.shared_memory)",
                         launch->shared_bytes, design->shared_bytes);
    return true;
}

static bool fit(struct launch *launch, const struct design *design, struct error *error)
{
    for (uint64_t left = launch->registers; left; left &= left - 1)
        launch->offsets[lowest_bit(left)] = (uint16_t)(launch->rows++ * LANES);
    launch->shared_bytes = (launch->shared_bytes + 3) & ~3U;
    launch->warps = (launch->threads + design->lanes - 1) / design->lanes;
    unsigned rows = launch->warps * launch->rows;
    if (!rows || rows > design->rows)
        return bad_input(error,
                         "too many registers: a block needs %u for each of %u warps, and a "
                         "multiprocessor has %u (machine.vector_registers)",
                         launch->rows, launch->warps, design->rows);
    launch->seats = least(design->warp_slots / launch->warps, design->rows / rows);
    launch->seats = least(launch->seats, (launch->blocks - 1) / design->multiprocessors + 1);
    if (launch->shared_bytes)
        launch->seats = least(launch->seats, design->shared_bytes / launch->shared_bytes);
    return true;
}

bool launch_init(struct launch *launch, const struct design *design, const struct hart *hart,
                 struct map *known, struct error *error)
{
    const uint32_t *a = &hart->x[REG_A0];
    *launch = (struct launch){
        .kernel = a[0], .blocks = a[1], .threads = a[2], .shared_bytes = a[3], .argument = a[4]};
    const struct line *entry = listing_at(&design->listing, launch->kernel);
    if (!entry)
        return bad_input(error, "the kernel is not in the program's code");
    if (!map_get(known, launch->kernel))
        map_put(known, launch->kernel, listing_registers(&design->listing, entry));
    launch->registers = map_get(known, launch->kernel);
    return check_request(launch, design, error) && fit(launch, design, error);
}

char *kernel_name(const struct design *design, uint32_t kernel)
{
    const struct symbol *symbol = program_function_at(&design->board->program, kernel);
    return symbol && symbol->address == kernel ? copy_text(symbol->name)
                                               : format_text("0x%x", kernel);
}
