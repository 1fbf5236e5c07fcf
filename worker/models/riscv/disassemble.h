/* Instructions as text, in the GNU assembler's syntax and without its aliases. */
#ifndef UPSET_WORKER_MODELS_RISCV_DISASSEMBLE_H
#define UPSET_WORKER_MODELS_RISCV_DISASSEMBLE_H

#include "common/bytes.h"

enum { CSR_NUMBERS = 1 << 12 };

/* NULL unless it is one of the common ones. */
const char *csr_name(unsigned number);

/* A compressed instruction appears as the one that it stands for. */
void disassemble(struct buffer *out, uint32_t bits, uint32_t pc, unsigned isa);

#endif
