/* A blocked product of a wide matrix and a tall one. The tiles fit the L1 cache, and the matrices
 * fit only the L2. */
#include <stdint.h>
#include <stdio.h>

enum { SIDE = 24, DEPTH = 1024, TILE_SIDE = 8, TILE_DEPTH = 64 };

static uint32_t left[SIDE][DEPTH], right[DEPTH][SIDE], product[SIDE][SIDE];

static void multiply_tile(unsigned top, unsigned first, unsigned start)
{
    for (unsigned row = top; row < top + TILE_SIDE; row++)
        for (unsigned column = first; column < first + TILE_SIDE; column++) {
            uint32_t sum = product[row][column];
            for (unsigned k = start; k < start + TILE_DEPTH; k++)
                sum += left[row][k] * right[k][column];
            product[row][column] = sum;
        }
}

int main(void)
{
    for (unsigned k = 0; k < DEPTH; k++)
        for (unsigned i = 0; i < SIDE; i++) {
            left[i][k] = (i * 7 + k) & 0xff;
            right[k][i] = (i ^ k * 3) & 0xff;
        }
    for (unsigned top = 0; top < SIDE; top += TILE_SIDE)
        for (unsigned first = 0; first < SIDE; first += TILE_SIDE)
            for (unsigned start = 0; start < DEPTH; start += TILE_DEPTH)
                multiply_tile(top, first, start);
    uint32_t digest = 0;
    for (unsigned row = 0; row < SIDE; row++)
        for (unsigned column = 0; column < SIDE; column++)
            digest = digest * 31 + product[row][column];
    printf("%d x %d x %d, digest %08lx\n", SIDE, DEPTH, SIDE, (unsigned long)digest);
    return 0;
}
