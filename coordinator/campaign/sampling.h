/* The `sampling` section of a checked campaign. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_SAMPLING_H
#define UPSET_COORDINATOR_CAMPAIGN_SAMPLING_H

#include "common/error.h"
#include "common/setting.h"

struct model;
struct node;

enum method { METHOD_RAW, METHOD_LIVE, METHOD_CLASSES, METHOD_EXHAUSTIVE };
extern const char *const method_names[];

struct sampling {
    enum method method;
    uint64_t samples; /* in each space; 0 under a margin */
    uint64_t seed;
    double confidence;
    bool stratified;                /* by block */
    double margin, relative_margin; /* at most one is not 0 */
    uint64_t max_samples;           /* in each space, under a margin */
};

extern const struct setting sampling_settings[];

struct sampling sampling_of(const json_t *settings);

static inline bool sampling_has_margin(const struct sampling *sampling)
{
    return sampling->method != METHOD_EXHAUSTIVE &&
           (sampling->margin > 0 || sampling->relative_margin > 0);
}

/* For settings that fit their tables: leaves one way to size the sample, and fills in the defaults
 * that depend on it or on the model. `root` is what was written. */
bool sampling_settle(json_t *settings, const struct node *root, const struct model *model,
                     struct error *error);

/* Whether a campaign can be continued with another value of this dotted key. */
bool sampling_may_change(const char *key);

#endif
