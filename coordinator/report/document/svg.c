#include "coordinator/report/document/svg.h"

#include <math.h>

#include "coordinator/report/document/markup.h"
#include "coordinator/report/document/scale.h"

/* In pixels. */
enum { PLOT_HEIGHT = 220, MAP_ROW_HEIGHT = 14, BAR_HEIGHT = 22, ROW_LABEL_PITCH = 7 };
/* In characters. */
enum { LONGEST_LABEL = 60, LONGEST_ROW_LABEL = 18 };
enum { TICKS = 5, BAR_TICKS = 4 };

static void append_text(struct buffer *out, const char *class, double x, double y, const char *text,
                        size_t most)
{
    buffer_print(out, "<text class=\"%s\" x=\"%.4g%%\" y=\"%.4g\">", class, x, y);
    markup_append(out, span_of_text(text), most);
    buffer_print(out, "</text>");
}

static void append_upright(struct buffer *out, const char *class, double x, double top,
                           double bottom)
{
    buffer_print(out, "<line class=\"%s\" x1=\"%.4g%%\" x2=\"%.4g%%\" y1=\"%.4g\" y2=\"%.4g\"/>",
                 class, x, x, top, bottom);
}

static void append_level(struct buffer *out, const char *class, double left, double right, double y)
{
    buffer_print(out, "<line class=\"%s\" x1=\"%.4g%%\" x2=\"%.4g%%\" y1=\"%.4g\" y2=\"%.4g\"/>",
                 class, left, right, y, y);
}

static void append_dot(struct buffer *out, enum colour colour, double x, double y)
{
    buffer_print(out, "<circle class=\"c%d\" cx=\"%.4g%%\" cy=\"%.4g\" r=\"4\"/>", colour, x, y);
}

static void append_grid(struct buffer *out, const struct scale *x, double height)
{
    for (size_t i = 0; i < x->tick_count; i++)
        append_upright(out, "grid", scale_percent(x, x->ticks[i]), 0, height);
    if (x->axis->has_reference)
        append_upright(out, "reference", scale_percent(x, x->axis->reference), 0, height);
}

static void append_x_labels(struct buffer *out, const struct scale *x, double top)
{
    for (size_t i = 0; i < x->tick_count; i++)
        append_text(out, "middle", scale_percent(x, x->ticks[i]), top + 16,
                    scale_label(x, x->ticks[i]).text, LONGEST_LABEL);
    if (x->axis->title)
        append_text(out, "middle", 50, top + 34, x->axis->title, LONGEST_LABEL);
}

static void append_legend(struct buffer *out, const struct chart *chart)
{
    buffer_print(out, "<div class=\"legend\">");
    for (size_t i = 0; i < chart->series.count; i++) {
        const struct series *series = &chart->series.items[i];
        if (!series->name)
            continue;
        buffer_print(out, "<span><i class=\"c%d%s\"></i>", series->colour,
                     series->marks & MARK_DASHED ? " dashed" : "");
        markup_append(out, span_of_text(series->name), LONGEST_LABEL);
        buffer_print(out, "</span>");
    }
    buffer_print(out, "</div>");
}

static void append_bar(struct buffer *out, const struct chart *chart, const struct scale *x,
                       const struct bar *bar)
{
    double middle = BAR_HEIGHT / 2.0, at = scale_percent(x, bar->value), zero = scale_percent(x, 0);
    markup_element(out, "span", bar->label, LONGEST_LABEL);
    buffer_print(out, "<svg height=\"%d\" aria-hidden=\"true\">", BAR_HEIGHT);
    append_grid(out, x, BAR_HEIGHT);
    if (scale_shows(x, bar->value) && chart->kind == CHART_BARS)
        buffer_print(
            out,
            "<rect class=\"c%d\" x=\"%.4g%%\" width=\"%.4g%%\" y=\"3\" height=\"%d\" rx=\"2\"/>",
            bar->colour, fmin(at, zero), fabs(at - zero), BAR_HEIGHT - 6);
    if (bar->low < bar->high) {
        double low = scale_percent(x, bar->low), high = scale_percent(x, bar->high);
        append_level(out, "whisker", low, high, middle);
        append_upright(out, "whisker", low, middle - 4, middle + 4);
        append_upright(out, "whisker", high, middle - 4, middle + 4);
    }
    if (scale_shows(x, bar->value) && chart->kind == CHART_POINTS)
        append_dot(out, bar->colour, at, middle);
    buffer_print(out, "</svg><b>%s", cell_text(chart->x.cell, bar->value).text);
    if (bar->low < bar->high)
        buffer_print(out, " <small>(%s to %s)</small>", cell_text(chart->x.cell, bar->low).text,
                     isinf(bar->high) ? "infinite" : cell_text(chart->x.cell, bar->high).text);
    buffer_print(out, "</b>\n");
}

