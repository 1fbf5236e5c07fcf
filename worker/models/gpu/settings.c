/* The campaign keys of the gpu model. docs/gpu.md explains each. */
#include "worker/models/cpu/settings.h"
#include "worker/models/gpu/gpu.h"
#include "worker/models/gpu/target.h"

const char *const gpu_space_names[] = {"vector-registers", "shared-memory", "results", NULL};

static const struct setting latency[] = {
    {"integer", SETTING_INTEGER, .fallback = "2", .minimum = 1, .maximum = 10000},
    {"float", SETTING_INTEGER, .fallback = "4", .minimum = 1, .maximum = 10000},
    {"divide", SETTING_INTEGER, .fallback = "16", .minimum = 1, .maximum = 10000},
    {"shared", SETTING_INTEGER, .fallback = "8", .minimum = 1, .maximum = 10000},
    {"global", SETTING_INTEGER, .fallback = "40", .minimum = 1, .maximum = 10000},
    {0},
};

static const struct setting machine[] = {
    {"multiprocessors", SETTING_INTEGER, .fallback = "2", .minimum = 1,
     .maximum = MOST_MULTIPROCESSORS},
    {"warp_slots", SETTING_INTEGER, .fallback = "32", .minimum = 1, .maximum = MOST_WARP_SLOTS},
    {"lanes", SETTING_INTEGER, .fallback = "32", .minimum = 1, .maximum = LANES},
    {"vector_registers", SETTING_INTEGER, .fallback = "1024", .minimum = 1, .maximum = 4096},
    {"shared_memory", SETTING_INTEGER, .fallback = "16384", .minimum = 4, .maximum = 1 << 18},
    {"thread_stack", SETTING_INTEGER, .fallback = "1024", .minimum = 16, .maximum = 8192},
    {"latency", SETTING_SECTION, .members = latency},
    HOST_MACHINE_SETTINGS,
    {0},
};

static const struct setting faults[] = {
    {"spaces", SETTING_CHOICE, .list = true, .fallback = "[vector-registers]",
     .choices = gpu_space_names},
    PAIR_SETTINGS,
    {0},
};

const struct setting gpu_settings[] = {
    HOST_PROGRAM_SETTINGS,
    HOST_OUTPUT_SETTINGS,
    {"machine", SETTING_SECTION, .members = machine},
    {"faults", SETTING_SECTION, .members = faults},
    {"outcomes", SETTING_SECTION, .members = outcome_settings},
    {0},
};
