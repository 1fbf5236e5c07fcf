#include "worker/models/cpu/fast/variants.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_PATCHES_IN_ALL = 1 << 21 };

void variants_clear(struct variants *variants)
{
    variants->all.count = variants->patches.count = 0;
    memset(variants->buckets, 0, sizeof variants->buckets);
}

void variants_finish(struct variants *variants)
{
    free(variants->all.items);
    free(variants->patches.items);
}

static inline struct variant *append(struct variants *variants, uint64_t cycle,
                                     const struct patch *patches, uint32_t count)
{
    struct variant *variant = LIST_ADD(variants->all);
    *variant = (struct variant){cycle, (uint32_t)variants->patches.count, count};
    for (uint32_t i = 0; i < count; i++)
        *LIST_ADD(variants->patches) = patches[i];
    return variant;
}

void variants_add(struct variants *variants, uint64_t cycle, struct patch patch)
{
    append(variants, cycle, &patch, 1);
}

bool variants_are_full(const struct variants *variants)
{
    return variants->patches.count > MOST_PATCHES_IN_ALL;
}

/* It only picks the variants that are compared in full. */
static uint32_t bucket_of(uint64_t cycle, const struct patch *patches, uint32_t count)
{
    uint64_t hash = cycle;
    for (uint32_t i = 0; i < count; i++) {
        hash = (hash + ((uint64_t)patches[i].place << 32 | patches[i].flip)) * 0x9e3779b97f4a7c15;
        hash ^= hash >> 32;
    }
    return (uint32_t)(hash * 0xd6e8feb86659fd93 >> 40) % VARIANT_BUCKETS;
}

void variants_become(struct variants *variants, uint32_t number, uint64_t cycle,
                     const struct patch *patches, uint32_t count)
{
    uint32_t *bucket = &variants->buckets[bucket_of(cycle, patches, count)], found = 0;
    /* Those of one cycle are made one after another, so the search ends at the first of another. */
    for (uint32_t at = *bucket; at && !found && variants->all.items[at - 1].cycle == cycle;
         at = variants->all.items[at - 1].earlier) {
        const struct variant *other = &variants->all.items[at - 1];
        /* An earlier stage may have halted here too, but a fate must point forward. */
        if (at - 1 > number && other->patches == count &&
            memcmp(variant_patches(variants, other), patches, count * sizeof *patches) == 0)
            found = at;
    }
    if (!found) {
        append(variants, cycle, patches, count)->earlier = *bucket;
        found = *bucket = (uint32_t)variants->all.count;
    }
    variants->all.items[number].fate = ENDING_COUNT + found - 1;
}

void variants_conclude(struct variants *variants)
{
    struct variant *all = variants->all.items;
    for (size_t number = variants->all.count; number-- > 0;)
        if (all[number].fate >= ENDING_COUNT)
            all[number].fate = all[all[number].fate - ENDING_COUNT].fate;
}
