#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"
#include "src/report/plots.h"
#include "src/report/svg.h"
#include "studies/stats/significance.h"

/* Of the row against the column; the negatives are for losing. */
enum { BEATS_UNCORRECTED = 1, BEATS = 2 };

typedef struct {
    ml_names names;               /* best first */
    int ranks[ML_MOST_IN_MATRIX]; /* 0 to number them in order */
    signed char beats[ML_MOST_IN_MATRIX][ML_MOST_IN_MATRIX];
    bool any_uncorrected;
} matrix;

static void record(matrix *m, const cJSON *test, bool a_is_better, int strength)
{
    const int a = ml_names_find(&m->names, ml_json_string(test, "a")),
              b = ml_names_find(&m->names, ml_json_string(test, "b"));

    if (a == ML_NONE || b == ML_NONE) return;
    m->beats[a][b] = (signed char)(a_is_better ? strength : -strength);
    m->beats[b][a] = (signed char)-m->beats[a][b];
    m->any_uncorrected |= strength == BEATS_UNCORRECTED;
}

static void draw_cell(ml_plot *plot, double x, double y, double size, int verdict)
{
    const bool sure = abs(verdict) == BEATS;
    const double arm = size / (sure ? 5 : 7);

    ml_buffer_printf(&plot->svg,
                     "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' rx='2' fill='%s'/>", x + 1,
                     y + 1, size - 2, size - 2,
                     !sure         ? "#eef1f4"
                     : verdict > 0 ? ML_BLUE
                                   : "#f6c9a8");
    if (verdict == 0) return;
    ml_buffer_printf(&plot->svg, "<path d='M%.1f %.1fh%.1f", x + size / 2 - arm, y + size / 2,
                     2 * arm);
    if (verdict > 0)
        ml_buffer_printf(&plot->svg, "M%.1f %.1fv%.1f", x + size / 2, y + size / 2 - arm, 2 * arm);
    ml_buffer_printf(&plot->svg, "' stroke='%s' stroke-width='%s'/>\n",
                     !sure         ? ML_FAINT_INK
                     : verdict > 0 ? "#fff"
                                   : "#7a3200",
                     sure ? "1.8" : "1.2");
}

/* Columns carry their rows' numbers, since names set on end are hard to read. Uses `m` up. */
static char *draw(matrix *m, const cJSON *result, bool by_merit)
{
    enum { TOP = 26, LEGEND_ROW = 21, LEGEND_WIDTH = 290 };
    static const char *const legend[] = { "the row is significantly higher",
                                          "no significant difference",
                                          "the row is significantly lower",
                                          "only without the correction" };
    static const char *const merit_legend[] = { "the row is significantly better",
                                                "no significant difference",
                                                "the row is significantly worse",
                                                "only without the correction" };
    const int count = m->names.count, legend_rows = 3 + m->any_uncorrected;
    double left = 0;

    for (int i = 0; i < count; i++)
        left = fmax(left, ml_label_width(m->names.items[i]) + 44);
    const double size = fmin(28, (ML_WIDE_PLOT - 8 - left) / count), bottom = TOP + size * count;
    char *title = ml_format("Significant differences%s", ml_simulated_mark(result));
    ml_plot plot = ml_plot_begin(left + fmax(size * count + 8, LEGEND_WIDTH - 60),
                                 bottom + 16 + legend_rows * LEGEND_ROW +
                                     (*ml_simulated_mark(result) ? LEGEND_ROW : 0),
                                 title);

    for (int row = 0; row < count; row++) {
        const double y = TOP + size * row, baseline = y + size / 2 + 4.5;
        char *number = ml_format("%d", m->ranks[row] ? m->ranks[row] : row + 1);
        ml_plot_text(&plot, left - 32, baseline, "text-anchor='end'", m->names.items[row]);
        ml_plot_text(&plot, left - 7, baseline,
                     "text-anchor='end' font-size='11' fill='" ML_FAINT_INK "'", number);
        ml_plot_text(&plot, left + size * (row + 0.5), TOP - 7,
                     "text-anchor='middle' font-size='11' fill='" ML_FAINT_INK "'", number);
        for (int column = 0; column < count; column++)
            if (column != row)
                draw_cell(&plot, left + size * column, y, size, m->beats[row][column]);
        free(number);
    }
    for (int i = 0; i < legend_rows; i++) {
        draw_cell(&plot, left, bottom + 12 + LEGEND_ROW * i, 18,
                  i < 3 ? BEATS * (1 - i) : BEATS_UNCORRECTED);
        ml_plot_text(&plot, left + 25, bottom + 25.5 + LEGEND_ROW * i, "",
                     (by_merit ? merit_legend : legend)[i]);
    }
    ml_plot_text(&plot, left, bottom + 25.5 + LEGEND_ROW * legend_rows, "",
                 ml_simulated_mark(result));
    free(title);
    ml_names_free(&m->names);
    return ml_plot_end(&plot);
}

