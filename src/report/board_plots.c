#include "src/report/board_plots.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/board/plan.h"
#include "src/report/svg.h"

enum { FIGURES_WIDTH = 170, CURVES_HEIGHT = 300, SCATTER_HEIGHT = 400, LINE_HEIGHT = 14 };

/* A clock's resolution, so that a logarithm exists. */
#define SHORTEST_SECONDS 1e-6

static const cJSON *algorithm_at(const ml_ranked_board *ranked, int place)
{
    return ranked->board->algorithms[ranked->order[place]];
}

static double log_seconds(const cJSON *algorithm, const char *quartile)
{
    const double seconds = ml_json_number(ml_json_get(algorithm, "seconds"), quartile);
    return isnan(seconds) ? NAN : log10(fmax(seconds, SHORTEST_SECONDS));
}

/* The ceiling and those that failed somewhere are no equals of the rest. */
static ml_mark mark_of(const cJSON *algorithm)
{
    return ml_algorithm_is(algorithm, "ceiling")     ? ML_DIAMOND
           : ml_json_number(algorithm, "failed") > 0 ? ML_CROSS
                                                     : ML_DOT;
}

typedef struct {
    double middle, low, high;
} spread;

static spread spread_of(const ml_board_column *column, const cJSON *algorithm)
{
    const double mean = ml_column_summary(column, algorithm),
                 ci95 = ml_column_ci95(column, algorithm);

    if (column->source != ML_OF_CLOCK) return (spread){ mean, mean - ci95, mean + ci95 };
    return (spread){ log_seconds(algorithm, "median"), log_seconds(algorithm, "q25"),
                     log_seconds(algorithm, "q75") };
}

static void put_figures(ml_plot *plot, double y, const ml_board_column *column,
                        const cJSON *algorithm)
{
    const double summary = ml_column_summary(column, algorithm),
                 ci95 = ml_column_ci95(column, algorithm);

    ml_buffer_printf(&plot->svg, "<text x='%.1f' y='%.1f' text-anchor='end'>%.*f</text>",
                     plot->right + 80, y + 4.5, column->decimals, summary);
    if (!isnan(ci95))
        ml_buffer_printf(&plot->svg,
                         "<text x='%.1f' y='%.1f' fill='" ML_FAINT_INK "'>± %.*f</text>\n",
                         plot->right + 86, y + 4.5, column->decimals, ci95);
}

char *ml_plot_standings(const ml_ranked_board *ranked)
{
    const ml_board_column *column = ranked->column;
    const char *names[ML_MOST_LABELLED_ROWS] = { 0 };
    const cJSON *rows[ML_MOST_LABELLED_ROWS] = { 0 };
    ml_axis axis = ML_EMPTY_AXIS(ml_board_column_label(ranked->board, column));
    size_t count = 0;

    for (int i = 0; i < ranked->board->algorithm_count && count < ML_COUNT(rows); i++) {
        const spread s = spread_of(column, algorithm_at(ranked, i));
        if (isnan(s.middle)) continue;
        rows[count] = algorithm_at(ranked, i);
        names[count] = ml_json_string(rows[count], "name");
        count++;
        ml_axis_include(&axis, s.middle);
        ml_axis_include(&axis, s.low);
        ml_axis_include(&axis, s.high);
    }
    if (axis.min > axis.max) return NULL;
    ml_plot plot = ml_plot_with_rows(names, count, FIGURES_WIDTH, ml_axis_padded(axis), axis.label);
    (column->source == ML_OF_CLOCK ? ml_plot_log_x_axis : ml_plot_x_axis)(&plot);
    for (size_t i = 0; i < count; i++) {
        const spread s = spread_of(column, rows[i]);
        const double y = ml_plot_row(&plot, i);
        ml_plot_interval(&plot, y, s.low, s.high);
        if (isfinite(s.middle))
            ml_plot_mark(&plot, ml_plot_x(&plot, s.middle), y, mark_of(rows[i]), 1, NULL);
        put_figures(&plot, y, column, rows[i]);
    }
    return ml_plot_end(&plot);
}

