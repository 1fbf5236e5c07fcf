/* The npu model's spaces. Cycles run on from one input to the next. A wrong address can make the
 * accelerator read anything at any time, so nothing is pruned: each coordinate is its own class. */
#ifndef UPSET_WORKER_MODELS_NPU_SPACES_H
#define UPSET_WORKER_MODELS_NPU_SPACES_H

#include "worker/models/npu/target.h"

/* The operations of struct model. */
bool npu_survey(void *context, const struct pulse *pulse, struct survey *survey,
                struct error *error);
struct word npu_word_at(const void *context, unsigned space, uint64_t position);
bool npu_stream_classes(const void *context, unsigned space, const struct word_sink *sink,
                        const struct pulse *pulse);
bool npu_locate(void *context, const struct fault_name *name, struct coordinate *coordinate,
                struct error *error);

struct flip npu_flip_at(const struct npu_target *target, unsigned space, uint64_t cycle,
                        uint64_t location, unsigned bit);

/* Such as "mac.accumulator[3]" and "byte 17 of the input". The caller frees them. */
char *npu_name_cell(const struct cell *cell);
char *npu_name_address(const struct npu_target *target, size_t address);

#endif
