#include "coordinator/store/tallies.h"

static void put_wide(struct buffer *out, wide_count count)
{
    buffer_put(out, 8, (uint64_t)count);
    buffer_put(out, 8, (uint64_t)(count >> 64));
}

static wide_count get_wide(struct reader *reader)
{
    wide_count low = reader_get(reader, 8);
    return low | (wide_count)reader_get(reader, 8) << 64;
}

void tallies_encode(const struct tally *tallies, struct buffer *out)
{
    for (const struct tally *tally = tallies; tally < tallies + OUTCOME_COUNT; tally++) {
        buffer_put(out, 8, tally->samples);
        put_wide(out, tally->mass);
        put_wide(out, tally->squares);
    }
}

bool tallies_add_encoded(struct tally *tallies, struct span blob)
{
    struct reader reader = {.rest = blob};
    for (struct tally *tally = tallies; tally < tallies + OUTCOME_COUNT; tally++) {
        tally->samples += reader_get(&reader, 8);
        tally->mass += get_wide(&reader);
        tally->squares += get_wide(&reader);
    }
    return !reader.overrun;
}
