#include "coordinator/report/document/chart.h"

#include <assert.h>
#include <stdlib.h>

struct chart *chart_create(enum chart_kind kind)
{
    struct chart *chart = allocate(1, sizeof *chart);
    chart->kind = kind;
    chart->x.cell = chart->y.cell = CELL_NUMBER;
    return chart;
}

void chart_destroy(struct chart *chart)
{
    if (!chart)
        return;
    for (size_t i = 0; i < chart->bars.count; i++)
        free((char *)chart->bars.items[i].label);
    for (size_t i = 0; i < chart->series.count; i++) {
        struct series *series = &chart->series.items[i];
        for (size_t j = 0; j < series->points.count; j++)
            free((char *)series->points.items[j].label);
        free(series->points.items);
        free((char *)series->name);
    }
    free(chart->bars.items);
    free(chart->series.items);
    free(chart->tiles.items);
    free(chart);
}

void chart_add_bar(struct chart *chart, struct bar bar)
{
    bar.label = copy_text(bar.label ? bar.label : "");
    *LIST_ADD(chart->bars) = bar;
}

void chart_add_series(struct chart *chart, const char *name, unsigned marks, enum colour colour)
{
    *LIST_ADD(chart->series) = (struct series){name ? copy_text(name) : NULL, marks, colour};
}

void chart_add_point(struct chart *chart, struct point point)
{
    assert(chart->series.count);
    struct series *series = &chart->series.items[chart->series.count - 1];
    point.label = point.label ? copy_text(point.label) : NULL;
    *LIST_ADD(series->points) = point;
}
