/* Heat spreading over a plate whose rim keeps its temperature: a five-point stencil in floating
 * point, with a launch for each step in time. */
#include "campaigns/kernels/example.h"

enum { INNER = 8, SIDE = INNER + 2, THREADS = 32, STEPS = 4 };

float result[SIDE][SIDE], spare[SIDE][SIDE];

struct step {
    float (*from)[SIDE], (*to)[SIDE];
};

static void diffuse(void *argument)
{
    const struct step *step = argument;
    float(*from)[SIDE] = step->from;
    unsigned x = gpu_index() % INNER + 1, y = gpu_index() / INNER + 1;
    float around = (from[y - 1][x] + from[y + 1][x]) + (from[y][x - 1] + from[y][x + 1]);
    step->to[y][x] = __builtin_fmaf(0.2F, around - 4 * from[y][x], from[y][x]);
}

int main(void)
{
    for (unsigned i = 0; i < SIDE * SIDE; i++)
        result[i / SIDE][i % SIDE] = spare[i / SIDE][i % SIDE] = (float)next_input();
    struct step steps[] = {{result, spare}, {spare, result}};
    for (unsigned i = 0; i < STEPS; i++)
        gpu_launch(diffuse, INNER * INNER / THREADS, THREADS, 0, &steps[i % 2]);
    return print_digest(result, sizeof result);
}
