/* The campaign keys of the npu model. docs/npu.md explains each. */
#include "worker/models/hang.h"
#include "worker/models/npu/npu.h"
#include "worker/models/npu/target.h"

static const struct setting machine[] = {
    {"macs", SETTING_INTEGER, .fallback = "32", .minimum = 32, .maximum = MOST_MACS},
    {0},
};

static const struct setting faults[] = {
    {"spaces", SETTING_CHOICE, .list = true, .fallback = "[flip-flops]",
     .choices = npu_space_names},
    {0},
};

static const struct setting outcomes[] = {
    HANG_SETTINGS,
    {"classifies", .type = SETTING_BOOLEAN},
    {"absolute", SETTING_NUMBER, .maximum = 1e308},
    {"relative", SETTING_NUMBER, .maximum = 1e308},
    {0},
};

const struct setting npu_settings[] = {
    {"network", SETTING_FILE, .required = true},
    {"inputs", SETTING_FILE, .required = true},
    {"machine", SETTING_SECTION, .members = machine},
    {"faults", SETTING_SECTION, .members = faults},
    {"outcomes", SETTING_SECTION, .members = outcomes},
    {0},
};