char *ml_plot_condition_matrix(const cJSON *analysis)
{
    const cJSON *tests = ml_json_get(analysis, "differences"), *test;
    matrix m = { 0 };
    bool any_tested = false;
    size_t count;

    cJSON_ArrayForEach (test, tests)
        any_tested |= !isnan(ml_json_number(test, "p"));
    if (!any_tested) return NULL;
    const cJSON **rows =
        ml_ranked_rows(&(ml_ranking){ .analysis = analysis, .table = "conditions" }, &count);
    for (size_t i = 0; i < ML_MIN(count, ML_MOST_IN_MATRIX); i++)
        ml_names_add(&m.names, ml_json_string(rows[i], "name"));
    free(rows);
    cJSON_ArrayForEach (test, tests)
        if (ml_json_flag(test, "significant"))
            record(&m, test, ml_json_number(test, "difference") > 0, BEATS);
    return draw(&m, analysis, false);
}

static const cJSON *best_remaining(const cJSON *metrics, const ml_names *taken)
{
    const cJSON *metric, *best = NULL;

    cJSON_ArrayForEach (metric, metrics) {
        const double plcc = fabs(ml_json_number(metric, "plcc"));
        if (isnan(plcc) || ml_names_find(taken, ml_json_string(metric, "name")) != ML_NONE)
            continue;
        if (!best || plcc > fabs(ml_json_number(best, "plcc"))) best = metric;
    }
    return best;
}

char *ml_plot_metric_matrix(const cJSON *correlation, const char *verdict_key)
{
    const cJSON *metrics = ml_json_get(correlation, "metrics"),
                *tests = ml_json_get(correlation, "comparisons"), *item;
    matrix m = { 0 };

    while (m.names.count < ML_MOST_IN_MATRIX && (item = best_remaining(metrics, &m.names)))
        ml_names_add(&m.names, ml_json_string(item, "name"));
    cJSON_ArrayForEach (item, tests)
        if (ml_json_get(item, verdict_key))
            record(&m, item,
                   strcmp(ml_json_string(item, verdict_key), ml_json_string(item, "a")) == 0,
                   BEATS);
    if (m.names.count >= 2) return draw(&m, correlation, true);
    ml_names_free(&m.names);
    return NULL;
}

char *ml_plot_algorithm_matrix(const cJSON *ranking, bool higher_is_better, const cJSON *analysis)
{
    const cJSON *algorithms = ml_json_get(ranking, "algorithms"),
                *tests = ml_json_get(ranking, "differences"), *item;
    matrix m = { 0 };
    bool any_tested = false;

    cJSON_ArrayForEach (item, tests)
        any_tested |= !isnan(ml_json_number(item, "p"));
    if (!any_tested) return NULL;
    cJSON_ArrayForEach (item, algorithms)
        if (m.names.count < ML_MOST_IN_MATRIX && !isnan(ml_json_number(item, "rank")))
            m.ranks[ml_names_add(&m.names, ml_json_string(item, "name"))] =
                (int)ml_json_number(item, "rank");
    cJSON_ArrayForEach (item, tests)
        if (ml_json_number(item, "p") < ML_ALPHA)
            record(&m, item, (ml_json_number(item, "difference") > 0) == higher_is_better,
                   ml_json_get(item, "better") ? BEATS : BEATS_UNCORRECTED);
    return draw(&m, analysis, true);
}
