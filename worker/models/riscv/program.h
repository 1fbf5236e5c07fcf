/* A program: what an RV32 ELF file holds. It points into the file's bytes, which outlive it. */
#ifndef UPSET_WORKER_MODELS_RISCV_PROGRAM_H
#define UPSET_WORKER_MODELS_RISCV_PROGRAM_H

#include "common/alloc.h"
#include "common/bytes.h"
#include "common/error.h"

struct segment {
    uint32_t address, size; /* where the program uses it */
    uint32_t load_address;  /* where its bytes are at reset: flash, for data that start-up copies */
    struct span bytes;
    uint32_t headers; /* so many of the first bytes are only the file's own headers */
    unsigned access;
};

struct section {
    const char *name;
    uint32_t address, size;
    bool executable;
};

enum symbol_kind { SYMBOL_LABEL, SYMBOL_FUNCTION, SYMBOL_OBJECT };

struct symbol {
    const char *name;
    uint32_t address, size;
    enum symbol_kind kind;
    bool global;
};

struct program {
    struct Elf *elf;
    uint32_t entry, flags;
    const char *architecture; /* as its attributes name it, or NULL */
    LIST(struct segment) segments;
    LIST(struct section) sections; /* those that take memory */
    LIST(struct symbol) symbols;   /* by address */
};

/* Compilers name a function's copies and static variables like sort.part.0 and count.1. */
bool symbol_is_named(const struct symbol *symbol, const char *name);

/* Fills a zeroed program, which must be finished whether or not this succeeds. */
bool program_init(struct program *program, struct span file, struct error *error);
void program_finish(struct program *program);

/* These give NULL where there is none. A global symbol wins over local ones. */
const struct symbol *program_symbol(const struct program *program, const char *name);
const struct section *program_section_at(const struct program *program, uint32_t address);

/* Whether it is a function, or a label in an executable section. */
bool program_is_code(const struct program *program, const struct symbol *symbol);

/* What the file has for these addresses, where the program uses them. NULL unless it has all. */
const uint8_t *program_bytes_at(const struct program *program, uint32_t address, uint32_t size);

/* The function that holds the address or, in assembly without sizes, the label before it. */
const struct symbol *program_function_at(const struct program *program, uint32_t address);

/* A symbol's address, or an address written as a number. It refuses a name that could mean
 * several addresses. */
bool program_resolve(const struct program *program, const char *name, uint32_t *address,
                     struct error *error);

#endif
