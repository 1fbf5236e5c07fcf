/* Whether results pass, for a user's own CI. Those that do not are an error with STATUS_FAILED. */
#ifndef UPSET_COORDINATOR_REPORT_LIMIT_H
#define UPSET_COORDINATOR_REPORT_LIMIT_H

#include <jansson.h>

#include "common/error.h"

enum limit_kind { LIMIT_COUNT, LIMIT_SHARE, LIMIT_FIT };

struct limit {
    enum limit_kind kind;
    double most;
};

/* Reads 1000, 5% or 0.2 FIT. */
bool limit_read(const char *text, struct limit *limit, struct error *error);

/* Refuses a report that cannot have the figure which the limit is for. */
bool limit_applies(struct limit limit, const json_t *report, struct error *error);

/* For a report that the limit applies to. */
bool limit_holds(struct limit limit, const json_t *report, struct error *error);

/* Whether both campaigns of a comparison are finished, and no verdict on failures is "worse". */
bool limit_not_worse(const json_t *comparison, struct error *error);

#endif