static void include_interval(struct scale *scale, double value, double low, double high)
{
    scale_include(scale, value);
    if (low < high) {
        scale_include(scale, low);
        scale_include(scale, high);
    }
}

static void append_bars(struct buffer *out, const struct chart *chart)
{
    struct scale x = {.axis = &chart->x};
    if (chart->kind == CHART_BARS)
        scale_include(&x, 0);
    for (const struct bar *bar = chart->bars.items; bar != chart->bars.items + chart->bars.count;
         bar++)
        include_interval(&x, bar->value, bar->low, bar->high);
    scale_settle(&x, BAR_TICKS, true);
    buffer_print(out, "<div class=\"bars\">");
    for (size_t i = 0; i < chart->bars.count; i++)
        append_bar(out, chart, &x, &chart->bars.items[i]);
    buffer_print(out, "<svg class=\"ruler\" height=\"%d\">", chart->x.title ? 40 : 22);
    append_x_labels(out, &x, 0);
    buffer_print(out, "</svg></div>");
}

struct plane {
    struct scale x, y;
};

static double height_of(const struct plane *plane, double y)
{
    return PLOT_HEIGHT * (1 - scale_percent(&plane->y, y) / 100);
}

static bool is_shown(const struct plane *plane, const struct point *point)
{
    return scale_shows(&plane->x, point->x) && scale_shows(&plane->y, point->y);
}

static void append_band(struct buffer *out, const struct plane *plane, const struct series *series)
{
    size_t count = series->points.count;
    buffer_print(out, "<polygon class=\"band c%d\" points=\"", series->colour);
    for (size_t i = 0; i < 2 * count; i++) {
        const struct point *point = &series->points.items[i < count ? i : 2 * count - 1 - i];
        if (scale_shows(&plane->x, point->x) && point->low < point->high)
            buffer_print(out, "%.4g,%.4g ", scale_percent(&plane->x, point->x),
                         height_of(plane, i < count ? point->high : point->low));
    }
    buffer_print(out, "\"/>");
}

/* Points that would fall on the one before are left out, so a line of any length stays small. */
static void append_line(struct buffer *out, const struct plane *plane, const struct series *series)
{
    buffer_print(out, "<path class=\"line c%d%s\" d=\"", series->colour,
                 series->marks & MARK_DASHED ? " dashed" : "");
    double last_x = NAN, last_y = NAN;
    for (size_t i = 0; i < series->points.count; i++) {
        const struct point *point = &series->points.items[i];
        double x = scale_percent(&plane->x, point->x), y = height_of(plane, point->y);
        if (!is_shown(plane, point) || (fabs(x - last_x) < 0.05 && fabs(y - last_y) < 0.5))
            continue;
        if (isnan(last_x))
            buffer_print(out, "M%.4g %.4g", x, y);
        else
            buffer_print(out, series->marks & MARK_STEPS ? "H%.4gV%.4g" : "L%.4g %.4g", x, y);
        last_x = x;
        last_y = y;
    }
    buffer_print(out, "\"/>");
}

static void append_points(struct buffer *out, const struct plane *plane,
                          const struct series *series)
{
    for (size_t i = 0; i < series->points.count; i++) {
        const struct point *point = &series->points.items[i];
        if (!is_shown(plane, point))
            continue;
        double x = scale_percent(&plane->x, point->x), y = height_of(plane, point->y);
        if ((series->marks & (MARK_DOTS | MARK_BAND)) == MARK_DOTS && point->low < point->high)
            append_upright(out, "whisker", x, height_of(plane, point->low),
                           height_of(plane, point->high));
        if (series->marks & MARK_DOTS)
            append_dot(out, series->colour, x, y);
        if (point->label)
            append_text(out, x > 50 ? "name end" : "name", x + (x > 50 ? -1 : 1), y - 8,
                        point->label, LONGEST_LABEL / 2);
    }
}

/* Paths know no percentages, so they are drawn in a box that is stretched. */
static void open_stretched(struct buffer *out, size_t width, size_t height)
{
    buffer_print(out, "<svg viewBox=\"0 0 %zu %zu\" preserveAspectRatio=\"none\">", width, height);
}

static void append_y_axis(struct buffer *out, const struct plane *plane)
{
    const struct scale *y = &plane->y;
    for (size_t i = 0; i < y->tick_count; i++) {
        double height = height_of(plane, y->ticks[i]);
        append_level(out, "grid", 0, 100, height);
        append_text(out, "left", 0, height + 4, scale_label(y, y->ticks[i]).text, LONGEST_LABEL);
    }
    if (y->axis->has_reference)
        append_level(out, "reference", 0, 100, height_of(plane, y->axis->reference));
    if (y->axis->title)
        append_text(out, "top", 0, -14, y->axis->title, LONGEST_LABEL);
}

