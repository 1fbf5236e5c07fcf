/* The fault-space map: findings gathered into cells of time and location, in bounded memory. */
#ifndef UPSET_COORDINATOR_REPORT_FAULTMAP_H
#define UPSET_COORDINATOR_REPORT_FAULTMAP_H

#include "coordinator/report/document/chart.h"
#include "coordinator/store/detail.h"

struct faultmap;

/* The extent must cover a cycle. */
struct faultmap *faultmap_create(const struct extent *extent);
void faultmap_destroy(struct faultmap *map);

void faultmap_add(struct faultmap *map, const struct finding *finding);

/* Fills an empty CHART_MAP, once all findings are in. The store gives the rows their names. */
void faultmap_draw(struct faultmap *map, struct store *store, int64_t space, struct chart *chart);

#endif
