/* The keys of the section `faults`. */
#include "worker/models/cpu/fault.h"
#include "worker/models/cpu/settings.h"

static const struct setting window[] = {
    {"from", .type = SETTING_TEXT},
    {"to", .type = SETTING_TEXT},
    {0},
};

const struct setting fault_settings[] = {
    {"spaces", SETTING_CHOICE, .list = true, .fallback = "[registers, memory]",
     .choices = space_names},
    {"pattern", SETTING_CHOICE, .fallback = "single-bit", .choices = pattern_names},
    {"window", SETTING_SECTION, .members = window},
    {0},
};