static void append_plot(struct buffer *out, const struct chart *chart)
{
    struct plane plane = {{.axis = &chart->x}, {.axis = &chart->y}};
    const struct series *all = chart->series.items;
    for (size_t i = 0; i < chart->series.count; i++)
        for (size_t j = 0; j < all[i].points.count; j++) {
            const struct point *point = &all[i].points.items[j];
            scale_include(&plane.x, point->x);
            include_interval(&plane.y, point->y, point->low, point->high);
        }
    scale_settle(&plane.x, TICKS, true);
    scale_settle(&plane.y, TICKS, true);
    buffer_print(out, "<div class=\"plot\"><svg height=\"%d\">", PLOT_HEIGHT);
    append_grid(out, &plane.x, PLOT_HEIGHT);
    append_x_labels(out, &plane.x, PLOT_HEIGHT);
    append_y_axis(out, &plane);
    open_stretched(out, 100, PLOT_HEIGHT);
    for (size_t i = 0; i < chart->series.count; i++) {
        if (all[i].marks & MARK_BAND)
            append_band(out, &plane, &all[i]);
        if (all[i].marks & (MARK_LINE | MARK_STEPS))
            append_line(out, &plane, &all[i]);
    }
    buffer_print(out, "</svg>");
    for (size_t i = 0; i < chart->series.count; i++)
        append_points(out, &plane, &all[i]);
    buffer_print(out, "</svg></div>");
}

/* Level 0 stands for the ground of all used tiles. */
static bool is_in_layer(struct tile tile, unsigned level, enum colour colour)
{
    return level ? tile.level == level && tile.colour == colour : tile.used;
}

/* One path, with a stroke for each run of tiles. */
static void append_layer(struct buffer *out, const struct chart *chart, unsigned level,
                         enum colour colour)
{
    size_t columns = chart->tiles.count / chart->bars.count;
    buffer_print(out, "<path class=\"tiles c%d\" stroke-width=\"%.2f\" d=\"", colour,
                 0.9 * (level ? level : TILE_LEVELS) / TILE_LEVELS);
    for (size_t row = 0; row < chart->bars.count; row++) {
        const struct tile *tiles = &chart->tiles.items[row * columns];
        for (size_t from = 0, to = 0; from < columns; from = ++to) {
            while (to < columns && is_in_layer(tiles[to], level, colour))
                to++;
            if (to > from)
                buffer_print(out, "M%zu %zu.5h%zu", from, row, to - from);
        }
    }
    buffer_print(out, "\"/>");
}

static void append_map(struct buffer *out, const struct chart *chart)
{
    size_t rows = chart->bars.count, height = rows * MAP_ROW_HEIGHT;
    struct scale x = {.axis = &chart->x};
    scale_include(&x, chart->first);
    scale_include(&x, chart->last);
    scale_settle(&x, TICKS, false);
    size_t widest = 0;
    for (size_t row = 0; row < rows; row++) {
        size_t width = text_width(chart->bars.items[row].label);
        widest = width > widest ? width : widest;
    }
    buffer_print(out, "<div class=\"map\" style=\"padding-left:%zupx\"><svg height=\"%zu\">",
                 ROW_LABEL_PITCH * (1 + (widest < LONGEST_ROW_LABEL ? widest : LONGEST_ROW_LABEL)),
                 height);
    append_grid(out, &x, (double)height);
    append_x_labels(out, &x, (double)height);
    for (size_t row = 0; row < rows; row++)
        append_text(out, "left", 0, (double)(row + 1) * MAP_ROW_HEIGHT - 3,
                    chart->bars.items[row].label, LONGEST_ROW_LABEL);
    open_stretched(out, chart->tiles.count / rows, rows);
    append_layer(out, chart, 0, outcome_colour(OUTCOME_MASKED));
    for (size_t i = 0; i < chart->series.count; i++)
        for (unsigned level = 1; level <= TILE_LEVELS; level++)
            append_layer(out, chart, level, chart->series.items[i].colour);
    buffer_print(out, "</svg></svg></div>");
}

void svg_append_chart(struct buffer *out, const struct chart *chart)
{
    append_legend(out, chart);
    if (chart->kind == CHART_PLOT)
        append_plot(out, chart);
    else if (chart->bars.count)
        (chart->kind == CHART_MAP ? append_map : append_bars)(out, chart);
}
