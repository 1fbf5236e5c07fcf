/* The campaign keys of the cpu model. docs/campaigns.md explains each. */
#ifndef UPSET_WORKER_MODELS_CPU_SETTINGS_H
#define UPSET_WORKER_MODELS_CPU_SETTINGS_H

#include "common/setting.h"

extern const struct setting cpu_settings[], fault_settings[];

#endif