static const char *stroke_of(const cJSON *algorithm, int index)
{
    static const char *const strokes[ML_MOST_CURVES] = {
        "stroke='" ML_BLUE "'",
        "stroke='" ML_ORANGE "' stroke-dasharray='9 3'",
        "stroke='#009e73' stroke-dasharray='4 3'",
        "stroke='#cc79a7' stroke-dasharray='12 3 3 3'",
        "stroke='#e69f00' stroke-dasharray='16 4'",
        "stroke='#56b4e9' stroke-dasharray='7 3 2 3 2 3'",
        "stroke='#566070' stroke-dasharray='6 6'",
    };
    return ml_algorithm_is(algorithm, "ceiling") ? "stroke='" ML_INK "' stroke-dasharray='2 3'"
                                                 : strokes[index];
}

static void draw_curve(ml_plot *plot, const cJSON *frames, const char *score, double first,
                       const char *stroke)
{
    const cJSON *frame;
    bool drawing = false;

    ml_buffer_printf(&plot->svg, "<path fill='none' stroke-width='2' %s d='", stroke);
    cJSON_ArrayForEach (frame, frames) {
        const double value = ml_json_number(frame, score);
        /* A lone point would be no line at all. */
        if (isfinite(value))
            ml_buffer_printf(&plot->svg, drawing ? "L%.1f %.1f" : "M%.1f %.1fm-1 0h2",
                             ml_plot_x(plot, first + ml_json_number(frame, "frame")),
                             ml_plot_y(plot, value));
        drawing = isfinite(value);
    }
    ml_buffer_puts(&plot->svg, "'/>\n");
}

char *ml_plot_curves(const ml_ranked_board *ranked, int at_case)
{
    const ml_board *board = ranked->board;
    const char *score = ranked->column->name;
    const double first = fmax(ml_json_number(board->cases[at_case], "first_frame"), 0);
    ml_axis y = ML_EMPTY_AXIS(ml_board_column_label(board, ranked->column));
    int shown[ML_MOST_CURVES + 1], count = 0;
    double widest = 0;

    for (int i = 0; i < board->algorithm_count; i++) {
        const cJSON *algorithm = algorithm_at(ranked, i), *frame;
        const cJSON *frames =
            ml_json_get(ml_board_result(board, at_case, ranked->order[i]), "frames");
        bool any = false;
        if (count >= ML_MOST_CURVES && !ml_algorithm_is(algorithm, "ceiling")) continue;
        cJSON_ArrayForEach (frame, frames) {
            any |= isfinite(ml_json_number(frame, score)) != 0;
            ml_axis_include(&y, ml_json_number(frame, score));
        }
        if (!any) continue;
        shown[count++] = ranked->order[i];
        widest = fmax(widest, ml_label_width(ml_json_string(algorithm, "name")));
    }
    if (!count) return NULL;
    const double last = first + ml_json_number(board->cases[at_case], "frames") - 1;
    ml_plot plot =
        ml_plot_with_y_axis(ML_WIDE_PLOT, CURVES_HEIGHT, widest + 76,
                            (ml_axis){ first, last, "frame" }, ml_axis_padded(y), y.label);
    ml_plot_whole_x_axis(&plot);
    for (int i = count - 1; i >= 0; i--) {
        const cJSON *algorithm = board->algorithms[shown[i]];
        const char *stroke = stroke_of(algorithm, ML_MIN(i, ML_MOST_CURVES - 1));
        const double level = plot.top + 12 + 22 * i;
        draw_curve(&plot, ml_json_get(ml_board_result(board, at_case, shown[i]), "frames"), score,
                   first, stroke);
        ml_buffer_printf(&plot.svg, "<path d='M%.1f %.1fh38' stroke-width='2' %s/>",
                         plot.right + 18, level, stroke);
        ml_plot_text(&plot, plot.right + 63, level + 4.5, "", ml_json_string(algorithm, "name"));
    }
    return ml_plot_end(&plot);
}

