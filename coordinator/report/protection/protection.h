/* Which protection to give each block of a design. docs/protection.md lists the keys. */
#ifndef UPSET_COORDINATOR_REPORT_PROTECTION_PROTECTION_H
#define UPSET_COORDINATOR_REPORT_PROTECTION_PROTECTION_H

#include "coordinator/report/document/document.h"
#include "coordinator/report/protection/floorplan.h"

/* At most one of the target and the budget is given; what is not is NAN. */
struct protection_question {
    struct rates rates;
    double seconds; /* of an inference */
    double target_fit, area_budget;
    const char *asil; /* the level that the target stands for, or NULL */
};

/* The caller owns it. NULL if the best choice is too hard to find. */
json_t *protection_figures(const struct floorplan *plan, const struct protection_question *question,
                           struct error *error);

/* `node`, `raw_fit`, `logic_fit`, `fan_in` and `hertz`, in an object that the caller owns. */
json_t *protection_describe_rates(struct rates rates);

/* Says what those are, as "50 FIT/MB (16nm), without logic faults". */
void protection_append_rates(struct buffer *out, const json_t *figures);

/* The answer, the best choice and the plot of the front. */
void protection_add_summary(struct document *document, const json_t *figures);

/* Says that results are estimates from a model. */
void protection_add_caveat(struct document *document);

/* Arranges the figures that are the document's data for people. */
void protection_present(struct document *document);

/* Arranges them for CSV, which takes time for a long front. */
void protection_tabulate(struct document *document);

#endif
