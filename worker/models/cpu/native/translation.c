#include "worker/models/cpu/native/translation.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "worker/models/cpu/native/hardware.h"
#include "worker/models/cpu/native/helpers.h"
#include "worker/models/cpu/native/templates.h"

enum { LOOP_ALIGNMENT = 32 };

/* C functions keep the first three, and may change the others. */
static const uint8_t pool[HOSTED_REGISTERS] = {R12, R13, R14, RCX, RSI, RDI, R8, R9, R10, R11};
enum { KEPT_IN_POOL = 3 };
static const uint8_t callers_registers[] = {RBX, RBP, R12, R13, R14, R15};

bool translation_is_possible(void)
{
#ifdef __x86_64__
    return __builtin_cpu_supports("bmi2");
#else
    return false;
#endif
}

static size_t blocks_size(const struct code *code)
{
    return code->machine->board->map.arena_size / 2 * sizeof(const uint8_t *);
}

void translation_init(struct translation *translation, struct code *code)
{
    *translation = (struct translation){code, .blocks = allocate_sparse(blocks_size(code))};
}

static void erase(struct translation *translation)
{
    while (translation->steps.count)
        translation->blocks[translation->steps.items[--translation->steps.count].offset / 2] = NULL;
    if (translation->pages)
        munmap(translation->pages, translation->size);
    translation->pages = NULL;
    translation->detours = 0;
}

void translation_finish(struct translation *translation)
{
    erase(translation);
    free(translation->steps.items);
    free_sparse((void *)translation->blocks, blocks_size(translation->code));
}

/* Blocks */

static int by_pc(const void *left, const void *right)
{
    const struct step *a = left, *b = right;
    return (a->pc > b->pc) - (a->pc < b->pc);
}

static struct step *step_at(const struct translation *translation, uint32_t pc)
{
    if (!translation->steps.count)
        return NULL;
    return bsearch(&(struct step){.pc = pc}, translation->steps.items, translation->steps.count,
                   sizeof(struct step), by_pc);
}

static bool has_fixed_target(const struct step *step)
{
    return encodings[step->shortcut].format == FORMAT_COMPARE || step->shortcut == OP_JAL;
}

static bool can_fall_through(const struct step *step)
{
    return step->shortcut != OP_JAL && step->shortcut != OP_JALR;
}

/* Not so where instructions overlap, as they do after a jump into the middle of one. */
static bool leads_to_next(const struct translation *translation, const struct step *step)
{
    return step + 1 < translation->steps.items + translation->steps.count &&
           step[1].pc == step->pc + step->instruction.length;
}

static void collect_steps(struct translation *translation)
{
    const struct code *code = translation->code;
    for (size_t i = 0; i < code->met.count; i++) {
        uint32_t pc = code->met.items[i],
                 offset = memory_map_offset(&code->machine->board->map, pc, 1, ACCESS_EXECUTE);
        const struct entry *entry = &code->entries[offset / 2];
        if (template_exists(entry->shortcut))
            *LIST_ADD(translation->steps) =
                (struct step){entry->instruction, pc, offset, entry->shortcut, entry->region};
    }
    if (translation->steps.count)
        qsort(translation->steps.items, translation->steps.count, sizeof(struct step), by_pc);
}

static void start_block(const struct translation *translation, uint32_t pc, bool loop)
{
    struct step *step = step_at(translation, pc);
    if (step) {
        step->starts_block = true;
        step->starts_loop |= loop;
    }
}

/* Where traps and indirect jumps are likely to lead. */
static void find_entrances(const struct translation *translation)
{
    const struct machine *machine = translation->code->machine;
    const struct program *program = &machine->board->program;
    start_block(translation, machine->hart.csrs.mtvec & ~3U, false);
    for (size_t i = 0; i < program->symbols.count; i++)
        if (program->symbols.items[i].kind != SYMBOL_OBJECT)
            start_block(translation, program->symbols.items[i].address, false);
}

static void find_blocks(struct translation *translation)
{
    find_entrances(translation);
    struct step *steps = translation->steps.items;
    size_t count = translation->steps.count;
    for (size_t i = 0; i < count; i++) {
        const struct step *step = &steps[i];
        steps[i].starts_block |= !i || !leads_to_next(translation, step - 1);
        if (has_fixed_target(step))
            start_block(translation, step->pc + step->instruction.immediate,
                        (int32_t)step->instruction.immediate <= 0 && !step->instruction.rd);
        if (has_fixed_target(step) || !can_fall_through(step) || !leads_to_next(translation, step))
            start_block(translation, step->pc + step->instruction.length, false);
    }
    for (size_t i = count; i-- > 0;) {
        steps[i].rest = i + 1 == count || steps[i + 1].starts_block ? 1 : steps[i + 1].rest + 1;
        steps[i].starts_block |= steps[i].rest == LONGEST_BLOCK;
    }
}

/* Routines */

static void move_hosted(struct draft_code *draft, enum x86_opcode direction)
{
    for (unsigned guest = 0; guest < X_REGISTERS; guest++)
        if (draft->hosts[guest] != RAX)
            x86_emit(&draft->out, direction, draft->hosts[guest], draft_slot(guest));
}

/* The code starts with a C function of the machine, a block, the budget, and whether the host's
 * floating point may be used, which stays on top of the stack. */
