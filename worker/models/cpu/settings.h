/* The campaign keys of the cpu model. docs/campaigns.md explains each. */
#ifndef UPSET_WORKER_MODELS_CPU_SETTINGS_H
#define UPSET_WORKER_MODELS_CPU_SETTINGS_H

#include "common/setting.h"
#include "worker/models/cpu/board/board.h"

extern const struct setting cpu_settings[], fault_settings[];

/* These describe the host core of the gpu and arrays models too. */
extern const struct setting region_settings[], outcome_settings[], output_settings[];

// clang-format off
#define HOST_PROGRAM_SETTINGS \
    {"program", SETTING_FILE, .required = true}, \
    {"input", SETTING_FILE, .caution = "the programs may not do the same work"}

#define HOST_OUTPUT_SETTINGS \
    {"outputs", SETTING_SECTION, .list = true, .members = output_settings, \
     .caution = "a wrong value may count as sdc in only one of them"}

#define HOST_MACHINE_SETTINGS \
    {"isa", SETTING_TEXT, \
     .caution = "the machines may differ in their registers and in what is illegal"}, \
    {"memory", SETTING_SECTION, .list = true, .members = region_settings, \
     .caution = "a wild access that is a crash on one map may go unnoticed on the other"}, \
    {"uart", SETTING_INTEGER, .maximum = UINT32_MAX - UART_SIZE}, \
    {"clint", SETTING_INTEGER, .maximum = UINT32_MAX - CLINT_SIZE}, \
    {"finisher", SETTING_INTEGER, .maximum = UINT32_MAX - FINISHER_SIZE}, \
    {"tohost", SETTING_INTEGER, .maximum = UINT32_MAX - TOHOST_SIZE}, \
    {"fromhost", SETTING_INTEGER, .minimum = 1, .maximum = UINT32_MAX - TOHOST_SIZE}, \
    {"stack", SETTING_INTEGER, .minimum = LOADER_BLOCK, .maximum = UINT32_MAX}, \
    {"end", SETTING_TEXT, .list = true, \
     .caution = "a run that ends sooner has less time to fail"}, \
    {"max_cycles", SETTING_INTEGER, .fallback = "4e9", .minimum = 1, .maximum = 1e12}
// clang-format on

#endif
