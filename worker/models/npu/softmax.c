/* SOFTMAX in fixed point. To be bit-exact with TensorFlow Lite Micro, it takes the same steps and
 * rounds in the same places. Qm means m integer bits and 31 - m fractional ones. */
#include "common/alloc.h"
#include "worker/models/npu/arithmetic.h"

enum { DIFFERENCE_BITS = 5, SUM_BITS = 12, QUARTER = 1 << (31 - DIFFERENCE_BITS - 2) };

static int32_t shift_saturating(int32_t value, unsigned count)
{
    int64_t wide = (int64_t)value * (1 << count);
    return wide > INT32_MAX ? INT32_MAX : wide < INT32_MIN ? INT32_MIN : (int32_t)wide;
}

/* From -1/4 up to 0, in Q0: four terms of the Taylor series around -1/8. */
static int32_t exponential_near_zero(int32_t argument)
{
    const int32_t at_centre = 1895147668, third = 715827883;
    int32_t x = argument + (1 << 28), square = multiply_fractions(x, x);
    int32_t cube = multiply_fractions(square, x), fourth = multiply_fractions(square, square);
    int32_t rest =
        shift_rounding(multiply_fractions(shift_rounding(fourth, 2) + cube, third) + square, 1);
    return (int32_t)((uint32_t)at_centre + (uint32_t)multiply_fractions(at_centre, x + rest));
}

/* From a Q5 that is at most 0 to a Q0. */
static int32_t exponential(int32_t argument)
{
    /* e to the power of -1/4, -1/2, -1, and so on to -16. */
    static const int32_t powers[] = {1672461947, 1302514674, 790015084, 290630308,
                                     39332535,   720401,     242};
    if (argument >= 0)
        return INT32_MAX;
    int32_t part = (argument & (QUARTER - 1)) - QUARTER;
    uint32_t quarters = (uint32_t)(part - argument) / QUARTER;
    int32_t result = exponential_near_zero(part * (1 << DIFFERENCE_BITS));
    for (size_t i = 0; i < COUNT_OF(powers); i++)
        if (quarters >> i & 1)
            result = multiply_fractions(result, powers[i]);
    return result;
}

/* 1 / x for an x from 1 up to 2 with 31 fractional bits: Newton's method in Q2, from the estimate
 * 48/17 - 32/17 x/2. */
static int32_t reciprocal(uint32_t x)
{
    int32_t half = (int32_t)(x / 2);
    int32_t estimate = 1515870810 + multiply_fractions(half, -1010580540);
    for (int i = 0; i < 3; i++) {
        int32_t miss = (1 << 29) - multiply_fractions(half, estimate);
        estimate += shift_saturating(multiply_fractions(estimate, miss), 2);
    }
    return shift_saturating(estimate, 1);
}

static int32_t share(int32_t difference, struct scale scale)
{
    return difference < scale.bias
               ? 0
               : exponential(rescale((uint32_t)difference, scale.multiplier, scale.shift));
}

void softmax_rows(const uint8_t *input, uint8_t *output, size_t rows, size_t depth,
                  struct scale scale)
{
    for (size_t row = 0; row < rows; row++, input += depth, output += depth) {
        int8_t most = INT8_MIN;
        for (size_t i = 0; i < depth; i++)
            if ((int8_t)input[i] > most)
                most = (int8_t)input[i];
        uint32_t sum = 0;
        for (size_t i = 0; i < depth; i++)
            sum += (uint32_t)shift_rounding(share((int8_t)input[i] - most, scale), SUM_BITS);
        sum += !sum;
        int headroom = __builtin_clz(sum);
        int32_t inverse = reciprocal(sum << headroom);
        for (size_t i = 0; i < depth; i++) {
            int32_t part = multiply_fractions(inverse, share((int8_t)input[i] - most, scale));
            output[i] = clamp_output(shift_rounding(part, SUM_BITS - headroom + 31 - 8), INT8_MIN,
                                     INT8_MIN, INT8_MAX);
        }
    }
}
