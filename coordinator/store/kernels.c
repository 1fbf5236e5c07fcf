#include "coordinator/store/kernels.h"

#include <stdlib.h>

#include "coordinator/store/statement.h"
#include "coordinator/store/tallies.h"

void store_add_kernel_tallies(struct store *store, int64_t space, const char *kernel,
                              size_t stratum, const struct tally *tallies)
{
    struct tally sum[OUTCOME_COUNT];
    memcpy(sum, tallies, sizeof sum);
    sqlite3_stmt *row = statement_bind(
        store, "SELECT tallies FROM kernel_stratum WHERE space = ? AND kernel = ? AND stratum = ?",
        "iti", space, kernel, (uint64_t)stratum);
    while (statement_row(store, row))
        tallies_add_encoded(sum, column_span(row, 0));
    struct buffer blob = {0};
    tallies_encode(sum, &blob);
    store_execute(store, "INSERT OR REPLACE INTO kernel_stratum VALUES (?, ?, ?, ?)", "itib", space,
                  kernel, (uint64_t)stratum, buffer_span(&blob));
    buffer_finish(&blob);
}

struct evidence store_load_kernel(struct store *store, const struct stored_space *space,
                                  const char *kernel)
{
    struct evidence evidence = evidence_blank(&space->evidence);
    sqlite3_stmt *row = statement_bind(
        store, "SELECT stratum, tallies FROM kernel_stratum WHERE space = ? AND kernel = ?", "it",
        space->id, kernel);
    while (statement_row(store, row))
        if (column_count(row, 0) < evidence.count)
            tallies_add_encoded(evidence.strata[column_count(row, 0)].tallies, column_span(row, 1));
    evidence_confine(&evidence, &space->evidence);
    return evidence;
}

void store_save_kernels(struct store *store, const struct stored_space *space)
{
    static const char sql[] = "UPDATE kernel_total SET estimate = ?, standard_error = ? "
                              "WHERE space = ? AND kernel = ?";
    json_t *rows = statement_objects(
        store,
        statement_bind(store, "SELECT kernel FROM kernel_total WHERE space = ?", "i", space->id));
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const char *kernel = setting_text(json_array_get(rows, i), "kernel");
        struct evidence evidence = store_load_kernel(store, space, kernel);
        struct estimate count = estimate_count(&evidence, FAILURES);
        if (count.certainty == ESTIMATED)
            store_execute(store, sql, "ffit", count.value, count.standard_error, space->id, kernel);
        else if (count.certainty == EXACT)
            store_execute(store, sql, "init", count.least, 0, space->id, kernel);
        else
            store_execute(store, sql, "--it", space->id, kernel);
        free(evidence.strata);
    }
    json_decref(rows);
}

json_t *store_describe_register_file(struct store *store, const char *campaign)
{
    json_t *rows = statement_objects(
        store,
        statement_bind(store, "SELECT * FROM register_file WHERE campaign = ?", "t", campaign));
    for (size_t i = 0; i < json_array_size(rows); i++)
        json_object_del(json_array_get(rows, i), "campaign");
    return rows;
}
