/* Deep recursion: the towers of Hanoi stay within a return-address stack of 16 entries, and
 * Ackermann's function goes hundreds of calls beyond it. */
#include <stdint.h>
#include <stdio.h>

enum { DISCS = 15, PEGS = 3, GAMES = 3, ACKERMANN_N = 6 };

static uint32_t arrivals[PEGS];

/* NOLINTBEGIN(misc-no-recursion): it is what this program is for */
static void move_tower(unsigned discs, unsigned from, unsigned to)
{
    unsigned spare = PEGS - from - to;
    if (discs > 1)
        move_tower(discs - 1, from, spare);
    arrivals[to]++;
    if (discs > 1)
        move_tower(discs - 1, spare, to);
}

static uint32_t ackermann(uint32_t m, uint32_t n)
{
    if (!m)
        return n + 1;
    return ackermann(m - 1, n ? ackermann(m, n - 1) : 1);
}
/* NOLINTEND(misc-no-recursion) */

int main(void)
{
    for (unsigned game = 0; game < GAMES; game++)
        move_tower(DISCS, game % PEGS, (game + 1) % PEGS);
    uint32_t moves = arrivals[0] + arrivals[1] + arrivals[2];
    printf("%lu moves, A(3, %d) = %lu\n", (unsigned long)moves, ACKERMANN_N,
           (unsigned long)ackermann(3, ACKERMANN_N));
    return 0;
}