static void write_entry(struct draft_code *draft)
{
    struct buffer *out = &draft->out;
    for (size_t i = 0; i < COUNT_OF(callers_registers); i++)
        x86_push(out, callers_registers[i]);
    x86_push(out, RCX);
    x86_emit(out, X86_64 | X86_LOAD, HOST_MACHINE, x86_direct(RDI));
    x86_emit(out, X86_64 | X86_LOAD, RAX, x86_direct(RSI));
    x86_emit(out, X86_64 | X86_LOAD, HOST_BUDGET, x86_direct(RDX));
    x86_emit(out, X86_64 | X86_LOAD, HOST_MEMORY,
             x86_at(HOST_MACHINE, offsetof(struct machine, memory.bytes)));
    move_hosted(draft, X86_LOAD);
    x86_jump_register(out, RAX);
}

/* Returns from that function, with the guest's pc from EAX. */
static void write_exit(struct draft_code *draft)
{
    struct buffer *out = &draft->out;
    draft->exit = out->size;
    x86_emit(out, X86_STORE, RAX, x86_at(HOST_MACHINE, offsetof(struct machine, hart.pc)));
    move_hosted(draft, X86_STORE);
    x86_emit(out, X86_64 | X86_LOAD, RAX, x86_direct(HOST_BUDGET));
    x86_pop(out, RCX);
    for (size_t i = COUNT_OF(callers_registers); i-- > 0;)
        x86_pop(out, callers_registers[i]);
    x86_return(out);
}

/* Calls helper_assist() with EAX and EDX, and changes no other register. Its pushes happen to align
 * the stack for the call. */
static void write_helper(struct draft_code *draft)
{
    struct buffer *out = &draft->out;
    draft->helper = out->size;
    for (size_t i = KEPT_IN_POOL; i < HOSTED_REGISTERS; i++)
        x86_push(out, pool[i]);
    x86_pointer(out, RDI, (uintptr_t)draft->translation);
    x86_emit(out, X86_LOAD, RSI, x86_direct(RAX));
    x86_pointer(out, RAX, (uintptr_t)helper_assist);
    x86_call_register(out, RAX);
    for (size_t i = HOSTED_REGISTERS; i-- > KEPT_IN_POOL;)
        x86_pop(out, pool[i]);
    x86_return(out);
}

static void write_step(struct draft_code *draft, struct step *step)
{
    if (step->starts_loop)
        x86_align(&draft->out, LOOP_ALIGNMENT);
    step->position = (uint32_t)draft->out.size;
    if (step->starts_block) {
        x86_arithmetic_constant(&draft->out, X86_SUB, X86_64, x86_direct(HOST_BUDGET), step->rest);
        draft_jump(draft, X86_BELOW,
                   (struct loose_end){END_EXIT, .pc = step->pc, .refund = step->rest});
    }
    template_write(draft, step);
    if (can_fall_through(step) && !leads_to_next(draft->translation, step))
        draft_jump(draft, X86_ALWAYS,
                   (struct loose_end){END_BLOCK, .pc = step->pc + step->instruction.length});
}

/* Returns where the jump goes, after writing what is missing there. */
static size_t write_loose_end(struct draft_code *draft, struct loose_end end)
{
    size_t start = draft->out.size;
    const struct step *block = end.kind == END_BLOCK ? step_at(draft->translation, end.pc) : NULL;
    if (block)
        return block->position;
    if (end.kind == END_DETOUR) {
        template_write_detour(draft, &end);
        return start;
    }
    x86_arithmetic_constant(&draft->out, X86_ADD, X86_64, x86_direct(HOST_BUDGET), end.refund);
    x86_constant(&draft->out, x86_direct(RAX), end.pc);
    x86_jump(&draft->out, X86_ALWAYS, draft->exit);
    return start;
}

static void tie_loose_ends(struct draft_code *draft)
{
    size_t target = 0;
    for (size_t i = 0; i < draft->ends.count; i++) {
        struct loose_end end = draft->ends.items[i];
        if (end.kind != END_DETOUR || !i || draft->ends.items[i - 1].retry != end.retry)
            target = write_loose_end(draft, end);
        x86_aim(&draft->out, end.jump, target);
    }
}

static bool install(struct translation *translation, struct span code)
{
    void *pages = mmap(NULL, code.size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED)
        return false;
    translation->pages = memcpy(pages, code.bytes, code.size);
    translation->size = code.size;
    for (size_t i = 0; i < translation->steps.count; i++) {
        const struct step *step = &translation->steps.items[i];
        if (step->starts_block)
            translation->blocks[step->offset / 2] = translation->pages + step->position;
    }
    return mprotect(pages, code.size, PROT_READ | PROT_EXEC) == 0;
}

bool translation_write(struct translation *translation, uint32_t hosted)
{
    erase(translation);
    collect_steps(translation);
    find_blocks(translation);
    struct draft_code draft = {translation};
    hosted &= ~1U;
    for (size_t i = 0; i < HOSTED_REGISTERS && hosted; i++, hosted &= hosted - 1)
        draft.hosts[lowest_bit(hosted)] = pool[i];
    write_entry(&draft);
    write_exit(&draft);
    write_helper(&draft);
    for (size_t i = 0; i < translation->steps.count; i++)
        write_step(&draft, &translation->steps.items[i]);
    tie_loose_ends(&draft);
    bool ok = install(translation, buffer_span(&draft.out));
    if (!ok)
        erase(translation);
    buffer_finish(&draft.out);
    free(draft.ends.items);
    return ok;
}

uint64_t translation_enter(const struct translation *translation, const uint8_t *block,
                           uint64_t budget)
{
    uint64_t (*enter)(struct machine *, const uint8_t *, uint64_t, uint64_t) = NULL;
    memcpy((void *)&enter, (const void *)&translation->pages, sizeof enter);
    struct machine *machine = translation->code->machine;
    return enter(machine, block, budget, hardware_may_serve(&machine->hart));
}
