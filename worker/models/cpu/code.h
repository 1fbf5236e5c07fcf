/* Predecoded instructions: an entry for each halfword of a machine's memory, filled when it is
 * first executed and emptied when the memory under it changes. */
#ifndef UPSET_WORKER_MODELS_CPU_CODE_H
#define UPSET_WORKER_MODELS_CPU_CODE_H

#include "worker/models/cpu/machine/machine.h"

/* The shortcut of an entry is an operation that needs nothing but registers and plain memory, and
 * whose target, if it is fixed, lies in the same region. Or it is one of these. */
enum {
    SHORTCUT_EMPTY = OP_NONE,
    SHORTCUT_NEVER = OP_ILLEGAL, /* leave it to the machine's step */
    SHORTCUT_NOTHING = OP_FENCE, /* no effect */
};

struct entry {
    _Alignas(16) struct instruction instruction;
    uint8_t shortcut;
    uint8_t handler; /* twice the shortcut, plus 1 if the instruction has two bytes */
    uint8_t marks;
    uint8_t region; /* that it loaded from or stored to last */
};

/* The part of a region at which any access of up to four bytes may start. */
struct window {
    uint32_t start, span;
    uint32_t to_offset; /* add to an address */
};

struct code {
    struct machine *machine;
    struct entry *entries;
    struct entry stray; /* for an instruction that cannot have an entry */
    struct window readable[MOST_REGIONS], writable[MOST_REGIONS];
    uint8_t likely_region; /* for a load or store that has not run yet */

    /* Set while a fault leads the machine. Data that it jumps into gets no entries, because their
     * lines would be watched, and slow to store to, for ever after. */
    bool astray;

    LIST(uint32_t) met; /* every pc that has had an entry */
    uint64_t fills;

    /* Told of changes to memory that has had entries, if it is set. */
    void (*on_change)(void *watcher, uint32_t offset, uint32_t size);
    void *watcher;
};

void code_init(struct code *code, struct machine *machine);
void code_finish(struct code *code);

struct entry *code_fill(struct code *code, uint32_t pc);

/* The entry for pc as it is, which may be empty. */
static inline struct entry *code_known(const struct code *code, uint32_t pc)
{
    const struct board *board = code->machine->board;
    uint32_t offset =
        pc & board->pc_alignment ? NOWHERE : memory_map_offset(&board->map, pc, 2, ACCESS_EXECUTE);
    return &code->entries[offset / 2];
}

/* The entry for pc, never empty. */
static inline struct entry *code_at(struct code *code, uint32_t pc)
{
    struct entry *entry = code_known(code, pc);
    return entry->shortcut != SHORTCUT_EMPTY ? entry : code_fill(code, pc);
}

/* Leaves the instruction to the machine's step until its entry is emptied. */
static inline void code_forbid_shortcut(struct entry *entry)
{
    entry->shortcut = SHORTCUT_NEVER;
    entry->handler = 2 * SHORTCUT_NEVER;
}

/* The same as machine_step(), given the entry for pc. */
static inline bool code_execute(struct code *code, const struct entry *entry)
{
    return machine_execute(code->machine, &entry->instruction, entry->marks);
}

uint32_t code_search(const struct code *code, const struct window *windows, struct entry *entry,
                     uint32_t address);

/* The offset of a load's or a store's address, or NOWHERE if only the machine's step can tell. */
static inline uint32_t code_locate(const struct code *code, const struct window *windows,
                                   struct entry *entry, uint32_t address)
{
    const struct window *window = &windows[entry->region];
    if (__builtin_expect(address - window->start < window->span, true))
        return address + window->to_offset;
    return code_search(code, windows, entry, address);
}

/* The same for an access of four or eight bytes. */
static inline uint32_t code_locate_float(const struct code *code, const struct window *windows,
                                         struct entry *entry, uint32_t address, unsigned size)
{
    uint32_t offset = code_locate(code, windows, entry, address);
    return size == 4 || code_locate(code, windows, entry, address + 4) == offset + 4 ? offset
                                                                                     : NOWHERE;
}

#endif
