/* What a campaign's failure counts mean at a raw upset rate: probabilities, FIT and mean time to
 * failure. docs/statistics.md lists the keys. */
#ifndef UPSET_COORDINATOR_REPORT_RISKS_H
#define UPSET_COORDINATOR_REPORT_RISKS_H

#include "coordinator/campaign/rates.h"
#include "coordinator/report/document/document.h"
#include "coordinator/store/spaces.h"

/* What stands for all spaces in which a coordinate is one bit for one cycle. */
extern const char together_name[];

/* The sum over those spaces of the coordinates with these outcomes. */
struct estimate risks_count_together(const struct stored_spaces *spaces, unsigned outcomes);

/* JSON's null without rates. The caller owns it. */
json_t *risks_describe(const struct stored_spaces *spaces, uint64_t cycles, struct rates rates);

/* Adds nothing if `risks` is null. */
void risks_add_sections(struct document *document, const char *title, const json_t *risks);

#endif
