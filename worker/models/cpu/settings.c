#include "worker/models/cpu/settings.h"

#include "worker/models/hang.h"

const struct setting region_settings[] = {
    {"start", SETTING_INTEGER, .required = true, .maximum = UINT32_MAX},
    {"size", SETTING_INTEGER, .required = true, .minimum = 1, .maximum = MEMORY_LIMIT},
    {"access", SETTING_CHOICE, .fallback = "rwx", .choices = access_names},
    {0},
};

static const struct setting machine[] = {
    HOST_MACHINE_SETTINGS,
    {0},
};

const struct setting outcome_settings[] = {
    HANG_SETTINGS,
    {"detected", SETTING_TEXT, .list = true,
     .caution = "a detected fault is still a failure, so see sdc for what detection gains"},
    {"corrected", SETTING_TEXT, .list = true},
    {0},
};

const struct setting output_settings[] = {
    {"variable", SETTING_TEXT, .required = true},
    {"type", SETTING_CHOICE, .choices = type_names},
    {"count", SETTING_INTEGER, .minimum = 1, .maximum = VARIABLES_LIMIT},
    {"absolute", SETTING_NUMBER, .maximum = 1e308},
    {"relative", SETTING_NUMBER, .maximum = 1e308},
    {0},
};

const struct setting cpu_settings[] = {
    HOST_PROGRAM_SETTINGS,
    HOST_OUTPUT_SETTINGS,
    {"machine", SETTING_SECTION, .members = machine},
    {"faults", SETTING_SECTION, .members = fault_settings},
    {"outcomes", SETTING_SECTION, .members = outcome_settings},
    {0},
};
