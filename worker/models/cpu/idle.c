#include "worker/models/cpu/idle.h"

#include "worker/models/cpu/code.h"
#include "worker/models/cpu/machine/trap.h"

enum { LONGEST_LOOP = 8, CYCLES_A_BEAT = 1 << 19 };

struct loop {
    uint32_t addresses[LONGEST_LOOP];
    unsigned length; /* 0 if there is none */
};

static struct loop loop_at(const struct machine *machine)
{
    struct loop loop = {0};
    uint32_t pc = machine->hart.pc;
    do {
        struct instruction instruction = machine_fetch(machine, pc);
        bool jumps = instruction.op == OP_JAL ||
                     (instruction.op == OP_BEQ && instruction.rs1 == instruction.rs2);
        bool rests = instruction.op == OP_WFI || instruction.op == OP_FENCE ||
                     (instruction.op == OP_ADDI && !instruction.rd);
        if (!(jumps || rests) || loop.length == LONGEST_LOOP)
            return (struct loop){0};
        loop.addresses[loop.length++] = pc;
        pc += jumps ? instruction.immediate : instruction.length;
    } while (pc != machine->hart.pc);
    return loop;
}

static bool loop_has(const struct loop *loop, uint32_t pc)
{
    for (unsigned i = 0; i < loop->length; i++)
        if (loop->addresses[i] == pc)
            return true;
    return false;
}

bool idle_is_here(const struct machine *machine)
{
    return loop_at(machine).length;
}

/* Follows the call of main. Without that symbol, it follows each call that start-up code makes
 * itself, and main is the last. */
struct follower {
    const struct symbol *main, *exit;
    bool in_call;
    uint32_t return_pc, return_sp;
    bool has_status;
    uint32_t status_pc;
};

static void follow(struct follower *follower, struct machine *machine,
                   const struct instruction *next)
{
    const struct hart *hart = &machine->hart;
    bool returns = follower->in_call && hart->pc == follower->return_pc &&
                   hart->x[REG_SP] == follower->return_sp;
    if (returns || (follower->exit && hart->pc == follower->exit->address)) {
        follower->in_call = false;
        follower->has_status = true;
        follower->status_pc = hart->pc;
        machine->record->exceptions = 0;
    }
    bool calls = follower->main ? hart->pc == follower->main->address
                                : next->rd == REG_RA && (next->op == OP_JAL || next->op == OP_JALR);
    if (calls && !follower->in_call) {
        follower->in_call = true;
        follower->has_status = false;
        follower->return_pc = follower->main ? hart->x[REG_RA] : hart->pc + next->length;
        follower->return_sp = hart->x[REG_SP];
    }
}

/* Leaves the machine at its first arrival in the loop. */
static bool run_to_loop(struct follower *follower, struct machine *machine,
                        const struct machine *idle, const struct pulse *pulse)
{
    const struct hart *hart = &machine->hart;
    struct loop loop = loop_at(idle);
    struct code code;
    code_init(&code, machine);
    bool arrived = false;
    while (!arrived && hart->stop == RUNNING && hart->cycle <= idle->hart.cycle &&
           (hart->cycle % CYCLES_A_BEAT || pulse_beat(pulse))) {
        const struct entry *entry = code_at(&code, hart->pc);
        follow(follower, machine, &entry->instruction);
        arrived = loop_has(&loop, hart->pc);
        if (!arrived)
            code_execute(&code, entry);
    }
    code_finish(&code);
    return arrived;
}

bool idle_mark_end(struct board *board, const struct machine *idle, const struct pulse *pulse)
{
    struct follower follower = {.main = program_symbol(&board->program, "main"),
                                .exit = program_symbol(&board->program, "_exit")};
    /* Without the symbol, the last call may only have set up what interrupts go on with. */
    if (!follower.main && trap_is_ahead(&idle->hart))
        return false;
    struct machine machine;
    struct conduct conduct = {0};
    machine_init(&machine, board);
    machine.record = &conduct;
    /* A loop that an exception leads to is no end, even after main. */
    bool ends =
        run_to_loop(&follower, &machine, idle, pulse) && follower.has_status && !conduct.exceptions;
    if (ends) {
        board_mark(board, follower.status_pc, MARK_STATUS);
        board_mark(board, machine.hart.pc, MARK_IDLE);
    }
    machine_finish(&machine);
    conduct_finish(&conduct);
    return ends;
}
