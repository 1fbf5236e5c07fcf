/* What all workloads have in common, and those that come from tables. */
#include "coordinator/report/two_level/workload.h"

#include <math.h>
#include <stdlib.h>

#include "common/file.h"
#include "coordinator/analysis/estimate.h"

enum { COLUMN_SHARE = 2, COLUMN_SDC, COLUMN_SAMPLES };
static const struct table_column columns[] = {{"group"}, {"manifestation"}, {"share"},
                                              {"p_sdc"}, {"samples", true}, {0}};

/* Shares that were rounded for a table can add up to a little more than 1. */
static const double most_shares = 1.02;

void workloads_finish(workload_list *workloads)
{
    for (size_t i = 0; i < workloads->count; i++) {
        struct workload *workload = &workloads->items[i];
        free(workload->name);
        free(workload->source);
        rate_table_finish(&workload->rates);
        table_finish(&workload->table);
        free(workload->terms.items);
        for (size_t j = 0; j < workload->parts.count; j++)
            free(workload->parts.items[j].name);
        free(workload->parts.items);
    }
    free(workloads->items);
    *workloads = (workload_list){0};
}

void workload_open_terms(struct workload *workload)
{
    for (size_t i = 0; i < workload->rates.rates.count; i++) {
        const struct pair_rate *rate = &workload->rates.rates.items[i];
        struct term term = {rate->name, .rate = rate->value, .rated = true};
        if (pair_name_is_fatal(rate->name))
            term.chances[EFFECT_DUE] = (struct figure){1, 1, 1};
        else
            term.chances[EFFECT_SDC] = (struct figure){NAN, NAN, NAN};
        *LIST_ADD(workload->terms) = term;
    }
}

struct term *workload_term(struct workload *workload, struct pair_name name)
{
    for (size_t i = 0; i < workload->terms.count; i++)
        if (pair_name_equal(workload->terms.items[i].name, name))
            return &workload->terms.items[i];
    struct term *term = LIST_ADD(workload->terms);
    *term = (struct term){name};
    return term;
}

bool term_needs_chances(const struct term *term)
{
    return term->rate > 0 && isnan(term->chances[EFFECT_SDC].value);
}

/* What a row of the application's table says. */
struct entry {
    struct pair_name name;
    double share;
    size_t first; /* the first row of its group */
};

/* A share may be left out after its group's first row, as merged cells are saved. */
static bool read_entry(const struct table *table, struct entry *entries, size_t row,
                       struct error *error)
{
    struct entry *entry = &entries[row];
    if (!pair_name_read(table, row, &entry->name, error))
        return false;
    for (size_t i = 0; i < row; i++)
        if (pair_name_equal(entries[i].name, entry->name))
            return bad_row(error, table, row, "%.100s/%.100s is in row %zu already",
                           entry->name.group, entry->name.manifestation,
                           table->rows.items[i].number);
    while (!table_same_name(entries[entry->first].name.group, entry->name.group))
        entry->first++;
    const struct entry *first = &entries[entry->first];
    entry->share = first->share;
    if (first != entry && table_is_blank(table, row, COLUMN_SHARE))
        return true;
    return table_number(table, row, COLUMN_SHARE, 1, &entry->share, error) &&
           (entry->share == first->share ||
            bad_row(error, table, row,
                    "the share of %.100s is %g here, but %g in row %zu; a group has one share",
                    entry->name.group, entry->share, first->share,
                    table->rows.items[entry->first].number));
}

static bool read_chance(struct workload *workload, size_t row, struct pair_name name,
                        struct error *error)
{
    const struct table *table = &workload->table;
    struct figure *sdc = &workload_term(workload, name)->chances[EFFECT_SDC];
    double chance = 0;
    if (pair_name_is_fatal(name))
        return table_is_blank(table, row, COLUMN_SDC) ||
               table_number(table, row, COLUMN_SDC, 1, &chance, error);
    if (!table_number(table, row, COLUMN_SDC, 1, &chance, error))
        return false;
    *sdc = (struct figure){chance, NAN, NAN};
    if (table_is_blank(table, row, COLUMN_SAMPLES))
        return true;
    uint64_t samples = 0;
    if (!table_count(table, row, COLUMN_SAMPLES, &samples, error))
        return false;
    if (!samples)
        return bad_row(error, table, row, "samples is 0; leave it empty if it is not known");
    struct interval interval =
        wilson_interval(chance, (double)samples, normal_quantile(workload->confidence));
    *sdc = (struct figure){chance, interval.low, interval.high};
    return true;
}

/* `row` is the first of its group. */
static bool share_out(struct workload *workload, const struct entry *entry, size_t row,
                      struct error *error)
{
    const struct table *rates = &workload->rates.table;
    for (size_t i = 0; i < workload->terms.count; i++) {
        struct term *term = &workload->terms.items[i];
        if (!table_same_name(term->name.group, entry->name.group))
            continue;
        term->share = entry->share;
        if (term_needs_chances(term))
            return bad_row(
                error, &workload->table, row,
                "the group %.100s has no row for %.100s, which has a rate in %s, row %zu",
                term->name.group, term->name.manifestation, rates->path,
                rates->rows.items[i].number);
    }
    return true;
}

static bool read_terms(struct workload *workload, struct error *error)
{
    const struct table *table = &workload->table;
    struct entry *entries = allocate(table->rows.count, sizeof *entries);
    workload_open_terms(workload);
    bool ok = true;
    for (size_t row = 0; ok && row < table->rows.count; row++)
        ok = read_entry(table, entries, row, error) &&
             read_chance(workload, row, entries[row].name, error);
    double shares = 0;
    for (size_t row = 0; ok && row < table->rows.count; row++) {
        if (entries[row].first != row)
            continue;
        shares += entries[row].share;
        ok = share_out(workload, &entries[row], row, error) &&
             (shares <= most_shares ||
              bad_row(error, table, row,
                      "the groups' shares add up to %g by here, which is above 1", shares));
    }
    free(entries);
    return ok;
}

bool workloads_add_table(workload_list *workloads, const char *path, double ipc, const char *rates,
                         struct error *error)
{
    struct workload *workload = LIST_ADD(*workloads);
    *workload = (struct workload){file_stem(path), copy_text(path), .ipc = ipc, .confidence = 0.95};
    return rate_table_read(&workload->rates, rates ? rates : rate_table_built_in_name, error) &&
           table_read(&workload->table, path, columns, error) && read_terms(workload, error);
}
