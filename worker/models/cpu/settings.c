#include "worker/models/cpu/settings.h"

#include "worker/models/cpu/board.h"

static const struct setting region[] = {
    {"start", SETTING_INTEGER, .required = true, .maximum = UINT32_MAX},
    {"size", SETTING_INTEGER, .required = true, .minimum = 1, .maximum = MEMORY_LIMIT},
    {"access", SETTING_CHOICE, .fallback = "rwx", .choices = access_names},
    {0},
};

static const struct setting machine[] = {
    {"isa", .type = SETTING_TEXT},
    {"memory", SETTING_SECTION, .list = true, .members = region},
    {"uart", SETTING_INTEGER, .maximum = UINT32_MAX - UART_SIZE},
    {"clint", SETTING_INTEGER, .maximum = UINT32_MAX - CLINT_SIZE},
    {"finisher", SETTING_INTEGER, .maximum = UINT32_MAX - FINISHER_SIZE},
    {"tohost", SETTING_INTEGER, .maximum = UINT32_MAX - TOHOST_SIZE},
    {"fromhost", SETTING_INTEGER, .minimum = 1, .maximum = UINT32_MAX - TOHOST_SIZE},
    {"stack", SETTING_INTEGER, .minimum = LOADER_BLOCK, .maximum = UINT32_MAX},
    {"end", SETTING_TEXT, .list = true},
    {"max_cycles", SETTING_INTEGER, .fallback = "4e9", .minimum = 1, .maximum = 1e12},
    {0},
};

static const struct setting outcomes[] = {
    {"hang_after", SETTING_NUMBER, .fallback = "3", .minimum = 1, .maximum = 1e6},
    {"detected", SETTING_TEXT, .list = true},
    {"corrected", SETTING_TEXT, .list = true},
    {0},
};

static const struct setting output[] = {
    {"variable", SETTING_TEXT, .required = true},
    {"type", SETTING_CHOICE, .choices = type_names},
    {"count", SETTING_INTEGER, .minimum = 1, .maximum = VARIABLES_LIMIT},
    {"absolute", SETTING_NUMBER, .maximum = 1e308},
    {"relative", SETTING_NUMBER, .maximum = 1e308},
    {0},
};

const struct setting cpu_settings[] = {
    {"program", SETTING_FILE, .required = true},
    {"input", .type = SETTING_FILE},
    {"outputs", SETTING_SECTION, .list = true, .members = output},
    {"machine", SETTING_SECTION, .members = machine},
    {"faults", SETTING_SECTION, .members = fault_settings},
    {"outcomes", SETTING_SECTION, .members = outcomes},
    {0},
};
