/* Pointer chasing: a ring of records over 2 MiB in random order, walked many times. It just fits
 * the L2 cache of the preset `hardy`, and misses the L1 at nearly every step. */
#include <stdint.h>
#include <stdio.h>

enum { RECORDS = 30000, LAPS = 24 };

static struct record {
    struct record *next;
    uint32_t weight;
} __attribute__((aligned(64))) records[RECORDS];

/* Each record goes in behind a random one of those before it. */
static void link_ring(void)
{
    uint32_t noise = 1;
    records[0].next = &records[0];
    for (uint32_t i = 1; i < RECORDS; i++) {
        noise = noise * 1664525 + 1013904223;
        struct record *before = &records[(noise >> 8) % i];
        records[i] = (struct record){before->next, noise >> 24};
        before->next = &records[i];
    }
}

int main(void)
{
    link_ring();
    const struct record *at = records;
    uint32_t digest = 0;
    for (uint32_t step = 0; step < LAPS * RECORDS; step++) {
        digest = (digest ^ at->weight) + step;
        at = at->next;
    }
    printf("%d laps of %d records, digest %08lx\n", LAPS, RECORDS, (unsigned long)digest);
    return at != records;
}
