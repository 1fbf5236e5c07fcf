/* The `sampling` section of a checked campaign. */
#ifndef UPSET_COORDINATOR_CAMPAIGN_SAMPLING_H
#define UPSET_COORDINATOR_CAMPAIGN_SAMPLING_H

#include "common/setting.h"

enum method { METHOD_RAW, METHOD_LIVE, METHOD_CLASSES, METHOD_EXHAUSTIVE };
extern const char *const method_names[];

struct sampling {
    enum method method;
    uint64_t samples; /* in each space */
    uint64_t seed;
    double confidence;
    bool stratified; /* by block */
};

extern const struct setting sampling_settings[];

struct sampling sampling_of(const json_t *settings);

#endif
