/* The report on the campaigns of a database. */
#ifndef UPSET_COORDINATOR_REPORT_REPORT_H
#define UPSET_COORDINATOR_REPORT_REPORT_H

#include "coordinator/campaign/rates.h"
#include "coordinator/report/document/document.h"
#include "coordinator/store/store.h"

/* Fills an empty document, which must be finished, in a transaction of its own. Without a name it
 * covers every campaign. `rates` come before the campaigns' own. */
bool report_build(struct document *document, struct store *store, const char *campaign,
                  struct rates rates, struct error *error);

#endif
