#include "coordinator/store/measurements.h"

#include "coordinator/store/statement.h"

void store_add_measurements(struct store *store, int64_t space, const struct word *words,
                            size_t count, const struct golden *golden, const int64_t *values)
{
    for (const struct word *word = words; word < words + count; word++)
        for (uint32_t bits = word->bits; bits; bits &= bits - 1)
            for (unsigned i = 0; i < golden->measurement_count; i++)
                store_execute(store, "INSERT INTO measurement VALUES (?, ?, ?, ?, ?, ?)", "itiini",
                              space, golden->measurements[i], word->location, word->cycle,
                              word->first_bit + lowest_bit(bits), *values++);
}

void store_drop_stray_measurements(struct store *store, int64_t space)
{
    store_execute(store,
                  "DELETE FROM measurement AS m WHERE space = ? AND NOT EXISTS (SELECT 1 FROM word "
                  "WHERE space = m.space AND cycle = m.cycle AND location = m.location AND "
                  "first_bit = m.bit - m.bit % 32)",
                  "i", space);
}

void store_find_measurements(struct store *store, int64_t campaign, const char *space,
                             const struct coordinate *coordinate, const struct golden *golden,
                             int64_t *values)
{
    for (unsigned i = 0; i < golden->measurement_count; i++)
        values[i] = store_value(
            store,
            "SELECT value FROM space s JOIN measurement m ON m.space = s.id WHERE s.campaign = ? "
            "AND s.name = ? AND m.name = ? AND location = ? AND cycle = ? AND bit = ?",
            "ittiin", campaign, space, golden->measurements[i], coordinate->location,
            coordinate->class_cycle, coordinate->bit);
}

struct measured store_load_series(struct store *store, int64_t campaign, const char *space,
                                  const char *measurement)
{
    struct measured series = {0};
    sqlite3_stmt *row = statement_bind(
        store,
        "SELECT location, value FROM space s JOIN measurement m ON m.space = s.id WHERE "
        "s.campaign = ? AND s.name = ? AND m.name = ? ORDER BY location, cycle, bit",
        "itt", campaign, space, measurement);
    while (statement_row(store, row))
        *LIST_ADD(series.readings) =
            (struct reading){column_count(row, 0), sqlite3_column_int64(row, 1)};
    return series;
}

json_t *store_summarise_measurements(struct store *store, int64_t campaign)
{
    return statement_objects(
        store, statement_bind(store,
                              "SELECT s.name AS space, m.name AS measurement, count(*) AS "
                              "experiments, min(value) AS least, avg(value) AS mean, max(value) AS "
                              "most FROM space s JOIN measurement m ON m.space = s.id WHERE "
                              "s.campaign = ? GROUP BY s.id, m.name ORDER BY s.id, m.name",
                              "i", campaign));
}
