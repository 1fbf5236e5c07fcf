/* The products of a convolution are written for each vector width. The other loops run along the
 * channels, and the compiler turns them into vector code. */
#include "worker/models/npu/kernels.h"

#include "worker/models/npu/arithmetic.h"

#if defined(__AVX512BW__)
#include <immintrin.h>
#define LAYER_KERNEL layer_kernel_avx512
enum { VECTOR_CHANNELS = 16 };
#elif defined(__AVX2__)
#include <immintrin.h>
#define LAYER_KERNEL layer_kernel_avx2
enum { VECTOR_CHANNELS = 8 };
#else
#define LAYER_KERNEL layer_kernel_portable
enum { VECTOR_CHANNELS = 4 };
#endif

typedef uint32_t vector __attribute__((vector_size(4 * VECTOR_CHANNELS)));

/* For each channel, two operands times its two weights. */
static inline vector multiply_pairs(const int16_t *operands, const int16_t *weights)
{
#if defined(__AVX512BW__)
    return (vector)_mm512_madd_epi16(_mm512_broadcastd_epi32(_mm_loadu_si32(operands)),
                                     _mm512_loadu_si512(weights));
#elif defined(__AVX2__)
    return (vector)_mm256_madd_epi16(_mm256_broadcastd_epi32(_mm_loadu_si32(operands)),
                                     _mm256_loadu_si256((const __m256i_u *)weights));
#else
    vector products = {0};
    for (size_t i = 0; i < VECTOR_CHANNELS; i++)
        products[i] = (uint32_t)(operands[0] * weights[2 * i] + operands[1] * weights[2 * i + 1]);
    return products;
#endif
}

/* From the patches to the sums. */
static void multiply_batch(const struct packing *packing)
{
    size_t taps = packing->padded_taps;
    for (size_t channel = 0; channel < packing->padded_depth; channel += VECTOR_CHANNELS) {
        size_t lane = channel % BLOCK_CHANNELS;
        const int16_t *weights = packing->weights + (channel - lane) * taps + 2 * lane;
        vector sums[BATCH_PIXELS] = {0};
        for (size_t tap = 0; tap < taps; tap += 2)
            for (size_t pixel = 0; pixel < BATCH_PIXELS; pixel++)
                sums[pixel] += multiply_pairs(packing->patches + pixel * taps + tap,
                                              weights + tap * BLOCK_CHANNELS);
        for (size_t pixel = 0; pixel < BATCH_PIXELS; pixel++) {
            vector sum = sums[pixel];
            memcpy(packing->sums + pixel * packing->padded_depth + channel, &sum, sizeof sum);
        }
    }
}

struct pixel {
    uint32_t y, x;
};

/* The channels that an output pixel sees at a place of its window; NULL in the padding. */
static inline const int8_t *window_at(const struct config *config, const uint8_t *memory,
                                      struct pixel pixel, uint32_t row, uint32_t column)
{
    uint32_t y = pixel.y * config->stride_y + row * config->dilation_y - config->pad_top;
    uint32_t x = pixel.x * config->stride_x + column * config->dilation_x - config->pad_left;
    if (y >= config->in_height || x >= config->in_width)
        return NULL;
    return (const int8_t *)memory + config->source + (y * config->in_width + x) * config->in_depth;
}

static void gather_patch(const struct config *config, const uint8_t *memory, struct pixel pixel,
                         int16_t *restrict patch)
{
    size_t depth = config->in_depth;
    int8_t zero = (int8_t)config->input_zero;
    for (uint32_t row = 0; row < config->kernel_height; row++)
        for (uint32_t column = 0; column < config->kernel_width;) {
            const int8_t *values = window_at(config, memory, pixel, row, column);
            /* A row of the window that has no gaps goes in one piece. */
            bool whole = values && config->dilation_x == 1 &&
                         window_at(config, memory, pixel, row, config->kernel_width - 1);
            uint32_t columns = whole ? config->kernel_width - column : 1;
            size_t count = columns * depth;
            if (values)
                for (size_t i = 0; i < count; i++)
                    patch[i] = (int16_t)(values[i] - zero);
            else
                memset(patch, 0, count * sizeof *patch);
            patch += count;
            column += columns;
        }
}

/* Pooling has no weights. */
static void take_tap(const struct config *config, const int8_t *values, const int16_t *weights,
                     uint32_t *restrict sums)
{
    size_t depth = config->out_depth, copies = config->repeat + 1;
    int8_t zero = (int8_t)config->input_zero;
    if (config->opcode == OPCODE_MAXIMUM)
        for (size_t i = 0; i < depth; i++)
            sums[i] = values[i] - zero > (int32_t)sums[i] ? (uint32_t)(values[i] - zero) : sums[i];
    else if (!weights)
        for (size_t i = 0; i < depth; i++)
            sums[i] += (uint32_t)(values[i] - zero);
    else if (copies == 1)
        for (size_t i = 0; i < depth; i++)
            sums[i] += (uint32_t)((values[i] - zero) * weights[i]);
    else
        for (size_t i = 0; i < depth; i++)
            sums[i] += (uint32_t)((values[i / copies] - zero) * weights[i]);
}

