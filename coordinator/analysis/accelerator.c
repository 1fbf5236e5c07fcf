#include "coordinator/analysis/accelerator.h"

#include <math.h>

static const double megabyte_bits = 0x1p23, fit_seconds = 1e9 * 3600, gigahertz = 1e9;

/* Table II. */
static const struct {
    double raw_fit, merit;
} nodes[] = {[NODE_16_NM] = {50, 0.5}, [NODE_7_NM] = {10, 0.05}};

const char *const asil_names[] = {"B", "C", "D", NULL};

struct exposure exposure_of(struct rates rates)
{
    enum process_node node = rates.has_node ? rates.node : NODE_16_NM;
    bool own = rates.fit_per_bit > 0;
    struct exposure exposure = {own ? rates.fit_per_bit * megabyte_bits : nodes[node].raw_fit,
                                rates.logic_fit, rates.hertz > 0 ? rates.hertz : gigahertz,
                                own ? NULL : process_node_names[node]};
    if (rates.fan_in > 0)
        exposure.logic_fit =
            logic_fit_of_fan_in(exposure.raw_fit, rates.fan_in, nodes[node].merit, exposure.hertz);
    return exposure;
}

/* As in the paper, every transient is captured, and a latch has half the rate of a flip-flop. */
double logic_fit_of_fan_in(double raw_fit, double fan_in, double merit, double hertz)
{
    const double depth = 3.5;
    double gates = fan_in > 1 ? (pow(fan_in, depth + 1) - 1) / (fan_in - 1) : depth;
    return raw_fit / 2 * (hertz / gigahertz) * (merit / 100) * gates;
}

double flip_flop_fit(double flip_flops, double fit_per_megabyte)
{
    return flip_flops / megabyte_bits * fit_per_megabyte;
}

struct figure block_fit(const struct protected_block *block, const struct protection *technique,
                        struct exposure exposure)
{
    double rate =
        exposure.raw_fit * technique->upsets_left + exposure.logic_fit * technique->logic_left;
    return figure_times(block->p_sdc, flip_flop_fit(block->flip_flops, rate));
}

double block_added_area(const struct protected_block *block, const struct protection *technique)
{
    return block->area * technique->block_cost + block->flip_flop_area * technique->flip_flop_cost;
}

double sdc_per_inference(double fit, double seconds)
{
    return fit * seconds / fit_seconds;
}

double asil_budget(int level, double chip_share)
{
    static const double chip_fit[ASIL_COUNT] = {100, 100, 10};
    return chip_fit[level] * chip_share;
}

/* The paper prints these ten times larger, as ASIL D's budgets in FIT. */
double usual_chip_share(uint64_t macs)
{
    return macs == 32 ? 0.012 : macs == 64 ? 0.014 : macs == 128 ? 0.017 : macs == 256 ? 0.027 : 0;
}
