/* The fast engine. Between tiles the flip-flops hold nothing but the command and the place in it,
 * so the state there is known without a run. An experiment starts at the tile before its fault and
 * goes cycle by cycle until it is at the start of any golden tile again. From there on, control is
 * golden, and kernels recompute the outputs whose windows hold a wrong value. */
#ifndef UPSET_WORKER_MODELS_NPU_FAST_H
#define UPSET_WORKER_MODELS_NPU_FAST_H

#include "worker/models/npu/target.h"

struct npu_fast;

struct npu_fast *npu_fast_create(const struct npu_target *target);
void npu_fast_destroy(struct npu_fast *fast);

/* The memory at the end of a golden inference, valid until the next call. */
const uint8_t *npu_fast_golden(struct npu_fast *fast, size_t input);

/* Leaves the accelerator fit to be judged, with activations that are valid until the next call.
 * False if the pulse gives up. */
bool npu_fast_run(struct npu_fast *fast, const struct flip *flip, struct accelerator *accelerator,
                  const struct pulse *pulse);

#endif
