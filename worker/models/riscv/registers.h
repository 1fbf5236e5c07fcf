/* The names that the calling convention gives to registers. */
#ifndef UPSET_WORKER_MODELS_RISCV_REGISTERS_H
#define UPSET_WORKER_MODELS_RISCV_REGISTERS_H

/* By the numbering of both kinds. Ends with NULL. */
extern const char *const register_names[];

/* Also takes fp, x0 to x31 and f0 to f31. REGISTERS if there is none. */
unsigned register_named(const char *name);

#endif
