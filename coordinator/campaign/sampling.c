#include "coordinator/campaign/sampling.h"

const char *const method_names[] = {"raw", "live", "classes", "exhaustive", NULL};

const struct setting sampling_settings[] = {
    {"method", SETTING_CHOICE, .fallback = "raw", .choices = method_names},
    {"samples", SETTING_INTEGER, .fallback = "10000", .minimum = 1, .maximum = 1e10},
    {"seed", SETTING_INTEGER, .fallback = "1", .maximum = 0x1p63},
    {"confidence", SETTING_NUMBER, .fallback = "0.95", .minimum = 0.5, .maximum = 0.999999999},
    {0},
};

struct sampling sampling_of(const json_t *settings)
{
    return (struct sampling){
        .method =
            (enum method)choice_index(method_names, setting_text(settings, "sampling.method")),
        .samples = setting_integer(settings, "sampling.samples"),
        .seed = setting_integer(settings, "sampling.seed"),
        .confidence = setting_number(settings, "sampling.confidence"),
    };
}
