#include "worker/models/cpu/replay/lockstep.h"

#include <stdlib.h>

#include "common/text.h"
#include "worker/models/cpu/replay/events.h"

/* Comparing is many times slower than running, so it has a limit. The outcome has none. */
enum { MOST_CYCLES = 1 << 23 };

enum { BYTE_RIGHT = 1, BYTE_WRONG };

struct lockstep {
    struct target *target;
    struct trial *trial;
    struct runner reference;
    struct machine *golden, *faulty;
    struct story *story;
    size_t most_steps;

    struct map bytes; /* by address: those that have differed */
    uint64_t wrong_bytes;

    /* Of the latest step. */
    struct sighting sighting;
    struct difference input, result;
    LIST(struct range) writes; /* by either machine */
    uint64_t written_registers;
};

/* The first difference in a step is the one that is told. */
static void compare_register(const struct lockstep *lockstep, unsigned number,
                             struct difference *difference)
{
    uint64_t golden = hart_register(&lockstep->golden->hart, number),
             faulty = hart_register(&lockstep->faulty->hart, number);
    if (golden != faulty && !difference->size)
        *difference = (struct difference){VICTIM_REGISTER, number,
                                          victim_size(lockstep->target, VICTIM_REGISTER, number),
                                          golden, faulty};
}

static struct difference compare_memory(const struct lockstep *lockstep, uint32_t address,
                                        unsigned size)
{
    struct difference difference = {VICTIM_BYTE, address};
    memory_read(&lockstep->golden->memory, address, size, ACCESS_ANY, &difference.golden);
    memory_read(&lockstep->faulty->memory, address, size, ACCESS_ANY, &difference.faulty);
    difference.size = difference.golden != difference.faulty ? size : 0;
    return difference;
}

/* A host call's buffer may be of any size, and is told by its first wrong byte. */
static void compare_range(const struct lockstep *lockstep, struct range range,
                          struct difference *difference)
{
    unsigned size = range.size <= sizeof difference->golden ? range.size : 1;
    for (uint32_t done = 0; done < range.size && !difference->size; done += size)
        *difference = compare_memory(lockstep, range.start + done, size);
}

static void count_wrong_bytes(struct lockstep *lockstep, struct range range)
{
    for (uint32_t address = range.start; address - range.start < range.size; address++) {
        bool wrong = compare_memory(lockstep, address, 1).size;
        if (wrong == (map_get(&lockstep->bytes, address) == BYTE_WRONG))
            continue;
        map_put(&lockstep->bytes, address, wrong ? BYTE_WRONG : BYTE_RIGHT);
        lockstep->wrong_bytes = wrong ? lockstep->wrong_bytes + 1 : lockstep->wrong_bytes - 1;
    }
}

static void on_golden_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    struct lockstep *lockstep = context;
    if (write)
        *LIST_ADD(lockstep->writes) = (struct range){address, size};
}

static void on_golden_register(void *context, unsigned number, bool write)
{
    struct lockstep *lockstep = context;
    lockstep->written_registers |= (uint64_t)write << number;
}

/* The faulty machine goes first, so what it reads is compared with what the golden one will. */
static void on_faulty_memory(void *context, uint32_t address, uint32_t size, bool write)
{
    struct lockstep *lockstep = context;
    on_golden_memory(context, address, size, write);
    if (!write && lockstep->wrong_bytes)
        compare_range(lockstep, (struct range){address, size}, &lockstep->input);
}

static void on_faulty_register(void *context, unsigned number, bool write)
{
    struct lockstep *lockstep = context;
    on_golden_register(context, number, write);
    if (!write)
        compare_register(lockstep, number, &lockstep->input);
}

static void compare_results(struct lockstep *lockstep)
{
    for (uint64_t left = lockstep->written_registers; left; left &= left - 1)
        compare_register(lockstep, lowest_bit(left), &lockstep->result);
    for (size_t i = 0; i < lockstep->writes.count; i++) {
        compare_range(lockstep, lockstep->writes.items[i], &lockstep->result);
        count_wrong_bytes(lockstep, lockstep->writes.items[i]);
    }
}

