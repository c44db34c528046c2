#include "src/report/svg.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/text.h"

enum { TOP = 14, LEFT = 62, BELOW = 56, LONGEST_LABEL = 44, LETTER_WIDTH = 8 };

void ml_axis_include(ml_axis *axis, double value)
{
    if (!isfinite(value)) return;
    axis->min = fmin(axis->min, value);
    axis->max = fmax(axis->max, value);
}

ml_axis ml_axis_padded(ml_axis axis)
{
    if (axis.min > axis.max) axis.min = axis.max = 0;
    const double length = axis.max - axis.min, size = fmax(fabs(axis.min), fabs(axis.max));
    const double room = length > 1e-9 * size ? length / 20 : fmax(size / 10, 0.5);
    return (ml_axis){ axis.min - room, axis.max + room, axis.label };
}

static double share_of(const ml_axis *axis, double value)
{
    return (ML_CLAMP(value, axis->min, axis->max) - axis->min) / (axis->max - axis->min);
}

double ml_plot_x(const ml_plot *plot, double x)
{
    return plot->left + share_of(&plot->x, x) * (plot->right - plot->left);
}

double ml_plot_y(const ml_plot *plot, double y)
{
    return plot->bottom - share_of(&plot->y, y) * (plot->bottom - plot->top);
}

ml_plot ml_plot_begin(double width, double height, const char *title)
{
    ml_plot plot = { 0 };

    ml_buffer_printf(&plot.svg,
                     "<svg xmlns='http://www.w3.org/2000/svg' width='%.0f' height='%.0f' "
                     "viewBox='0 0 %.0f %.0f' role='img' "
                     "font-family='Helvetica, Arial, sans-serif' font-size='13' fill='" ML_INK
                     "'><title>",
                     width, height, width, height);
    ml_buffer_put_markup_text(&plot.svg, title);
    ml_buffer_puts(&plot.svg, "</title>\n<rect width='100%' height='100%' fill='#fff'/>\n");
    return plot;
}

char *ml_plot_end(ml_plot *plot)
{
    ml_buffer_puts(&plot->svg, "</svg>\n");
    return ml_buffer_take(&plot->svg);
}

static const char *skip_characters(const char *text, size_t count)
{
    for (; count > 0; count--)
        do
            text++;
        while ((*text & 0xC0) == 0x80);
    return text;
}

static void put_text(ml_plot *plot, double x, double y, const char *attributes, const char *text)
{
    ml_buffer_printf(&plot->svg, "<text x='%.1f' y='%.1f' %s>", x, y, attributes);
    ml_buffer_put_markup_text(&plot->svg, text);
    ml_buffer_puts(&plot->svg, "</text>\n");
}

void ml_plot_text(ml_plot *plot, double x, double y, const char *attributes, const char *text)
{
    const size_t length = ml_text_length(text), head = LONGEST_LABEL / 3,
                 tail = LONGEST_LABEL - head - 1;
    char *label = length <= LONGEST_LABEL
                      ? ml_strdup(text)
                      : ml_format("%.*s…%s", (int)(skip_characters(text, head) - text), text,
                                  skip_characters(text, length - tail));

    put_text(plot, x, y, attributes, label);
    free(label);
}

double ml_label_width(const char *text)
{
    return LETTER_WIDTH * (double)ML_MIN(ml_text_length(text), LONGEST_LABEL);
}

enum { MOST_TICKS = 7 };

typedef struct {
    int count;
    double values[MOST_TICKS + 2], widest;
    char labels[MOST_TICKS + 2][ML_NUMBER_SIZE];
} ticks;

/* At most `most` steps, each 1, 2 or 5 times a power of ten. */
static ticks ticks_for(const ml_axis *axis, double most)
{
    const double rough = (axis->max - axis->min) / ML_CLAMP(most, 2, MOST_TICKS),
                 power = pow(10, floor(log10(rough)));
    const double step = power * (rough <= power       ? 1
                                 : rough <= 2 * power ? 2
                                 : rough <= 5 * power ? 5
                                                      : 10);
    const double first = ceil(axis->min / step - 1e-9);
    ticks t = { 0 };

    for (; t.count < MOST_TICKS + 2 && (first + t.count) * step <= axis->max + 1e-9 * step;
         t.count++) {
        t.values[t.count] = (first + t.count) * step + 0.0;
        snprintf(t.labels[t.count], ML_NUMBER_SIZE, "%.10g", t.values[t.count]);
        t.widest = fmax(t.widest, ml_label_width(t.labels[t.count]));
    }
    return t;
}