typedef struct {
    double left, top, right, bottom;
} box;

static bool is_free(box b, const box *taken, size_t count, const ml_plot *plot)
{
    for (const box *t = taken; t < taken + count; t++)
        if (b.left < t->right && t->left < b.right && b.top < t->bottom && t->top < b.bottom)
            return false;
    return b.left > plot->left && b.right < ML_WIDE_PLOT && b.top > 0 && b.bottom < plot->bottom;
}

/* At the nearest free place; from farther off, a line leads to the point. */
static void label_point(ml_plot *plot, double x, double y, const char *name, box *taken,
                        size_t *count)
{
    enum { STEPS = 12 };
    const double width = 0.85 * ml_label_width(name);

    for (int step = 0; step < 4 * STEPS; step++) {
        const int lines = (step + 2) / 4, side = step % 2 ? -1 : 1;
        const double rise = (step % 4 < 2 ? 1 : -1) * lines * (LINE_HEIGHT / 2.0);
        const double edge = x + side * (lines > 1 ? 14 : 8), level = y + rise;
        const box b = { side > 0 ? edge : edge - width, level - LINE_HEIGHT / 2.0,
                        side > 0 ? edge + width : edge, level + LINE_HEIGHT / 2.0 };
        if (!is_free(b, taken, *count, plot)) continue;
        taken[(*count)++] = b;
        if (lines > 1)
            ml_buffer_printf(&plot->svg, "<path d='M%.1f %.1fL%.1f %.1f' stroke='#b4bcc8'/>", x, y,
                             edge - 2 * side, level);
        ml_plot_text(plot, edge, level + 4,
                     side > 0 ? "font-size='12'" : "font-size='12' text-anchor='end'", name);
        return;
    }
}

char *ml_plot_against_time(const ml_ranked_board *ranked)
{
    const ml_board_column *column = ranked->column;
    ml_axis x = ML_EMPTY_AXIS("median seconds a frame"),
            y = ML_EMPTY_AXIS(ml_board_column_label(ranked->board, column));
    const cJSON *rows[ML_MOST_LABELLED_ROWS];
    box taken[2 * ML_MOST_LABELLED_ROWS], points[ML_MOST_LABELLED_ROWS];
    size_t count = 0;

    for (int i = 0; i < ranked->board->algorithm_count && count < ML_COUNT(rows); i++) {
        const cJSON *algorithm = algorithm_at(ranked, i);
        if (!isfinite(log_seconds(algorithm, "median") + ml_column_summary(column, algorithm)))
            continue;
        rows[count++] = algorithm;
        ml_axis_include(&x, log_seconds(algorithm, "median"));
        ml_axis_include(&y, ml_column_summary(column, algorithm));
    }
    if (count < 2 || column->source == ML_OF_CLOCK) return NULL;
    ml_plot plot = ml_plot_with_y_axis(ML_WIDE_PLOT, SCATTER_HEIGHT, 60, ml_axis_padded(x),
                                       ml_axis_padded(y), "Quality against time");
    ml_plot_log_x_axis(&plot);
    for (size_t i = 0; i < count; i++) {
        const double at_x = ml_plot_x(&plot, log_seconds(rows[i], "median")),
                     at_y = ml_plot_y(&plot, ml_column_summary(column, rows[i]));
        taken[i] = points[i] = (box){ at_x - 5, at_y - 5, at_x + 5, at_y + 5 };
    }
    for (size_t i = 0, boxes = count; i < count; i++)
        label_point(&plot, points[i].left + 5, points[i].top + 5, ml_json_string(rows[i], "name"),
                    taken, &boxes);
    for (size_t i = 0; i < count; i++)
        ml_plot_mark(&plot, points[i].left + 5, points[i].top + 5, mark_of(rows[i]), 1,
                     ml_json_string(rows[i], "name"));
    return ml_plot_end(&plot);
}