static void tell_step(struct lockstep *lockstep, bool skipped)
{
    struct story *story = lockstep->story;
    if (story->step_count++ >= lockstep->most_steps)
        return;
    const struct sighting *sighting = &lockstep->sighting;
    char *text = describe_instruction(lockstep->target, sighting);
    struct event *event = LIST_ADD(story->steps);
    *event = event_at(lockstep->target, sighting->cycle, sighting->pc,
                      format_text("%s%s", text, skipped ? " (skipped)" : ""));
    event_set_difference(event, lockstep->target,
                         lockstep->result.size ? &lockstep->result : &lockstep->input);
    free(text);
}

static void take_step(struct lockstep *lockstep)
{
    struct trial *trial = lockstep->trial;
    uint32_t pc = lockstep->golden->hart.pc;
    const struct entry *entry = code_at(&lockstep->reference.code, pc);
    struct instruction faulty = code_at(&trial->runner.code, pc)->instruction;
    bool skipped =
        trial->fault.victim == VICTIM_STEP && fault_is_due(&trial->fault, lockstep->faulty);

    lockstep->sighting = sight(lockstep->faulty);
    lockstep->input = lockstep->result = (struct difference){0};
    lockstep->writes.count = 0;
    lockstep->written_registers = (uint64_t)1 << faulty.rd | (uint64_t)1 << entry->instruction.rd;
    if (lockstep->wrong_bytes)
        compare_range(lockstep, (struct range){pc, faulty.length}, &lockstep->input);
    compare_register(lockstep, faulty.rs1, &lockstep->input);
    compare_register(lockstep, faulty.rs2, &lockstep->input);
    compare_register(lockstep, faulty.rs3, &lockstep->input);

    trial_step(trial);
    code_execute(&lockstep->reference.code, entry);
    compare_results(lockstep);
    if (lockstep->faulty->hart.stop != RUNNING)
        lockstep->result.size = 0; /* it wrote none, and its input tells why */
    if (lockstep->input.size || lockstep->result.size || skipped)
        tell_step(lockstep, skipped);
}

/* What has left the machine, and whether it was corrected, cannot act on it again. */
static bool has_died_out(const struct lockstep *lockstep)
{
    const struct hart *golden = &lockstep->golden->hart;
    const struct fault *fault = &lockstep->trial->fault;
    if (fault->permanent || lockstep->wrong_bytes ||
        (fault->victim == VICTIM_STEP && fault_is_due(fault, lockstep->faulty)) ||
        memcmp(golden->x, lockstep->faulty->hart.x, sizeof golden->x) != 0)
        return false;
    struct hart faulty;
    memcpy(&faulty, &lockstep->faulty->hart, sizeof faulty);
    faulty.corrected = golden->corrected;
    faulty.next_event = golden->next_event;
    faulty.exchange.output_differs = golden->exchange.output_differs;
    memcpy(faulty.exchange.written, golden->exchange.written, sizeof faulty.exchange.written);
    return span_equal((struct span){(const uint8_t *)&faulty, sizeof faulty},
                      (struct span){(const uint8_t *)golden, sizeof *golden});
}

static enum fate follow(struct lockstep *lockstep)
{
    const struct hart *golden = &lockstep->golden->hart, *faulty = &lockstep->faulty->hart;
    const struct fault *fault = &lockstep->trial->fault;
    for (uint64_t cycles = 0;; cycles++) {
        if (fault->victim == VICTIM_BYTE && (fault->permanent || !cycles))
            count_wrong_bytes(lockstep, (struct range){fault->location, 1});
        if (golden->stop != faulty->stop || golden->pc != faulty->pc)
            return FATE_LEFT_PATH;
        if (has_died_out(lockstep))
            return FATE_DIED_OUT;
        if (golden->stop != RUNNING)
            return FATE_STAYED;
        if (cycles == MOST_CYCLES)
            return FATE_UNFOLLOWED;
        take_step(lockstep);
    }
}

