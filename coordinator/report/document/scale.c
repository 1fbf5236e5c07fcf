#include "coordinator/report/document/scale.h"

#include <math.h>

bool scale_shows(const struct scale *scale, double value)
{
    return isfinite(value) && (!scale->axis->logarithmic || value > 0);
}

void scale_include(struct scale *scale, double value)
{
    if (!scale_shows(scale, value))
        return;
    double at = scale->axis->logarithmic ? log10(value) : value;
    scale->low = scale->has_data ? fmin(scale->low, at) : at;
    scale->high = scale->has_data ? fmax(scale->high, at) : at;
    scale->has_data = true;
}

/* One, two or five times a power of ten. */
static double round_step(double least)
{
    double power = pow(10, floor(log10(least))), digit = least / power;
    return power * (digit <= 1 ? 1 : digit <= 2 ? 2 : digit <= 5 ? 5 : 10);
}

/* Within a few powers of ten there would be too few ticks, so a scale takes round values. */
static void settle_narrow(struct scale *scale, unsigned ticks)
{
    double margin = (scale->high - scale->low) / 20;
    scale->low -= margin;
    scale->high += margin;
    double low = pow(10, scale->low), high = pow(10, scale->high);
    double step = round_step((high - low) / ticks), tick = ceil(low / step) * step;
    bool even = high < 4 * low;
    for (tick = even ? tick : round_step(low); tick <= high && scale->tick_count < MOST_TICKS;) {
        scale->ticks[scale->tick_count++] = tick;
        tick = even ? tick + step : round_step(1.5 * tick);
    }
}

void scale_settle(struct scale *scale, unsigned ticks, bool widen)
{
    const struct axis *axis = scale->axis;
    if (axis->from_zero)
        scale_include(scale, 0);
    if (axis->has_reference)
        scale_include(scale, axis->reference);
    if (scale->high - scale->low <= 1e-9 * fabs(scale->high)) {
        double room = axis->logarithmic ? 0.32 : fabs(scale->high) / 10;
        scale->low -= room;
        scale->high += room > 0 ? room : 1;
    }
    if (axis->logarithmic && scale->high - scale->low < 2) {
        settle_narrow(scale, ticks);
        return;
    }
    double step = round_step((scale->high - scale->low) / ticks);
    if (axis->logarithmic || axis->cell == CELL_COUNT)
        step = fmax(step, 1);
    if (widen) {
        double unit = axis->logarithmic ? 1 : step;
        scale->low = floor(scale->low / unit) * unit;
        scale->high = ceil(scale->high / unit) * unit;
    }
    double first = ceil(scale->low / step - 1e-6);
    while (scale->tick_count < MOST_TICKS) {
        double at = (first + (double)scale->tick_count) * step;
        if (at > scale->high + step * 1e-6)
            break;
        scale->ticks[scale->tick_count++] = axis->logarithmic ? pow(10, at) : at;
    }
}

double scale_percent(const struct scale *scale, double value)
{
    double at = scale->axis->logarithmic ? log10(value) : value;
    return fmin(100, fmax(0, 100 * (at - scale->low) / (scale->high - scale->low)));
}

struct short_text scale_label(const struct scale *scale, double tick)
{
    static const char *const prefixes[] = {"", "k", "M", "G", "T", "P", "E"};
    enum cell cell = scale->axis->cell;
    if (cell == CELL_ADDRESS || cell == CELL_DURATION)
        return cell_text(cell, tick);
    size_t prefix = 0;
    for (; cell == CELL_COUNT && fabs(tick) >= 1000 && prefix + 1 < COUNT_OF(prefixes); prefix++)
        tick /= 1000;
    struct short_text label;
    snprintf(label.text, sizeof label.text, "%g%s", cell == CELL_PERCENT ? 100 * tick : tick,
             cell == CELL_PERCENT ? "%" : prefixes[prefix]);
    return label;
}
