/* What a program's DWARF says of an instruction. Debug information that is absent, damaged or kept
 * in another file only leaves things unknown. */
#ifndef UPSET_WORKER_MODELS_RISCV_DWARF_H
#define UPSET_WORKER_MODELS_RISCV_DWARF_H

#include "worker/models/model.h"
#include "worker/models/riscv/program.h"

/* The program outlives it, and it owns every text that it gives. */
struct dwarf *dwarf_create(const struct program *program);
void dwarf_destroy(struct dwarf *dwarf);

/* The function is the innermost one, inlined or not, so that it goes with the line. Where DWARF
 * names none, it comes from the symbols. */
struct origin dwarf_origin(struct dwarf *dwarf, uint32_t pc);

struct inlining {
    uint64_t start, end;
};

typedef LIST(struct inlining) inlining_list;

/* Adds the addresses at which a function of this name was inlined. The caller frees the items. */
void dwarf_find_inlinings(struct dwarf *dwarf, const char *name, inlining_list *found);

/* The variable that a register (x0 to x31, then f0 to f31) holds just before the instruction, as
 * function::name, or NULL. */
const char *dwarf_variable_in(struct dwarf *dwarf, uint32_t pc, unsigned number);

#endif
