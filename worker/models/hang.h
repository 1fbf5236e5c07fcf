/* When an experiment counts as a hang, for any model. */
#ifndef UPSET_WORKER_MODELS_HANG_H
#define UPSET_WORKER_MODELS_HANG_H

#include "common/setting.h"

/* For a model's section `outcomes`. */
// clang-format off
#define HANG_SETTINGS \
    {"hang_after", SETTING_NUMBER, .fallback = "3", .minimum = 1, .maximum = 1e6, \
     .caution = "a slow run may count as a hang in only one of them"}
// clang-format on

/* The cycles that an experiment may take, if the golden run takes these. */
uint64_t hang_limit(const json_t *settings, uint64_t cycles);

#endif
