#include "worker/models/gpu/design.h"

#include "common/setting.h"

static const char *const latency_keys[LATENCY_COUNT] = {"integer", "float", "divide", "shared",
                                                        "global"};

static bool check(const struct design *design, struct error *error)
{
    if (design->shared_bytes % 4)
        return bad_input(error, "machine.shared_memory: %u is not a multiple of 4",
                         design->shared_bytes);
    if (design->stack_bytes % 16)
        return bad_input(error, "machine.thread_stack: %u is not a multiple of 16",
                         design->stack_bytes);
    if (design->board->isa & EXTENSION_E)
        return bad_input(error, "the model gpu needs 32 registers: compile for rv32i, not rv32e");
    if (board_has_memory_in(design->board, (struct range){SHARED_START, STACK_TOP - SHARED_START}))
        return bad_input(error,
                         "the program has memory between 0x%x and 0x%x, where threads find shared "
                         "memory and their stacks",
                         SHARED_START, STACK_TOP);
    return true;
}

bool design_init(struct design *design, const struct board *board, const json_t *settings,
                 struct error *error)
{
    const json_t *machine = setting_at(settings, "machine");
    *design = (struct design){
        .board = board,
        .multiprocessors = (unsigned)setting_integer(machine, "multiprocessors"),
        .lanes = (unsigned)setting_integer(machine, "lanes"),
        .warp_slots = (unsigned)setting_integer(machine, "warp_slots"),
        .rows = (unsigned)setting_integer(machine, "vector_registers"),
        .shared_bytes = (unsigned)setting_integer(machine, "shared_memory"),
        .stack_bytes = (unsigned)setting_integer(machine, "thread_stack"),
        .register_cells = LANES,
    };
    for (unsigned i = 0; i < LATENCY_COUNT; i++)
        design->latencies[i] =
            (unsigned)setting_integer(setting_at(machine, "latency"), latency_keys[i]);
    unsigned count = design->multiprocessors;
    design->shared_cells = design->register_cells + count * design->rows * LANES;
    design->stack_cells = design->shared_cells + count * design->shared_bytes / 4;
    design->host_cells =
        design->stack_cells + count * design->warp_slots * design->stack_bytes / 4 * LANES;
    listing_init(&design->listing, board);
    return check(design, error);
}

void design_finish(struct design *design)
{
    listing_finish(&design->listing);
}

void design_describe(const struct design *design, json_t *machine)
{
    json_t *latencies = json_object();
    for (unsigned i = 0; i < LATENCY_COUNT; i++)
        json_object_set_new(latencies, latency_keys[i], json_integer(design->latencies[i]));
    json_object_update_new(
        machine, json_pack("{si si si si si si so}", "multiprocessors", design->multiprocessors,
                           "warp_slots", design->warp_slots, "lanes", design->lanes,
                           "vector_registers", design->rows, "shared_memory", design->shared_bytes,
                           "thread_stack", design->stack_bytes, "latency", latencies));
}
