#include "worker/models/cpu/native/native.h"

#include <stdlib.h>

#include "worker/models/cpu/interpreter.h"
#include "worker/models/cpu/machine/trap.h"
#include "worker/models/cpu/native/templates.h"
#include "worker/models/techniques.h"

/* Costs, in cycles of the interpreter. */
enum {
    TRANSLATION_COST = 10000,
    INSTRUCTION_COST = 200, /* of translating one */
    SINGLE_STEP_COST = 8,
    DETOUR_COST = 8,
    MOST_PATIENCE = 256,
};

enum {
    STEPS_BEFORE_STRIDE = 32,
    STRIDE = 512,
    SAMPLE_INTERVAL = 10007, /* cycles; a prime, so that it keeps step with no loop */
    FIRST_REVIEW = 16,       /* samples */
    SAMPLED_INSTRUCTIONS = 8,
};

/* ra, sp, s0 and a0 to a6 */
static const uint32_t USUAL_REGISTERS = 0x1fd06;

/* What the translation relies on in one halfword of memory. */
struct original {
    uint16_t bits;
    uint8_t rest; /* of its instruction's block, or 0 if it is not translated */
    bool changed;
};

struct native {
    struct translation translation;
    struct original *originals;
    size_t changes; /* halfwords that are not as they were translated: until 0, it is not used */
    bool refused;   /* by the system */

    uint64_t debt;       /* interpreted cycles that a new translation might have saved */
    uint64_t stale_debt; /* the same, since the code was last as it was translated */
    uint64_t fills;      /* of the code, when it was translated */
    uint64_t patience;   /* grows while translations do not help */

    uint64_t uses[X_REGISTERS]; /* in samples of what runs */
    uint64_t until_sample, samples, next_review;
    uint32_t hosted;
};

static size_t originals_size(const struct code *code)
{
    return code->machine->board->map.arena_size / 2 * sizeof(struct original);
}

static uint16_t halfword(const struct code *code, uint32_t index)
{
    return (uint16_t)load_le(code->machine->memory.bytes + 2 * (size_t)index, 2);
}

static void on_change(void *watcher, uint32_t offset, uint32_t size)
{
    struct native *native = watcher;
    for (uint32_t index = offset / 2; index <= (offset + size - 1) / 2; index++) {
        struct original *original = &native->originals[index];
        if (!original->rest)
            continue;
        native->changes -= original->changed;
        original->changed = original->bits != halfword(native->translation.code, index);
        native->changes += original->changed;
    }
    if (!native->changes)
        native->stale_debt = 0;
}

struct native *native_create(struct code *code)
{
    if (!translation_is_possible() || !technique_is_on(TECHNIQUE_TRANSLATION))
        return NULL;
    struct native *native = allocate(1, sizeof *native);
    *native = (struct native){.originals = allocate_sparse(originals_size(code)),
                              .patience = 1,
                              .until_sample = SAMPLE_INTERVAL,
                              .next_review = FIRST_REVIEW,
                              .hosted = USUAL_REGISTERS};
    translation_init(&native->translation, code);
    code->on_change = on_change;
    code->watcher = native;
    return native;
}

void native_destroy(struct native *native)
{
    if (!native)
        return;
    native->translation.code->on_change = NULL;
    free_sparse(native->originals, originals_size(native->translation.code));
    translation_finish(&native->translation);
    free(native);
}

static void mark_originals(struct native *native, bool translated)
{
    const struct translation *translation = &native->translation;
    for (size_t i = 0; i < translation->steps.count; i++) {
        const struct step *step = &translation->steps.items[i];
        for (uint32_t index = step->offset / 2;
             index < (step->offset + step->instruction.length) / 2; index++)
            native->originals[index] =
                (struct original){halfword(translation->code, index), translated ? step->rest : 0};
    }
}

static void translate(struct native *native)
{
    mark_originals(native, false);
    native->refused = !translation_write(&native->translation, native->hosted);
    mark_originals(native, true);
    native->changes = native->debt = native->stale_debt = 0;
    native->fills = native->translation.code->fills;
}

static void settle_debts(struct native *native)
{
    const struct code *code = native->translation.code;
    uint64_t cost = TRANSLATION_COST + INSTRUCTION_COST * code->met.count;
    if (native->changes) {
        if (native->stale_debt > cost)
            translate(native);
    } else if (native->debt > cost && code->fills != native->fills) {
        translate(native);
    } else if (native->translation.detours * DETOUR_COST > cost * native->patience) {
        native->patience *= native->patience < MOST_PATIENCE ? 2 : 1;
        translate(native);
    }
}

