#include "coordinator/cli/rates.h"

#include <string.h>

#include "coordinator/campaign/numeral.h"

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

/* A comma is refused, as it can be read in two ways. */
bool flag_amount(const char *flag, const char *text, double least, double most, double *value,
                 struct error *error)
{
    return (!strchr(text, ',') && numeral_read(text, '.', value) && *value >= least &&
            *value <= most) ||
           bad_input(error, "--%s must be a number from %g to %g, not '%.100s'", flag, least, most,
                     text);
}

bool arguments_amount(const struct arguments *arguments, const char *flag, double least,
                      double most, double *value, struct error *error)
{
    const char *text = arguments_text(arguments, flag);
    return !text || flag_amount(flag, text, least, most, value, error);
}

bool arguments_exclusive(const struct arguments *arguments, const char *const *flags,
                         struct error *error)
{
    const char *first = NULL;
    for (; *flags; flags++) {
        if (!arguments_text(arguments, *flags))
            continue;
        if (first)
            return bad_input(error, "--%s and --%s do not go together; give one", first, *flags);
        first = *flags;
    }
    return true;
}

bool arguments_accelerator_rates(const struct arguments *arguments, struct rates *rates,
                                 struct error *error)
{
    int node = -1;
    double raw_fit = 0;
    bool ok =
        arguments_exclusive(arguments, (const char *[]){"raw-fit", "upset-rate", NULL}, error) &&
        arguments_exclusive(arguments, (const char *[]){"logic-fit", "fan-in", NULL}, error) &&
        arguments_rates(arguments, rates, error) &&
        arguments_choice(arguments, "node", process_node_names, &node, error) &&
        arguments_amount(arguments, "raw-fit", 1e-15, 1e15, &raw_fit, error) &&
        arguments_amount(arguments, "logic-fit", 0, 1e15, &rates->logic_fit, error) &&
        arguments_amount(arguments, "fan-in", 1, 1000, &rates->fan_in, error) &&
        arguments_amount(arguments, "chip-share", 1e-9, 1, &rates->chip_share, error);
    if (raw_fit > 0)
        rates->fit_per_bit = raw_fit * 0x1p-23;
    rates->has_node = node >= 0;
    rates->node = node >= 0 ? (enum process_node)node : NODE_16_NM;
    rates->has_logic = arguments_text(arguments, "logic-fit") || rates->fan_in > 0;
    return ok;
}
