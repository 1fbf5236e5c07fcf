/* Whole layers at the host's speed, for the fast engine. kernels.c is built once for each vector
 * width. */
#ifndef UPSET_WORKER_MODELS_NPU_KERNELS_H
#define UPSET_WORKER_MODELS_NPU_KERNELS_H

#include "worker/models/npu/network.h"

enum { BLOCK_CHANNELS = 16, BATCH_PIXELS = 4 };

/* Rows and columns of a tensor, each up to and not including the end. */
struct box {
    uint32_t top, bottom, left, right;
};

/* A number for each channel, in arrays so that loops over them become vector code. */
struct scales {
    int32_t *bias, *multiplier, *shift;
};

/* A layer's constants in the order that its kernel wants, and room to work in. */
struct packing {
    uint32_t padded_depth, padded_taps;
    /* A convolution's: by block of channels, pair of taps, channel and tap. Else by tap and
     * channel. */
    int16_t *weights;
    struct scales output, addends[2];
    int16_t *patches; /* BATCH_PIXELS of padded_taps */
    uint32_t *sums;   /* BATCH_PIXELS of padded_depth */
};

/* Takes the constants from `memory`. */
void packing_init(struct packing *packing, const struct network *network, const struct layer *layer,
                  const uint8_t *memory);
void packing_finish(struct packing *packing);

/* Computes a box of the layer's output from its sources in `memory`. */
typedef void layer_kernel(const struct layer *layer, const struct packing *packing,
                          const uint8_t *memory, struct box box, uint8_t *output);
layer_kernel layer_kernel_portable, layer_kernel_avx2, layer_kernel_avx512;

#endif
