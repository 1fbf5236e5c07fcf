/* The inner loop of a convoy: the leader executes each instruction, and lanes do work only where
 * an operand is corrupt. lanes.c is compiled once for each vector width. */
#ifndef UPSET_WORKER_MODELS_CPU_FAST_LANES_H
#define UPSET_WORKER_MODELS_CPU_FAST_LANES_H

#include "worker/models/cpu/fast/convoy.h"

/* Takes shortcuts up to a cycle. It stops before an instruction that has none, and before one at
 * which lanes cannot follow the leader: those it adds to `leaving`, which starts empty. */
typedef void lanes_function(struct convoy *convoy, uint64_t until, struct party *leaving);

lanes_function lanes_portable, lanes_avx2, lanes_avx512;

#endif
