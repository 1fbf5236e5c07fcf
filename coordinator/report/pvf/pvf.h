/* Reports on the performance vulnerability factor. docs/pvf.md lists their keys. */
#ifndef UPSET_COORDINATOR_REPORT_PVF_PVF_H
#define UPSET_COORDINATOR_REPORT_PVF_PVF_H

#include "coordinator/report/document/document.h"
#include "coordinator/report/pvf/program.h"

typedef LIST(double) number_list;

struct pvf_options {
    number_list pfails;  /* the answer is about the last */
    number_list one_ins; /* 1 chip in so many; the answer is about the last */
    unsigned spares, alpha;
    bool brief;         /* bounds and the mean over chips for the last probability only */
    bool has_fault_map; /* the programs' arrays have its faults */
    cell_list cells;
    struct die die;
};

/* Fills in what is not set. Without probabilities, those are the nodes' and then `last_pfail`. */
void pvf_options_complete(struct pvf_options *options, double last_pfail);
void pvf_options_finish(struct pvf_options *options);

/* The figures of at least one program. With cell designs, each must have a cache. */
json_t *pvf_figures(const program_list *programs, const struct pvf_options *options);

/* Fills a document whose `data` are those figures. */
void pvf_present(struct document *document);

/* For the report on a campaign, inside a transaction. JSON's null if it has no access maps. */
json_t *pvf_figures_of_campaign(struct store *store, int64_t campaign);
void pvf_add_sections(struct document *document, json_t *figures);

#endif
