#include "coordinator/store/accelerator.h"

#include "coordinator/store/statement.h"

#define TALLIES(name, block)                                                                    \
    "SELECT dense_rank() OVER (ORDER BY " block ", " name ") AS part, " name " AS name, " block \
    " AS block, "                                                                               \
    "stratum, sum(samples) AS samples, total(1.0 * samples * weight) AS mass, "                 \
    "total(1.0 * samples * weight * weight) AS squares FROM _accelerator_sdc "                  \
    "WHERE space = ? GROUP BY " name ", stratum ORDER BY part, stratum"

json_t *store_sdc_tallies(struct store *store, int64_t space, enum breakdown breakdown)
{
    static const char *const queries[BREAKDOWN_COUNT] = {
        [BY_REGISTER] = TALLIES("register", "block"),
        [BY_LAYER] = TALLIES("layer", "NULL"),
        [BY_BIT] = TALLIES("bit", "NULL"),
    };
    return statement_objects(store, statement_bind(store, queries[breakdown], "i", space));
}
