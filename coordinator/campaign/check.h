/* From a tree to settings, as tables of `struct setting` describe them. It opens no file. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_CHECK_H
#define UPSET_COORDINATOR_CAMPAIGN_CHECK_H

#include "common/setting.h"
#include "coordinator/campaign/tree.h"

/* A file that a setting names. Its text belongs to the tree. */
struct named_file {
    const char *key, *path;
    const struct node *node;
};

/* A campaign on its way to a job. Zero is the empty draft. */
struct draft {
    struct tree tree;
    json_t *settings;
    LIST(struct named_file) files;
    bool is_bare;                 /* it stands for a program or a network, and has no file */
    const struct node *companion; /* the default path of a bare file's companion; may be NULL */
};

void draft_finish(struct draft *draft);

/* Fills in `settings` and `files` from the tree. What is empty and has no default is left out, so
 * that campaigns that mean the same have equal settings. */
bool check_table(struct draft *draft, const struct setting *table, struct error *error);

/* The same, with the keys of every campaign and those of the model that the tree names. */
bool check_campaign(struct draft *draft, struct error *error);

#endif
