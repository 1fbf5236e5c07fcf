#include "coordinator/cli/rates.h"

static bool read_flag(const struct arguments *arguments, const char *flag, quantity_reader *read,
                      double *value, struct error *error)
{
    const char *text = arguments_text(arguments, flag);
    if (!text || read(text, value, error))
        return true;
    error_prefix(error, "--%s", flag);
    return false;
}

bool arguments_rates(const struct arguments *arguments, struct rates *rates, struct error *error)
{
    return read_flag(arguments, "upset-rate", rates_read_upset_rate, &rates->fit_per_bit, error) &&
           read_flag(arguments, "clock", rates_read_clock, &rates->hertz, error);
}
