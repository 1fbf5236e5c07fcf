#include "coordinator/store/results.h"

#include "coordinator/store/statement.h"

/* Masks are stored as signed 32-bit numbers: SQLite keeps -1, which is common, in one byte. */
void store_add_word(struct store *store, int64_t space, const struct word *word,
                    const struct endings *endings, int64_t worker)
{
    const uint32_t *planes = endings->planes, bits = word->bits;
    store_execute(
        store,
        "INSERT INTO word VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
        "done = done | excluded.done, plane0 = plane0 | excluded.plane0, plane1 = plane1 | "
        "excluded.plane1, "
        "plane2 = plane2 | excluded.plane2, plane3 = plane3 | excluded.plane3, "
        "worker = CASE worker WHEN excluded.worker THEN worker END",
        "iiiniinnnnni", space, word->cycle, word->location, word->first_bit, word->weight, word->pc,
        bits, planes[0] & bits, planes[1] & bits, planes[2] & bits, planes[3] & bits, worker);
}

uint32_t store_find_word(struct store *store, int64_t space, const struct word *word,
                         struct endings *endings)
{
    sqlite3_stmt *row =
        statement_bind(store,
                       "SELECT plane0, plane1, plane2, plane3, done FROM word WHERE space = ? AND "
                       "cycle = ? AND location = ? AND first_bit = ?",
                       "iiin", space, word->cycle, word->location, word->first_bit);
    *endings = (struct endings){0};
    if (!statement_row(store, row))
        return 0;
    for (int plane = 0; plane < ENDING_PLANES; plane++)
        endings->planes[plane] = (uint32_t)column_count(row, plane);
    uint32_t done = (uint32_t)column_count(row, ENDING_PLANES);
    statement_close(row);
    return done;
}

uint64_t store_count_experiments(struct store *store, int64_t space)
{
    uint64_t count = 0;
    sqlite3_stmt *row = statement_bind(store, "SELECT done FROM word WHERE space = ?", "i", space);
    while (statement_row(store, row))
        count += count_bits((uint32_t)column_count(row, 0));
    return count;
}

void store_add_draw(struct store *store, int64_t space, const struct draw *draw)
{
    const struct word *word = draw->word;
    store_execute(store, "INSERT INTO draw VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", "iiiiiniini",
                  space, draw->number, (uint64_t)draw->stratum, word->cycle, word->location,
                  word->first_bit + draw->bit, word->weight, word->pc, draw->ending, draw->samples);
}

void store_add_part(struct store *store, int64_t space, const struct part *part)
{
    store_execute(store,
                  "INSERT INTO part VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
                  "samples = samples + excluded.samples, mass = mass + excluded.mass",
                  "iiiinii", space, part->pc, part->place, (uint64_t)part->stratum, part->outcome,
                  part->samples, part->mass);
}

void store_clear_sums(struct store *store, int64_t space)
{
    store_execute(store, "DELETE FROM draw WHERE space = ?", "i", space);
    store_execute(store, "DELETE FROM kernel_stratum WHERE space = ?", "i", space);
    store_execute(store, "DELETE FROM part WHERE space = ?", "i", space);
    store_execute(store, "DELETE FROM milestone WHERE space = ?", "i", space);
}

bool store_has_site(struct store *store, int64_t campaign, uint64_t pc)
{
    return store_value(store, "SELECT 1 FROM site WHERE campaign = ? AND pc = ?", "ii", campaign,
                       pc);
}

void store_add_site(struct store *store, int64_t campaign, uint64_t pc, const struct origin *origin)
{
    store_execute(store, "INSERT INTO site VALUES (?, ?, ?, ?, nullif(?, 0))", "iittn", campaign,
                  pc, origin->function, origin->file, origin->line);
}

bool store_has_holding(struct store *store, int64_t space, uint64_t pc, uint64_t place)
{
    return store_value(store, "SELECT 1 FROM holding WHERE space = ? AND pc = ? AND place = ?",
                       "iii", space, pc, place);
}

void store_add_holding(struct store *store, int64_t space, uint64_t pc, uint64_t place,
                       const char *variable)
{
    store_execute(store, "INSERT INTO holding VALUES (?, ?, ?, ?)", "iiit", space, pc, place,
                  variable);
}

bool store_find_ending(struct store *store, int64_t campaign, const char *space,
                       const struct coordinate *coordinate, enum ending *ending)
{
    int64_t id = store_value(store, "SELECT id FROM space WHERE campaign = ? AND name = ?", "it",
                             campaign, space);
    unsigned bit = coordinate->bit % WORD_BITS;
    struct word word = {coordinate->class_cycle, coordinate->location,
                        .first_bit = coordinate->bit - bit};
    struct endings endings;
    uint32_t done = store_find_word(store, id, &word, &endings);
    *ending = endings_get(&endings, bit);
    return done >> bit & 1;
}
