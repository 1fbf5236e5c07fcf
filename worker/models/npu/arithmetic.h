/* The fixed-point arithmetic of int8 networks, as both engines do it. Every function is defined
 * for all values that a register can hold, because faults produce them all. */
#ifndef UPSET_WORKER_MODELS_NPU_ARITHMETIC_H
#define UPSET_WORKER_MODELS_NPU_ARITHMETIC_H

#include "common/bytes.h"

enum {
    SCALE_RECORD_SIZE = 9, /* a bias, a multiplier and a shift, of 4, 4 and 1 bytes */
    MULTIPLIER_BITS = 31,
    SHIFT_BITS = 6,
    ADD_HEADROOM = 20,
};

/* Stands for multiplier x 2^(shift - 31). In the weights of an ADD, `bias` is the zero point. */
struct scale {
    int32_t bias, multiplier, shift;
};

static inline int32_t signed_shift(uint32_t bits)
{
    return (int32_t)(bits << (32 - SHIFT_BITS)) >> (32 - SHIFT_BITS);
}

static inline struct scale scale_from_record(const uint8_t *record)
{
    return (struct scale){(int32_t)load_le(record, 4), (int32_t)load_le(record + 4, 4) & INT32_MAX,
                          signed_shift(record[8])};
}

/* An ADD has no weights, so a line of them holds the scale of one operand in its first 6 bytes. */
static inline struct scale scale_from_line(const uint8_t *line)
{
    return (struct scale){(int8_t)line[5], (int32_t)load_le(line, 4) & INT32_MAX,
                          signed_shift(line[4])};
}

/* a x b / 2^31, with halves rounded up. */
static inline int32_t multiply_fractions(int32_t a, int32_t b)
{
    return (int32_t)(((int64_t)a * b + (1 << 30)) >> 31);
}

/* value / 2^count, with halves rounded away from zero. */
static inline int32_t shift_rounding(int32_t value, int32_t count)
{
    int64_t half = (int64_t)(UINT64_C(1) << count >> 1);
    return (int32_t)((value + half - ((value < 0) & (count > 0))) >> count);
}

/* It rounds twice, as TensorFlow Lite Micro does by default. */
static inline int32_t rescale(uint32_t value, int32_t multiplier, int32_t shift)
{
    int32_t left = shift > 0 ? shift : 0;
    return shift_rounding(multiply_fractions((int32_t)(value << left), multiplier), left - shift);
}

static inline uint32_t rescale_addend(int32_t value, struct scale scale)
{
    return (uint32_t)rescale((uint32_t)(value - scale.bias) << ADD_HEADROOM, scale.multiplier,
                             scale.shift);
}

static inline int32_t average_of(int32_t sum, uint32_t count)
{
    int64_t half = count / 2;
    return count ? (int32_t)((sum > 0 ? sum + half : sum - half) / count) : 0;
}

static inline uint8_t clamp_output(int32_t value, int8_t zero, int8_t least, int8_t most)
{
    value = value < least - zero ? least - zero : value;
    value = value > most - zero ? most - zero : value;
    return (uint8_t)(value + zero);
}

/* Over each of `rows` runs of `depth` values. The bias is the least difference from a row's
 * maximum that still counts. The output has the scale 1/256 and the zero point -128. */
void softmax_rows(const uint8_t *input, uint8_t *output, size_t rows, size_t depth,
                  struct scale scale);

#endif