/* For layers whose channels keep to themselves. Returns how many taps were not padding. */
static uint32_t sum_window(const struct config *config, const struct packing *packing,
                           const uint8_t *memory, struct pixel pixel)
{
    uint32_t count = 0;
    for (uint32_t row = 0; row < config->kernel_height; row++)
        for (uint32_t column = 0; column < config->kernel_width; column++) {
            const int8_t *values = window_at(config, memory, pixel, row, column);
            if (!values)
                continue;
            size_t line = (size_t)(row * config->kernel_width + column) * config->out_depth;
            take_tap(config, values, packing->weights ? packing->weights + line : NULL,
                     packing->sums);
            count++;
        }
    return count;
}

static void take_addend(const int8_t *values, struct scales scales, size_t depth,
                        uint32_t *restrict sums)
{
    for (size_t i = 0; i < depth; i++)
        sums[i] += rescale_addend(
            values[i], (struct scale){scales.bias[i], scales.multiplier[i], scales.shift[i]});
}

static void finish_pixel(const struct config *config, struct scales scales, uint32_t *restrict sums,
                         uint32_t count, uint8_t *restrict output)
{
    size_t depth = config->out_depth;
    if (config->opcode == OPCODE_AVERAGE)
        for (size_t i = 0; i < depth; i++)
            sums[i] = (uint32_t)average_of((int32_t)sums[i], count);
    else if (config->opcode != OPCODE_MAXIMUM)
        for (size_t i = 0; i < depth; i++)
            sums[i] = (uint32_t)rescale(sums[i] + (uint32_t)scales.bias[i], scales.multiplier[i],
                                        scales.shift[i]);
    int8_t zero = (int8_t)config->output_zero, least = (int8_t)config->least,
           most = (int8_t)config->most;
    for (size_t i = 0; i < depth; i++)
        output[i] = clamp_output((int32_t)sums[i], zero, least, most);
}

static size_t offset_of(const struct config *config, struct pixel pixel)
{
    return (size_t)(pixel.y * config->out_width + pixel.x) * config->out_depth;
}

static void convolve(const struct config *config, const struct packing *packing,
                     const uint8_t *memory, struct box box, uint8_t *output)
{
    for (struct pixel pixel = {box.top, box.left}; pixel.y < box.bottom;) {
        size_t offsets[BATCH_PIXELS], count = 0;
        for (; count < BATCH_PIXELS && pixel.y < box.bottom; count++) {
            gather_patch(config, memory, pixel, packing->patches + count * packing->padded_taps);
            offsets[count] = offset_of(config, pixel);
            if (++pixel.x == box.right)
                pixel = (struct pixel){pixel.y + 1, box.left};
        }
        multiply_batch(packing);
        for (size_t i = 0; i < count; i++)
            finish_pixel(config, packing->output, packing->sums + i * packing->padded_depth, 0,
                         output + offsets[i]);
    }
}

static void compute_pixel(const struct layer *layer, const struct packing *packing,
                          const uint8_t *memory, struct pixel pixel, uint8_t *output)
{
    const struct config *config = &layer->config;
    size_t offset = offset_of(config, pixel), depth = config->out_depth;
    uint32_t count = 0;
    memset(packing->sums, 0, depth * sizeof *packing->sums);
    if (config->opcode == OPCODE_ADD) {
        const int8_t *values = (const int8_t *)memory + offset;
        take_addend(values + config->source, packing->addends[0], depth, packing->sums);
        take_addend(values + layer->addend, packing->addends[1], depth, packing->sums);
    } else {
        count = sum_window(config, packing, memory, pixel);
    }
    finish_pixel(config, packing->output, packing->sums, count, output + offset);
}

void LAYER_KERNEL(const struct layer *layer, const struct packing *packing, const uint8_t *memory,
                  struct box box, uint8_t *output)
{
    const struct config *config = &layer->config;
    if (config->opcode == OPCODE_SOFTMAX)
        softmax_rows(memory + config->source, output, (size_t)config->in_height * config->in_width,
                     config->in_depth, scale_from_record(memory + config->scales));
    else if (config->opcode == OPCODE_CONVOLVE)
        convolve(config, packing, memory, box, output);
    else
        for (uint32_t y = box.top; y < box.bottom; y++)
            for (uint32_t x = box.left; x < box.right; x++)
                compute_pixel(layer, packing, memory, (struct pixel){y, x}, output);
}
