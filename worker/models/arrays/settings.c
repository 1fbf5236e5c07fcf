/* The campaign keys of the arrays model. docs/arrays.md explains each. The preset has the defaults
 * of those in `machine`. */
#include "worker/models/cpu/settings.h"
#include "worker/models/arrays/arrays.h"
#include "worker/models/arrays/faultmap.h"

static const struct setting cache[] = {
    {"size", SETTING_INTEGER, .maximum = 1 << 30},
    {"ways", SETTING_INTEGER, .minimum = 1, .maximum = 256},
    {"block", SETTING_INTEGER, .minimum = 4, .maximum = 4096},
    {"bits", SETTING_INTEGER, .minimum = 1, .maximum = 1 << 16},
    {0},
};

static const struct setting gshare[] = {
    {"entries", SETTING_INTEGER, .maximum = 1 << 20},
    {"history", SETTING_INTEGER, .maximum = 20},
    {0},
};

static const struct setting targets[] = {
    {"entries", SETTING_INTEGER, .maximum = 1 << 16},
    {0},
};

static const struct setting machine[] = {
    {"preset", SETTING_CHOICE, .fallback = "hardy", .choices = preset_names},
    {"l1i", SETTING_SECTION, .members = cache},
    {"l1d", SETTING_SECTION, .members = cache},
    {"l2", SETTING_SECTION, .members = cache},
    {"gshare", SETTING_SECTION, .members = gshare},
    {"ras", SETTING_SECTION, .members = targets},
    {"ijump", SETTING_SECTION, .members = targets},
    {"width", SETTING_INTEGER, .minimum = 1, .maximum = 64},
    {"l2_latency", SETTING_INTEGER, .maximum = 100000},
    {"memory_latency", SETTING_INTEGER, .maximum = 100000},
    {"misprediction_penalty", SETTING_INTEGER, .maximum = 100000},
    HOST_MACHINE_SETTINGS,
    {0},
};

static const struct setting faults[] = {
    {"spaces", SETTING_CHOICE, .list = true, .fallback = "[calibration, random]",
     .choices = map_space_names},
    {"pfail", SETTING_NUMBER, .fallback = "1e-3", .maximum = 1, .defines_fault = true},
    {"maps", SETTING_INTEGER, .fallback = "1000", .minimum = 1, .maximum = 1e7},
    {"arrays", SETTING_CHOICE, .list = true, .choices = array_names, .defines_fault = true},
    {0},
};

const struct setting arrays_settings[] = {
    HOST_PROGRAM_SETTINGS,
    {"machine", SETTING_SECTION, .members = machine},
    {"faults", SETTING_SECTION, .members = faults},
    {0},
};
