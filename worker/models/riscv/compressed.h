/* The C extension: each 16-bit instruction stands for a row of the instruction table. */
#ifndef UPSET_WORKER_MODELS_RISCV_COMPRESSED_H
#define UPSET_WORKER_MODELS_RISCV_COMPRESSED_H

#include "worker/models/riscv/instruction.h"

/* For the decoder, which goes on to check it against the ISA and to number its f registers. */
struct instruction compressed_expand(uint16_t bits);

#endif