static void put_x_tick(ml_plot *plot, double value, const char *label)
{
    const double x = ml_plot_x(plot, value);

    ml_buffer_printf(&plot->svg, "<path d='M%.1f %.1fV%.1f' stroke='" ML_GRID "'/>", x, plot->top,
                     plot->bottom);
    put_text(plot, x, plot->bottom + 19, "text-anchor='middle'", label);
}

static void put_x_line(ml_plot *plot)
{
    ml_buffer_printf(&plot->svg, "<path d='M%.1f %.1fH%.1f' stroke='" ML_FAINT_INK "'/>",
                     plot->left, plot->bottom, plot->right);
    put_text(plot, (plot->left + plot->right) / 2, plot->bottom + 43, "text-anchor='middle'",
             plot->x.label);
}

static void put_even_axis(ml_plot *plot, bool whole)
{
    const double widest = ticks_for(&plot->x, MOST_TICKS).widest;
    const ticks t = ticks_for(&plot->x, (plot->right - plot->left) / (widest + 12));

    for (int i = 0; i < t.count; i++)
        if (!whole || fabs(t.values[i] - round(t.values[i])) < 1e-9)
            put_x_tick(plot, t.values[i], t.labels[i]);
    put_x_line(plot);
}

void ml_plot_x_axis(ml_plot *plot)
{
    put_even_axis(plot, false);
}

void ml_plot_whole_x_axis(ml_plot *plot)
{
    put_even_axis(plot, true);
}

void ml_plot_log_x_axis(ml_plot *plot)
{
    const double decades = plot->x.max - plot->x.min;

    if (decades < 0.7) {
        const ticks t = ticks_for(&(ml_axis){ pow(10, plot->x.min), pow(10, plot->x.max), "" }, 6);
        for (int i = 0; i < t.count; i++)
            put_x_tick(plot, log10(t.values[i]), t.labels[i]);
    }
    for (int power = (int)floor(plot->x.min); decades >= 0.7 && power <= plot->x.max; power++) {
        for (int digit = 1; digit <= (decades > 3 ? 1 : 5); digit += digit == 2 ? 3 : 1) {
            const double value = power + log10(digit);
            char label[ML_NUMBER_SIZE];
            snprintf(label, sizeof label, "%.*f", ML_CLAMP(-power, 0, 9), digit * pow(10, power));
            if (value >= plot->x.min && value <= plot->x.max) put_x_tick(plot, value, label);
        }
    }
    put_x_line(plot);
}

/* An end that the axis cuts off gets no cap. */
void ml_plot_interval(ml_plot *plot, double y, double low, double high)
{
    if (isnan(low + high)) return;
    const double from = ml_plot_x(plot, low), to = ml_plot_x(plot, high);

    ml_buffer_printf(&plot->svg, "<path d='M%.1f %.1fH%.1f", from, y, to);
    if (low >= plot->x.min) ml_buffer_printf(&plot->svg, "M%.1f %.1fv10", from, y - 5);
    if (high <= plot->x.max) ml_buffer_printf(&plot->svg, "M%.1f %.1fv10", to, y - 5);
    ml_buffer_puts(&plot->svg, "' stroke='" ML_BLUE "' stroke-width='1.6'/>");
}

ml_plot ml_plot_with_y_axis(double width, double height, double margin, ml_axis x, ml_axis y,
                            const char *title)
{
    ml_plot plot = ml_plot_begin(width, height, title);
    const ticks t = ticks_for(&y, MOST_TICKS);

    margin = fmax(margin, 8 + ticks_for(&x, MOST_TICKS).widest / 2);
    plot =
        (ml_plot){ plot.svg, fmax(LEFT, 32 + t.widest), TOP, width - margin, height - BELOW, x, y };
    for (int i = 0; i < t.count; i++) {
        const double level = ml_plot_y(&plot, t.values[i]);
        ml_buffer_printf(&plot.svg, "<path d='M%.1f %.1fH%.1f' stroke='" ML_GRID "'/>", plot.left,
                         level, plot.right);
        put_text(&plot, plot.left - 8, level + 4.5, "text-anchor='end'", t.labels[i]);
    }
    ml_buffer_printf(&plot.svg, "<path d='M%.1f %dV%.1f' stroke='" ML_FAINT_INK "'/>", plot.left,
                     TOP, plot.bottom);
    put_text(&plot, -(TOP + plot.bottom) / 2, 15, "text-anchor='middle' transform='rotate(-90)'",
             y.label);
    return plot;
}

