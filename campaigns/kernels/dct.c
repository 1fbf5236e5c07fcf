/* The discrete cosine transform of 8 x 8 pixels, as in JPEG: first of the rows, into shared memory,
 * and then of the columns. Each thread has one coefficient. */
#include "campaigns/kernels/example.h"

enum { SIDE = 8, PIXELS = SIDE * SIDE };

float pixels[PIXELS], basis[PIXELS], result[PIXELS];

static float project(const float *values, unsigned stride, unsigned frequency)
{
    float sum = 0;
    for (size_t i = 0; i < SIDE; i++)
        sum = __builtin_fmaf(values[i * stride], basis[(size_t)frequency * SIDE + i], sum);
    return sum;
}

static void transform(void *argument)
{
    float *rows = gpu_shared();
    unsigned thread = gpu_thread(), column = thread % SIDE;
    rows[thread] = project((const float *)argument + (thread - column), 1, column);
    gpu_barrier();
    result[thread] = project(rows + column, SIDE, thread / SIDE);
}

/* Half the cosine of this many sixteenths of pi. */
static float half_cosine(unsigned angle)
{
    static const float values[] = {0.5F,        0.49039264F, 0.46193977F,
                                   0.41573481F, 0.35355339F, 0.27778512F,
                                   0.19134172F, 0.09754516F, 0};
    angle = angle % 32 > 16 ? 32 - angle % 32 : angle % 32;
    return angle > 8 ? -values[16 - angle] : values[angle];
}

int main(void)
{
    for (unsigned i = 0; i < PIXELS; i++) {
        pixels[i] = (float)(next_input() - 128);
        basis[i] = half_cosine(i < SIDE ? 4 : (2 * (i % SIDE) + 1) * (i / SIDE));
    }
    gpu_launch(transform, 1, PIXELS, sizeof result, pixels);
    return print_digest(result, sizeof result);
}
