#include "worker/models/cpu/diagnosis.h"

#include <inttypes.h>

#include "worker/models/cpu/board/layout.h"
#include "worker/models/cpu/idle.h"
#include "worker/models/cpu/machine/output.h"
#include "worker/models/cpu/machine/trap.h"
#include "worker/models/riscv/isa.h"

enum { NEAR_ZERO = 2048 };

static void print_place(struct buffer *text, const struct program *program, uint32_t pc)
{
    const struct symbol *function = program_function_at(program, pc);
    buffer_print(text, "pc 0x%" PRIx32, pc);
    if (function)
        buffer_print(text, " (in %s)", function->name);
}

/* Whether an access near zero comes from a gp that nothing has set. Null pointers lie above. */
static bool lacks_global_pointer(const struct machine *machine, uint32_t address)
{
    const struct hart *hart = &machine->hart;
    unsigned base = machine_fetch(machine, hart->pc).rs1;
    bool is_derived = address >= NEAR_ZERO && base && base != REG_SP &&
                      program_symbol(&machine->board->program, "__global_pointer$");
    return !hart->x[REG_GP] && (base == REG_GP || is_derived);
}

static void print_bad_access(struct buffer *text, const struct machine *machine, uint32_t address,
                             unsigned access)
{
    const struct board *board = machine->board;
    const struct region *region = memory_map_region(&board->map, address, 1, ACCESS_ANY);
    enum device device = board_device_at(board, address);
    buffer_print(text, " at address 0x%" PRIx32, address);
    if (device != DEVICE_COUNT)
        buffer_print(text, ", which machine.%s refuses", device_kinds[device].key);
    else if (!region)
        buffer_print(text, ", which is outside the memory map");
    else if (region->access & access)
        buffer_print(text, ", which runs over the end of its region");
    else
        buffer_print(text, ", in a region with access %s", access_names[region->access - 1]);
    bool is_near_zero = !region && address + NEAR_ZERO < 2 * NEAR_ZERO;
    /* More memory there would let the program run, on the wrong data. */
    if (is_near_zero && lacks_global_pointer(machine, address)) {
        buffer_print(text, ". Start-up has not set gp: load __global_pointer$ into it, or link "
                           "with -Wl,--no-relax");
        return;
    }
    if (is_near_zero)
        buffer_print(text,
                     access == ACCESS_EXECUTE
                         ? ". That looks like a null pointer, or a return from _start"
                         : ". That looks like a null pointer, or start-up has not set sp or gp");
    layout_suggest(text, board, address, access);
}

static void print_cause(struct buffer *text, const struct machine *machine, enum ending cause,
                        uint32_t culprit)
{
    const struct board *board = machine->board;
    unsigned isa = 0;
    struct error unknown;
    buffer_print(text, "%s", ending_cause(cause));
    switch (cause) {
    case CRASH_BAD_FETCH:
        print_bad_access(text, machine, culprit, ACCESS_EXECUTE);
        break;
    case CRASH_BAD_LOAD:
        print_bad_access(text, machine, culprit, ACCESS_READ);
        break;
    case CRASH_BAD_STORE:
        print_bad_access(text, machine, culprit, ACCESS_WRITE);
        break;
    case CRASH_ILLEGAL_INSTRUCTION:
        buffer_print(text, " for %s", isa_name(board->isa).text);
        if (board->program.architecture && !isa_parse(board->program.architecture, &isa, &unknown))
            buffer_print(text, "; %s", unknown.text);
        break;
    case CRASH_BAD_HOST_CALL:
        if (culprit == LAUNCH_CALL)
            buffer_print(text, ": it launches a kernel, which needs --set model=gpu");
        else
            buffer_print(text, " %" PRIu32 ": it is unknown, or its memory is outside the map",
                         culprit);
        break;
    default:
        break;
    }
}

bool diagnosis_finds_bad_access(const struct machine *machine)
{
    enum ending cause = ENDING_COUNT;
    return trap_last_exception(machine, &cause) &&
           (cause == CRASH_BAD_LOAD || cause == CRASH_BAD_STORE);
}

/* Prints nothing unless the last trap was an exception that the program did not ask for. */
static void print_last_exception(struct buffer *text, const struct machine *machine,
                                 const char *introduction)
{
    const struct csrs *csrs = &machine->hart.csrs;
    enum ending cause = ENDING_COUNT;
    if (!trap_last_exception(machine, &cause) || cause == CRASH_ENVIRONMENT_CALL)
        return;
    buffer_print(text, "%s an exception at ", introduction);
    print_place(text, &machine->board->program, csrs->mepc);
    buffer_print(text, ": ");
    print_cause(text, machine, cause, csrs->mtval);
}

static void print_endless(struct buffer *text, const struct machine *machine, const char *at,
                          bool is_stuck)
{
    const struct hart *hart = &machine->hart;
    if (is_stuck && machine_fetch(machine, hart->pc).op == OP_WFI &&
        trap_wake_cycle(hart) == UINT64_MAX)
        buffer_print(text, "never ends: it sleeps at %s, and nothing can wake it", at);
    else if (is_stuck)
        buffer_print(text, "never ends: it loops for ever at %s", at);
    else
        buffer_print(
            text,
            "never ends: it is at %s after %s cycles; if it needs more, raise machine.max_cycles",
            at, text_count(hart->cycle).text);
    print_last_exception(text, machine, ". Its last trap was");
    /* The advice on a bad access has lines of its own. */
    if ((is_stuck || idle_is_here(machine)) && !diagnosis_finds_bad_access(machine))
        buffer_print(text,
                     ". If it is done there, put these lines in the campaign:\n"
                     "machine:\n  end: 0x%" PRIx32,
                     hart->pc);
}

void diagnosis_write(const struct machine *machine, bool is_stuck, struct error *error)
{
    const struct hart *hart = &machine->hart;
    struct buffer text = {0}, place = {0};
    print_place(&place, &machine->board->program, hart->pc);
    const char *at = buffer_text(&place);
    if (hart->stop == STOP_CRASH) {
        if (trap_is_endless(hart))
            buffer_print(&text, "never ends: its trap handler never gets past %s: ", at);
        else
            buffer_print(&text, "crashes at %s in cycle %" PRIu64 ": ", at, hart->cycle - 1);
        print_cause(&text, machine, hart->cause, hart->culprit);
    } else if (hart->stop == STOP_DETECTED) {
        buffer_print(&text,
                     "reaches a symbol of outcomes.%s at %s, which only a fault should lead to",
                     hart->corrected ? "corrected" : "detected", at);
    } else if (hart->stop == STOP_OUTPUT_LIMIT) {
        buffer_print(&text,
                     "never ends or prints too much: it passes the limit of %d MiB of output at %s",
                     OUTPUT_LIMIT >> 20, at);
    } else if ((hart->stop == STOP_EXIT || is_stuck) && diagnosis_finds_bad_access(machine)) {
        print_last_exception(&text, machine, "gives up in its trap handler, after");
    } else {
        print_endless(&text, machine, at, is_stuck);
    }
    error_set(error, STATUS_BAD_INPUT, "the golden run %s", buffer_text(&text));
    buffer_finish(&text);
    buffer_finish(&place);
}
