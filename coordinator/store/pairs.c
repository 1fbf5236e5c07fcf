#include "coordinator/store/pairs.h"

#include "common/outcome.h"
#include "coordinator/store/statement.h"

json_t *store_block_names(struct store *store, int64_t space)
{
    json_t *names = json_array();
    sqlite3_stmt *row = statement_bind(
        store, "SELECT block FROM stratum WHERE space = ? ORDER BY number", "i", space);
    while (statement_row(store, row))
        json_array_append_new(names, statement_column(row, 0));
    return names;
}

json_t *store_sdc_by_block(struct store *store, int64_t campaign)
{
    static const char sql[] =
        "SELECT h.block, coalesce(i.function, '(unknown)') AS function, "
        "total(p.mass * h.scale) / h.size AS chance FROM space s "
        "JOIN part p ON p.space = s.id JOIN stratum h ON h.space = s.id AND h.number = p.stratum "
        "LEFT JOIN site i ON i.campaign = s.campaign AND i.pc = p.pc "
        "WHERE s.campaign = ? AND s.name = 'results' AND p.outcome = ? "
        "GROUP BY i.function, h.number ORDER BY i.function";
    return statement_objects(store, statement_bind(store, sql, "in", campaign, OUTCOME_SDC));
}
