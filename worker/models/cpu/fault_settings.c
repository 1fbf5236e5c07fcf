/* The keys of the section `faults`. */
#include "worker/models/cpu/settings.h"
#include "worker/models/cpu/spaces/fault.h"

static const struct setting window[] = {
    {"from", .type = SETTING_TEXT},
    {"to", .type = SETTING_TEXT},
    {0},
};

static const struct setting range[] = {
    {"start", SETTING_INTEGER, .required = true, .maximum = UINT32_MAX},
    {"size", SETTING_INTEGER, .required = true, .minimum = 1, .maximum = UINT32_MAX + 1.0},
    {0},
};

static const struct setting selection[] = {
    {"functions", SETTING_TEXT, .list = true},
    {"code_ranges", SETTING_SECTION, .list = true, .members = range},
    {"symbols", SETTING_TEXT, .list = true},
    {"sections", SETTING_TEXT, .list = true},
    {"ranges", SETTING_SECTION, .list = true, .members = range},
    {"registers", SETTING_TEXT, .list = true},
    {0},
};

static const char scope_caution[] =
    "what is out of scope cannot fail, so the scope must cover all that the hardening added";

const struct setting fault_settings[] = {
    {"spaces", SETTING_CHOICE, .list = true, .fallback = "[registers, memory]",
     .choices = space_names, .defines_fault = true},
    {"pattern", SETTING_CHOICE, .fallback = "single-bit", .choices = pattern_names,
     .defines_fault = true},
    PAIR_SETTINGS,
    {"window", SETTING_SECTION, .members = window,
     .caution = "failures outside a window are not counted, so both must span the same work"},
    {"include", SETTING_SECTION, .members = selection, .caution = scope_caution},
    {"exclude", SETTING_SECTION, .members = selection, .caution = scope_caution},
    {0},
};
