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

static const char judgement_caution[] = "a wrong output may count as sdc in only one of them";

static const struct setting outcomes[] = {
    HANG_SETTINGS,
    {"classifies", SETTING_BOOLEAN, .caution = judgement_caution},
    {"absolute", SETTING_NUMBER, .maximum = 1e308, .caution = judgement_caution},
    {"relative", SETTING_NUMBER, .maximum = 1e308, .caution = judgement_caution},
    {0},
};

const struct setting npu_settings[] = {
    {"network", SETTING_FILE, .required = true},
    {"inputs", SETTING_FILE, .required = true, .caution = "the networks may not do the same work"},
    {"machine", SETTING_SECTION, .members = machine},
    {"faults", SETTING_SECTION, .members = faults},
    {"outcomes", SETTING_SECTION, .members = outcomes},
    {0},
};