ml_plot ml_plot_with_axes(double width, double height, double margin, ml_axis x, ml_axis y,
                          const char *title)
{
    ml_plot plot = ml_plot_with_y_axis(width, height, margin, x, y, title);

    ml_plot_x_axis(&plot);
    return plot;
}

double ml_plot_row(const ml_plot *plot, size_t row)
{
    return plot->top + ML_ROW_HEIGHT * ((double)row + 0.5);
}

ml_plot ml_plot_with_rows(const char *const *names, size_t count, double margin, ml_axis x,
                          const char *title)
{
    const double bottom = TOP + ML_ROW_HEIGHT * (double)count;
    ml_plot plot = ml_plot_begin(ML_WIDE_PLOT, bottom + BELOW, title);
    double widest = 0;

    for (size_t i = 0; i < count; i++)
        widest = fmax(widest, ml_label_width(names[i]));
    plot = (ml_plot){ plot.svg, widest + 28, TOP, ML_WIDE_PLOT - margin, bottom, x, { 0, 1, "" } };
    for (size_t i = 0; i < count; i++) {
        ml_plot_text(&plot, plot.left - 14, ml_plot_row(&plot, i) + 4.5, "text-anchor='end'",
                     names[i]);
        ml_buffer_printf(&plot.svg, "<path d='M%.1f %.1fH%.1f' stroke='#f0f2f5'/>", plot.left,
                         ml_plot_row(&plot, i), plot.right);
    }
    return plot;
}

void ml_plot_mark(ml_plot *plot, double x, double y, ml_mark mark, size_t crowd, const char *name)
{
    const double radius = crowd <= 50 ? 4.2 : crowd <= 500 ? 2.8 : 1.8;
    const double opacity = crowd <= 20 ? 1 : crowd <= 500 ? 0.65 : 0.4;

    if (isnan(x + y)) return;
    if (mark == ML_DOT)
        ml_buffer_printf(&plot->svg,
                         "<circle cx='%.1f' cy='%.1f' r='%g' fill='" ML_BLUE "' opacity='%g'>", x,
                         y, radius, opacity);
    else if (mark == ML_CROSS)
        ml_buffer_printf(&plot->svg,
                         "<path d='M%.1f %.1fl8 8m0-8l-8 8' stroke='" ML_ORANGE
                         "' stroke-width='2'>",
                         x - 4, y - 4);
    else
        ml_buffer_printf(&plot->svg,
                         "<path d='M0-5l5 5-5 5-5-5z' transform='translate(%.1f %.1f)scale(%.2f)' "
                         "fill='none' stroke='" ML_ORANGE "' stroke-width='1.6'>",
                         x, y, radius / 4);
    if (name && crowd <= 500) {
        ml_buffer_puts(&plot->svg, "<title>");
        ml_buffer_put_markup_text(&plot->svg, name);
        ml_buffer_puts(&plot->svg, "</title>");
    }
    ml_buffer_puts(&plot->svg, mark == ML_DOT ? "</circle>\n" : "</path>\n");
}

void ml_plot_line(ml_plot *plot, double intercept, double slope, const char *attributes)
{
    double from = plot->x.min, to = plot->x.max;

    if (isnan(intercept + slope)) return;
    if (slope != 0) {
        const double at_min = (plot->y.min - intercept) / slope,
                     at_max = (plot->y.max - intercept) / slope;
        from = fmax(from, fmin(at_min, at_max));
        to = fmin(to, fmax(at_min, at_max));
    }
    if (from < to)
        ml_buffer_printf(&plot->svg, "<path d='M%.1f %.1fL%.1f %.1f' %s/>\n", ml_plot_x(plot, from),
                         ml_plot_y(plot, intercept + slope * from), ml_plot_x(plot, to),
                         ml_plot_y(plot, intercept + slope * to), attributes);
}
