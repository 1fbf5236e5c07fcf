#include "worker/models/cpu/board/board.h"

#include <elf.h>

#include "common/setting.h"
#include "worker/models/cpu/board/layout.h"
#include "worker/models/riscv/instruction.h"
#include "worker/models/riscv/isa.h"

const struct device_kind device_kinds[DEVICE_COUNT] = {
    [DEVICE_UART] = {"uart", {0x10000000, UART_SIZE}},
    [DEVICE_CLINT] = {"clint", {0x2000000, CLINT_SIZE}},
    [DEVICE_FINISHER] = {"finisher", {0x100000, FINISHER_SIZE}},
    [DEVICE_TOHOST] = {"tohost", {0, TOHOST_SIZE}},
};

/* Attributes can leave out what a few lines of assembly switch on: compressed instructions, which
 * the flags tell of, and Zicsr and Zifencei, which every real core has. */
static unsigned isa_of(const struct program *program)
{
    unsigned isa = 0, abi = program->flags & EF_RISCV_FLOAT_ABI;
    struct error unknown;
    if (!program->architecture || !isa_parse(program->architecture, &isa, &unknown))
        isa = EXTENSION_I | EXTENSION_M | EXTENSION_A |
              (program->flags & EF_RISCV_RVE ? EXTENSION_E : 0) |
              (abi >= EF_RISCV_FLOAT_ABI_SINGLE ? EXTENSION_F : 0) |
              (abi >= EF_RISCV_FLOAT_ABI_DOUBLE ? EXTENSION_D : 0);
    return isa | (program->flags & EF_RISCV_RVC ? EXTENSION_C : 0) | EXTENSION_ZICSR |
           EXTENSION_ZIFENCEI;
}

static bool choose_isa(struct board *board, const json_t *settings, struct error *error)
{
    const char *name = setting_text(settings, "machine.isa");
    if (!name) {
        board->isa = isa_of(&board->program);
    } else if (!isa_parse(name, &board->isa, error)) {
        error_prefix(error, "machine.isa");
        return false;
    }
    board->pc_alignment = board->isa & EXTENSION_C ? 1 : 3;
    return true;
}

static void take_input(struct board *board, const struct job *job)
{
    const struct buffer *file = job_file(job, "input");
    const char *path = setting_text(job->settings, "input");
    if (file && path) {
        board->input = buffer_span(file);
        board->input_name = basename(path);
    }
}

void board_mark(struct board *board, uint32_t address, enum mark mark)
{
    map_put(&board->marks, address, map_get(&board->marks, address) | mark);
}

/* Static functions of several files may share the name, and the compiler may have made copies, or
 * kept only those. Returns whether there is any that can run. */
static bool mark_namesakes(struct board *board, const char *name, enum mark mark)
{
    const struct program *program = &board->program;
    bool found = false;
    for (size_t i = 0; i < program->symbols.count; i++) {
        const struct symbol *symbol = &program->symbols.items[i];
        if (symbol_is_named(symbol, name) && program_is_code(program, symbol) &&
            memory_map_region(&board->map, symbol->address, 1, ACCESS_EXECUTE)) {
            board_mark(board, symbol->address, mark);
            found = true;
        }
    }
    return found;
}

static bool add_marks(struct board *board, const json_t *settings, const char *key, enum mark mark,
                      struct error *error)
{
    const json_t *names = setting_at(settings, key);
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        if (mark_namesakes(board, name, mark))
            continue;
        uint32_t address = 0;
        if (!program_resolve(&board->program, name, &address, error)) {
            error_prefix(error, "%s", key);
            return false;
        }
        if (!memory_map_region(&board->map, address, 1, ACCESS_EXECUTE))
            return bad_input(error, "%s: '%s' is not in executable memory", key, name);
        board_mark(board, address, mark);
    }
    return true;
}

bool board_init(struct board *board, const struct job *job, struct error *error)
{
    const json_t *settings = job->settings;
    const struct buffer *file = job_file(job, "program");
    if (!file)
        return bad_input(error, "the campaign has no program");
    if (!program_init(&board->program, buffer_span(file), error)) {
        error_prefix(error, "%s", setting_text(settings, "program"));
        return false;
    }
    take_input(board, job);
    return choose_isa(board, settings, error) && layout_board(board, settings, error) &&
           variables_init(&board->variables, &board->program, &board->map, settings, error) &&
           add_marks(board, settings, "machine.end", MARK_END, error) &&
           add_marks(board, settings, "outcomes.detected", MARK_DETECTED, error) &&
           add_marks(board, settings, "outcomes.corrected", MARK_CORRECTED, error);
}

void board_finish(struct board *board)
{
    program_finish(&board->program);
    map_finish(&board->marks);
    variables_finish(&board->variables);
}

unsigned board_call_register(const struct board *board)
{
    return board->isa & EXTENSION_E ? REG_T0 : REG_A7;
}

bool board_has_memory_in(const struct board *board, struct range range)
{
    for (unsigned i = 0; i < board->map.count; i++)
        if (range_overlaps(range,
                           (struct range){board->map.regions[i].start, board->map.regions[i].size}))
            return true;
    return false;
}

json_t *board_describe(const struct board *board)
{
    json_t *regions = json_array();
    for (unsigned i = 0; i < board->map.count; i++) {
        const struct region *region = &board->map.regions[i];
        json_array_append_new(regions, json_pack("{sI sI ss}", "start", (json_int_t)region->start,
                                                 "size", (json_int_t)region->size, "access",
                                                 access_names[region->access - 1]));
    }
    json_t *machine = json_pack("{ss so}", "isa", isa_name(board->isa).text, "memory", regions);
    for (enum device device = 0; device < DEVICE_COUNT; device++)
        if (board->devices[device].size)
            json_object_set_new(machine, device_kinds[device].key,
                                json_integer(board->devices[device].start));
    if (board->devices[DEVICE_TOHOST].size && board->fromhost)
        json_object_set_new(machine, "fromhost", json_integer(board->fromhost));
    if (board->stack)
        json_object_set_new(machine, "stack", json_integer(board->stack));
    return machine;
}