static char *describe_departure(struct lockstep *lockstep, const char *instruction)
{
    const struct hart *golden = &lockstep->golden->hart, *faulty = &lockstep->faulty->hart;
    if (faulty->stop != RUNNING)
        return format_text("the faulty run stops at %s", instruction);
    if (golden->stop != RUNNING)
        return format_text("the golden run ends at %s, and the faulty one goes on", instruction);
    char *right = describe_address(lockstep->target, golden->pc),
         *wrong = describe_address(lockstep->target, faulty->pc),
         *text = format_text("%s %s, control goes to %s, and not to %s",
                             lockstep->sighting.cycle == faulty->cycle ? "in place of" : "after",
                             instruction, wrong, right);
    free(right);
    free(wrong);
    return text;
}

static char *describe_remains(const struct lockstep *lockstep, const char *when)
{
    unsigned registers = 0;
    for (unsigned number = 0; number < REGISTERS; number++)
        registers += hart_register(&lockstep->golden->hart, number) !=
                     hart_register(&lockstep->faulty->hart, number);
    if (!registers && !lockstep->wrong_bytes && !lockstep->trial->fault.permanent)
        return format_text("%s, with only the state of a CSR or a device wrong", when);
    return format_text("%s, with %u register%s and %s byte%s of memory wrong", when, registers,
                       registers == 1 ? "" : "s", text_count(lockstep->wrong_bytes).text,
                       lockstep->wrong_bytes == 1 ? "" : "s");
}

static char *describe_turn(struct lockstep *lockstep, const char *instruction)
{
    switch (lockstep->story->fate) {
    case FATE_DIED_OUT:
        if (lockstep->sighting.cycle == lockstep->faulty->hart.cycle)
            return copy_text("the fault leaves the value as it was");
        return format_text("after %s, registers and memory are golden again", instruction);
    case FATE_LEFT_PATH:
        return describe_departure(lockstep, instruction);
    case FATE_STAYED:
        return describe_remains(lockstep, "both runs end here");
    default:
        return describe_remains(lockstep, "the comparison stops here, still on the golden path");
    }
}

void lockstep_follow(struct target *target, const struct coordinate *coordinate,
                     struct trial *trial, size_t most_steps, struct story *story)
{
    struct lockstep lockstep = {target, trial, .faulty = &trial->runner.machine, .story = story,
                                .most_steps = most_steps};
    lockstep.golden = &lockstep.reference.machine;
    /* Nothing touches a fault before the last cycle of its class. */
    if (!trial->fault.permanent &&
        trial->before != fault_victim_value(&trial->fault, lockstep.faulty))
        trial_advance(trial, coordinate->class_cycle);
    trial_start_golden(&lockstep.reference, target, lockstep.faulty->hart.cycle);
    lockstep.sighting = sight(lockstep.golden);

    const struct observer golden = {on_golden_memory, on_golden_register, &lockstep},
                          faulty = {on_faulty_memory, on_faulty_register, &lockstep};
    lockstep.golden->observer = &golden;
    lockstep.faulty->observer = &faulty;
    story->fate = follow(&lockstep);
    lockstep.faulty->observer = NULL;

    char *instruction = describe_instruction(target, &lockstep.sighting);
    story->turn = event_at(target, lockstep.sighting.cycle, lockstep.sighting.pc,
                           describe_turn(&lockstep, instruction));
    uint32_t right = lockstep.golden->hart.pc, wrong = lockstep.faulty->hart.pc;
    if (right != wrong && lockstep.faulty->hart.stop == RUNNING)
        event_set_difference(&story->turn, target,
                             &(struct difference){VICTIM_PC, 0, sizeof right, right, wrong});
    free(instruction);
    free(lockstep.writes.items);
    map_finish(&lockstep.bytes);
    runner_finish(&lockstep.reference);
}
