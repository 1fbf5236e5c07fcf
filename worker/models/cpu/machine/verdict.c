#include "worker/models/cpu/machine/verdict.h"

#include <assert.h>

#include "worker/models/cpu/machine/output.h"

static void pass_ends(struct machine *machine, unsigned marks)
{
    struct exchange *exchange = &machine->hart.exchange;
    if (marks & MARK_STATUS) {
        exchange->has_status = true;
        exchange->status = (uint8_t)machine_get_register(machine, REG_A0);
    }
    if (marks & MARK_END)
        output_exit(machine, 0, "at machine.end");
    else if (marks & MARK_IDLE && exchange->has_status)
        output_exit(machine, exchange->status, "in a loop after main");
}

bool verdict_pass_marks(struct machine *machine, unsigned marks)
{
    if (marks & MARK_CORRECTED)
        machine->hart.corrected = true;
    if (marks & MARK_DETECTED || (marks & MARK_CORRECTED && machine->record))
        machine->hart.stop = STOP_DETECTED;
    else
        pass_ends(machine, marks);
    return machine->hart.stop == RUNNING;
}

enum ending machine_ending(const struct machine *machine)
{
    const struct hart *hart = &machine->hart;
    const struct conduct *golden = machine->golden;
    assert(hart->stop != RUNNING);
    if (hart->stop == STOP_CRASH)
        return hart->cause;
    if (hart->stop == STOP_HANG)
        return ENDING_HANG;
    if (hart->stop == STOP_DETECTED || hart->exit_status != golden->exit_status)
        return ENDING_DETECTED;
    if (hart->exchange.output_differs || hart->exchange.written[0] != golden->output[0].size ||
        hart->exchange.written[1] != golden->output[1].size)
        return ENDING_SDC;
    if (hart->exchange.output_is_near)
        return ENDING_TOLERABLE;
    return hart->corrected ? ENDING_CORRECTED : ENDING_MASKED;
}