static uint64_t uses_of(const struct native *native, uint32_t registers)
{
    uint64_t uses = 0;
    for (; registers; registers &= registers - 1)
        uses += native->uses[lowest_bit(registers)];
    return uses;
}

static void choose_hosted(struct native *native)
{
    uint32_t best = 0;
    for (unsigned i = 0; i < HOSTED_REGISTERS; i++) {
        unsigned busiest = 0;
        for (unsigned number = 1; number < X_REGISTERS; number++)
            if (!(best >> number & 1) && (!busiest || native->uses[number] > native->uses[busiest]))
                busiest = number;
        best |= 1U << busiest;
    }
    if (uses_of(native, best) > uses_of(native, native->hosted) * 17 / 16) {
        native->hosted = best;
        translate(native);
    }
}

/* Counts the registers of the instructions from this entry on. */
static void take_sample(struct native *native, const struct entry *entry)
{
    for (unsigned i = 0; i < SAMPLED_INSTRUCTIONS && template_exists(entry->shortcut); i++) {
        const struct instruction *it = &entry->instruction;
        const uint8_t operands[] = {it->rd, it->rs1, it->rs2};
        for (size_t j = 0; j < COUNT_OF(operands); j++)
            native->uses[operands[j] < X_REGISTERS ? operands[j] : 0]++;
        if (encodings[entry->shortcut].format == FORMAT_COMPARE || it->op == OP_JAL ||
            it->op == OP_JALR)
            break;
        entry += it->length / 2;
    }
    if (++native->samples == native->next_review) {
        native->next_review *= 2;
        choose_hosted(native);
    }
}

static uint32_t index_of_pc(const struct code *code)
{
    return (uint32_t)(code_known(code, code->machine->hart.pc) - code->entries);
}

/* Returns whether it stopped only because the next block did not fit before `horizon`. */
static bool run_blocks(struct native *native, const uint8_t *block, uint64_t horizon)
{
    struct code *code = native->translation.code;
    struct hart *hart = &code->machine->hart;
    while (block && !native->changes) {
        uint64_t wanted = horizon - hart->cycle;
        bool sampling = wanted > native->until_sample + LONGEST_BLOCK;
        uint64_t budget = sampling ? native->until_sample + LONGEST_BLOCK : wanted;
        uint64_t left = translation_enter(&native->translation, block, budget), run = budget - left;
        hart->cycle += run;
        native->until_sample -= run < native->until_sample ? run : native->until_sample;
        if (left >= LONGEST_BLOCK || !sampling)
            return left < LONGEST_BLOCK;
        native->until_sample = SAMPLE_INTERVAL * (1 + native->samples / 1024);
        take_sample(native, &code->entries[index_of_pc(code)]);
        block = native->translation.blocks[index_of_pc(code)];
    }
    return false;
}

/* Up to the next block, or a stride once it is clear that none is near. */
static void interpret(struct native *native, uint64_t until, unsigned steps)
{
    struct code *code = native->translation.code;
    struct hart *hart = &code->machine->hart;
    uint64_t start = hart->cycle, lost = 0;
    const struct entry *entry = code_at(code, hart->pc);
    if (entry->shortcut == OP_WFI) {
        trap_sleep(hart, hart_horizon(hart, until));
        if (hart->cycle < until)
            code_execute(code, entry);
    } else if (native->changes || steps >= STEPS_BEFORE_STRIDE) {
        interpreter_run(code, until - start > STRIDE ? start + STRIDE : until);
        lost = hart->cycle - start;
    } else if (entry->shortcut == SHORTCUT_NEVER) {
        code_execute(code, entry);
    } else {
        uint64_t rest = native->originals[entry - code->entries].rest;
        lost = rest ? 0 : SINGLE_STEP_COST;
        interpreter_run(code, start + (rest && rest < until - start ? rest : 1));
    }
    *(native->changes ? &native->stale_debt : &native->debt) += lost;
}

void native_run(struct native *native, uint64_t until, bool exact)
{
    struct code *code = native->translation.code;
    struct hart *hart = &code->machine->hart;
    for (unsigned steps = 0; hart->stop == RUNNING && hart->cycle < until && !native->refused;
         steps++) {
        settle_debts(native);
        uint64_t horizon = hart_horizon(hart, until);
        const uint8_t *block = native->translation.blocks[index_of_pc(code)];
        if (block && hart->cycle < horizon && !native->changes) {
            steps = 0;
            if (run_blocks(native, block, horizon)) {
                if (!exact && horizon == until)
                    return;
                interpreter_run(code, horizon);
            }
        }
        if (hart->stop == RUNNING && hart->cycle < until)
            interpret(native, until, steps);
    }
    if (native->refused)
        interpreter_run(code, until);
}
