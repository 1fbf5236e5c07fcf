/* Matrix transpose. Each block turns one tile in shared memory, so that it both reads and writes
 * along rows. */
#include "campaigns/kernels/example.h"

enum { SIDE = 16, TILE = 8, TILES = SIDE / TILE };

int matrix[SIDE][SIDE], result[SIDE][SIDE];

static void transpose(void *argument)
{
    int(*from)[SIDE] = argument, (*tile)[TILE] = gpu_shared();
    unsigned x = gpu_thread() % TILE, y = gpu_thread() / TILE;
    unsigned left = gpu_block() % TILES * TILE, top = gpu_block() / TILES * TILE;
    tile[y][x] = from[top + y][left + x];
    gpu_barrier();
    result[left + y][top + x] = tile[x][y];
}

int main(void)
{
    for (unsigned i = 0; i < SIDE * SIDE; i++)
        matrix[i / SIDE][i % SIDE] = next_input();
    gpu_launch(transpose, TILES * TILES, TILE * TILE, sizeof(int[TILE][TILE]), matrix);
    return print_digest(result, sizeof result);
}
