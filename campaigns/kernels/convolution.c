/* An edge filter of 3 x 3 weights over an image with a margin. Each thread has one pixel. */
#include "campaigns/kernels/example.h"

enum { WIDTH = 8, HEIGHT = 8, MASK = 3, THREADS = 32 };

struct work {
    int mask[MASK][MASK];
    uint8_t image[HEIGHT + MASK - 1][WIDTH + MASK - 1];
} work = {.mask = {{-3, 0, 3}, {-10, 0, 10}, {-3, 0, 3}}};

int result[HEIGHT][WIDTH];

static void convolve(void *argument)
{
    const struct work *from = argument;
    unsigned x = gpu_index() % WIDTH, y = gpu_index() / WIDTH;
    int sum = 0;
    for (unsigned row = 0; row < MASK; row++)
        for (unsigned column = 0; column < MASK; column++)
            sum += from->mask[row][column] * from->image[y + row][x + column];
    result[y][x] = sum;
}

int main(void)
{
    for (unsigned y = 0; y < HEIGHT + MASK - 1; y++)
        for (unsigned x = 0; x < WIDTH + MASK - 1; x++)
            work.image[y][x] = (uint8_t)next_input();
    gpu_launch(convolve, WIDTH * HEIGHT / THREADS, THREADS, 0, &work);
    return print_digest(result, sizeof result);
}
