#include "coordinator/analysis/figure.h"

#include <math.h>

struct figure figure_times(struct figure figure, double factor)
{
    return (struct figure){figure.value * factor, figure.low * factor, figure.high * factor};
}

struct figure figure_sum(const struct figure *terms, size_t count)
{
    double sum = 0, below = 0, above = 0, half = 0;
    for (size_t i = 0; i < count; i++) {
        double down = terms[i].value - terms[i].low, up = terms[i].high - terms[i].value;
        sum += terms[i].value;
        below += down * down;
        above += up * up;
        half += (down + up) * (down + up) / 4;
    }
    return (struct figure){sum, sum - sqrt(fmax(below, half)), sum + sqrt(fmax(above, half))};
}

struct figure figure_within(struct figure figure, double least, double most)
{
    return (struct figure){figure.value, figure.low < least ? least : figure.low,
                           figure.high > most ? most : figure.high};
}
