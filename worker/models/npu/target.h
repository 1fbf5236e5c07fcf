/* A loaded npu job, and how its experiments are judged. */
#ifndef UPSET_WORKER_MODELS_NPU_TARGET_H
#define UPSET_WORKER_MODELS_NPU_TARGET_H

#include "worker/models/model.h"
#include "worker/models/npu/accelerator.h"

enum npu_space { NPU_FLIP_FLOPS, NPU_WEIGHTS, NPU_ACTIVATIONS, NPU_SPACE_COUNT };
extern const char *const npu_space_names[];

/* A location of the space `flip-flops`: one copy of a register. */
struct cell {
    const struct flop_register *about;
    uint32_t copy, bits;
    uint32_t first_bit; /* among all flip-flops */
};

struct npu_target {
    const struct job *job;
    struct network network;
    size_t input_count;
    uint8_t *inputs, *outputs; /* int8, one after the other; the outputs are the golden ones */
    uint64_t cycle_limit;      /* of one inference */
    bool classifies;
    double absolute, relative;
    struct buffer listing, output_file;

    unsigned spaces[NPU_SPACE_COUNT]; /* each an enum npu_space */
    unsigned space_count;
    LIST(struct cell) cells;
    uint32_t block_starts[BLOCK_COUNT + 1]; /* in flip-flops */
    struct block blocks[BLOCK_COUNT];
    LIST(struct place) places[NPU_SPACE_COUNT];
    json_t *machine, *profile;
};

/* Fills a zeroed target, which must be finished whether or not this succeeds. */
bool npu_target_init(struct npu_target *target, const struct job *job, struct error *error);
void npu_target_finish(struct npu_target *target);

/* Puts an accelerator, with the given memory, at the start of an inference. */
void npu_reset(const struct npu_target *target, size_t input, uint8_t *memory,
               struct accelerator *accelerator);

static inline const uint8_t *npu_golden_output(const struct npu_target *target, size_t input)
{
    return target->outputs + input * target->network.output.size;
}

/* Of an accelerator that has stopped, or reached the cycle limit. */
enum ending npu_judge(const struct npu_target *target, size_t input,
                      const struct accelerator *accelerator);
bool npu_tolerates(const struct npu_target *target, uint8_t golden, uint8_t faulty);

/* What a byte of the output stands for. */
double npu_real_output(const struct npu_target *target, uint8_t byte);

/* A line about an inference: its class, if it has one, and the first of its values. */
void npu_describe_output(const struct npu_target *target, size_t input, const uint8_t *output,
                         struct buffer *out);

#endif
