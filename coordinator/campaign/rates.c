#include "coordinator/campaign/rates.h"

#include <stdlib.h>

#include "common/bytes.h"

struct unit {
    const char *name;
    double factor;
};

/* As in the literature, multiples of bits are decimal and those of bytes binary. "Mb" is left out,
 * since it is written for both. */
static const struct unit upset_units[] = {
    {"FIT/bit", 1},         {"FIT/kbit", 1e-3},   {"FIT/Mbit", 1e-6},   {"FIT/Gbit", 1e-9},
    {"FIT/Mibit", 0x1p-20}, {"FIT/KB", 0x1p-13},  {"FIT/MB", 0x1p-23},  {"FIT/GB", 0x1p-33},
    {"FIT/KiB", 0x1p-13},   {"FIT/MiB", 0x1p-23}, {"FIT/GiB", 0x1p-33}, {0},
};

static const struct unit clock_units[] = {{"Hz", 1}, {"kHz", 1e3}, {"MHz", 1e6}, {"GHz", 1e9}, {0}};

static bool refuse_unit(const char *text, const struct unit *units, struct error *error)
{
    struct buffer names = {0};
    for (const struct unit *unit = units; unit->name; unit++)
        buffer_print(&names, "%s%s", unit == units ? "" : unit[1].name ? ", " : " or ", unit->name);
    error_set(error, STATUS_BAD_INPUT, "'%.100s' must be a number and then its unit: %s", text,
              buffer_text(&names));
    buffer_finish(&names);
    return false;
}

static bool read_quantity(const char *text, const struct unit *units, double *value,
                          struct error *error)
{
    char *end = NULL;
    double number = strtod(text, &end);
    const struct unit *unit = units;
    while (unit->name && strcmp(unit->name, end + strspn(end, " ")) != 0)
        unit++;
    if (end == text || !unit->name)
        return refuse_unit(text, units, error);
    /* Within these limits no formula leaves the range of a double. */
    if (!(number >= 1e-30 && number <= 1e30))
        return bad_input(error, "the number in '%.100s' must be from 1e-30 to 1e30", text);
    *value = number * unit->factor;
    return true;
}

bool rates_read_upset_rate(const char *text, double *fit_per_bit, struct error *error)
{
    return read_quantity(text, upset_units, fit_per_bit, error);
}

bool rates_read_clock(const char *text, double *hertz, struct error *error)
{
    return read_quantity(text, clock_units, hertz, error);
}

const char *const process_node_names[] = {"16nm", "7nm", NULL};

const struct setting rates_settings[] = {
    {"upset_rate", SETTING_TEXT, .read_quantity = rates_read_upset_rate},
    {"clock", SETTING_TEXT, .read_quantity = rates_read_clock},
    {"node", SETTING_CHOICE, .choices = process_node_names},
    {"logic_fit", SETTING_NUMBER, .minimum = 0, .maximum = 1e15},
    {"fan_in", SETTING_NUMBER, .minimum = 1, .maximum = 1000},
    {"chip_share", SETTING_NUMBER, .minimum = 1e-9, .maximum = 1},
    {0},
};

static double quantity_at(const json_t *settings, const char *key, const struct unit *units)
{
    const char *text = setting_text(settings, key);
    struct error error;
    double value = 0;
    return text && read_quantity(text, units, &value, &error) ? value : 0;
}

struct rates rates_of(const json_t *settings)
{
    const char *node = setting_text(settings, "rates.node");
    return (struct rates){
        quantity_at(settings, "rates.upset_rate", upset_units),
        quantity_at(settings, "rates.clock", clock_units),
        .has_node = node != NULL,
        .has_logic =
            setting_at(settings, "rates.logic_fit") || setting_at(settings, "rates.fan_in"),
        .node = node ? (enum process_node)choice_index(process_node_names, node) : NODE_16_NM,
        .logic_fit = setting_number(settings, "rates.logic_fit"),
        .fan_in = setting_number(settings, "rates.fan_in"),
        .chip_share = setting_number(settings, "rates.chip_share"),
    };
}

bool rates_are_for_accelerator(struct rates rates)
{
    return rates.has_node || rates.has_logic || rates.chip_share > 0;
}

bool rates_settle(const json_t *settings, struct error *error)
{
    struct rates rates = rates_of(settings);
    if (setting_at(settings, "rates.logic_fit") && rates.fan_in > 0)
        return bad_input(error, "rates.logic_fit and rates.fan_in both give the rate of logic "
                                "faults; keep one");
    return rates_are_for_accelerator(rates) || (rates.fit_per_bit > 0) == (rates.hertz > 0) ||
           bad_input(error, "the key 'rates.%s' is missing: an upset rate and a clock go together",
                     rates.hertz > 0 ? "upset_rate" : "clock");
}

/* A node stands for a raw rate, so it keeps the fallback's out. */
struct rates rates_or(struct rates rates, struct rates fallback)
{
    const struct rates *logic = rates.has_logic ? &rates : &fallback;
    return (struct rates){
        rates.fit_per_bit > 0 || rates.has_node ? rates.fit_per_bit : fallback.fit_per_bit,
        rates.hertz > 0 ? rates.hertz : fallback.hertz,
        .has_node = rates.has_node || fallback.has_node,
        .has_logic = logic->has_logic,
        .node = rates.has_node ? rates.node : fallback.node,
        .logic_fit = logic->logic_fit,
        .fan_in = logic->fan_in,
        .chip_share = rates.chip_share > 0 ? rates.chip_share : fallback.chip_share,
    };
}

bool rates_check(struct rates rates, struct error *error)
{
    if (rates_are_for_accelerator(rates))
        return true;
    if (rates.fit_per_bit > 0 && rates.hertz == 0)
        return bad_input(error, "an upset rate needs a clock too, such as --clock '100 MHz'");
    if (rates.hertz > 0 && rates.fit_per_bit == 0)
        return bad_input(error,
                         "a clock needs an upset rate too, such as --upset-rate '0.057 FIT/Mbit'");
    return true;
}
