#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/report/plots.h"
#include "src/report/svg.h"

enum {
    FIGURES_WIDTH = 124,
    LEGEND_WIDTH = 124,
    RANKED_HEIGHT = 380,
    MOST_RANKS_DRAWN = 2000,
    MOST_COLUMNS = 120
};

const char *ml_score_label(const cJSON *result, bool differential)
{
    const char *model = ml_json_string(ml_json_get(result, "settings"), "model");

    if (differential) return "Differential mean opinion score";
    if (!model || strcmp(model, "mos") == 0) return "Mean opinion score";
    if (strcmp(model, "p913") == 0) return "MOS without rater bias";
    if (strcmp(model, "p910") == 0) return "Quality by the P.910 model";
    return strcmp(model, "bt") == 0 ? "Bradley-Terry scale" : "Thurstone scale";
}

const char *ml_simulated_mark(const cJSON *result)
{
    return ml_json_flag(result, "simulated") ? " (simulated raters)" : "";
}

typedef struct {
    double score;
    const cJSON *row;
} ranked_row;

static int best_first(const void *left, const void *right)
{
    const ranked_row *a = left, *b = right;
    if (a->score != b->score) return a->score < b->score ? 1 : -1;
    return strcmp(ml_json_string(a->row, "name"), ml_json_string(b->row, "name"));
}

const cJSON **ml_ranked_rows(const ml_ranking *ranking, size_t *count)
{
    const cJSON *all = ml_json_get(ranking->analysis, ranking->table), *row;
    ranked_row *ranked = ml_alloc((size_t)cJSON_GetArraySize(all), sizeof *ranked);

    *count = 0;
    cJSON_ArrayForEach (row, all) {
        const double score = ml_json_number(row, ranking->differential ? "dmos" : "mos");
        const char *content = ml_json_string(row, "content");
        if (!isnan(score) &&
            (!ranking->content || (content && strcmp(content, ranking->content) == 0)))
            ranked[(*count)++] = (ranked_row){ score, row };
    }
    qsort(ranked, *count, sizeof *ranked, best_first);
    const cJSON **rows = ml_alloc(*count, sizeof(cJSON *));
    for (size_t i = 0; i < *count; i++)
        rows[i] = ranked[i].row;
    free(ranked);
    return rows;
}

typedef struct {
    double score, ci95, low, high;
} estimate;

static estimate estimate_of(const ml_ranking *ranking, const cJSON *row)
{
    const double score = ml_json_number(row, ranking->differential ? "dmos" : "mos");
    const double ci95 = ml_json_number(row, ranking->differential ? "dmos_ci95" : "ci95");

    if (ml_json_get(row, "ci_low"))
        return (estimate){ score, ci95, ml_json_number(row, "ci_low"),
                           ml_json_number(row, "ci_high") };
    return (estimate){ score, ci95, score - ci95, score + ci95 };
}

/* The rating scale where there is one: the interval of two votes would dwarf it. */
static ml_axis score_axis(const ml_ranking *ranking, const cJSON **rows, size_t count,
                          const char *label)
{
    const cJSON *scale = ml_json_get(ranking->analysis, "scale");
    const bool bounded = ml_json_flag(scale, "known");
    ml_axis axis = ML_EMPTY_AXIS(label);

    for (size_t i = 0; i < count; i++) {
        const estimate e = estimate_of(ranking, rows[i]);
        ml_axis_include(&axis, e.score);
        ml_axis_include(&axis, bounded ? ml_json_number(scale, "min") : e.low);
        ml_axis_include(&axis, bounded ? ml_json_number(scale, "max") : e.high);
    }
    return ml_axis_padded(axis);
}

static ml_plot plot_rows(const ml_ranking *ranking, const cJSON **rows, size_t count, double margin,
                         ml_axis axis)
{
    const char *names[ML_MOST_LABELLED_ROWS] = { 0 };

    for (size_t i = 0; i < count; i++)
        names[i] = ml_json_string(rows[i], ranking->content ? "condition" : "name");
    return ml_plot_with_rows(names, count, margin, axis, axis.label);
}

static char *labelled_scores(const ml_ranking *ranking, const cJSON **rows, size_t count,
                             ml_axis axis)
{
    ml_plot plot = plot_rows(ranking, rows, count, FIGURES_WIDTH, axis);

    ml_plot_x_axis(&plot);
    for (size_t i = 0; i < count; i++) {
        const estimate e = estimate_of(ranking, rows[i]);
        const double y = ml_plot_row(&plot, i);
        if (!isnan(e.ci95)) ml_plot_interval(&plot, y, e.low, e.high);
        ml_plot_mark(&plot, ml_plot_x(&plot, e.score), y, ML_DOT, 1, NULL);
        ml_buffer_printf(&plot.svg, "<text x='%.1f' y='%.1f' text-anchor='end'>%.2f</text>",
                         plot.right + 56, y + 4.5, e.score);
        if (!isnan(e.ci95))
            ml_buffer_printf(&plot.svg,
                             "<text x='%.1f' y='%.1f' fill='" ML_FAINT_INK "'>± %.2f</text>\n",
                             plot.right + 61, y + 4.5, e.ci95);
    }
    return ml_plot_end(&plot);
}

static char *ranked_scores(const ml_ranking *ranking, const cJSON **rows, size_t count,
                           ml_axis axis)
{
    const size_t stride = (count + MOST_RANKS_DRAWN - 1) / MOST_RANKS_DRAWN;
    char *label = ml_format("Rank among %zu %s%s", count, ranking->table,
                            ml_simulated_mark(ranking->analysis));
    axis.label = ml_score_label(ranking->analysis, ranking->differential);
    ml_plot plot = ml_plot_with_axes(ML_WIDE_PLOT, RANKED_HEIGHT, 0,
                                     (ml_axis){ 0, (double)count + 1, label }, axis, axis.label);

    ml_buffer_puts(&plot.svg, "<path stroke='#9cc7e2' stroke-width='1.2' d='");
    for (size_t i = 0; i < count; i += stride) {
        const estimate e = estimate_of(ranking, rows[i]);
        if (!isnan(e.ci95))
            ml_buffer_printf(&plot.svg, "M%.1f %.1fV%.1f", ml_plot_x(&plot, (double)i + 1),
                             ml_plot_y(&plot, e.low), ml_plot_y(&plot, e.high));
    }
    ml_buffer_puts(&plot.svg, "'/>\n");
    for (size_t i = 0; i < count; i += stride)
        ml_plot_mark(&plot, ml_plot_x(&plot, (double)i + 1),
                     ml_plot_y(&plot, estimate_of(ranking, rows[i]).score), ML_DOT, 3 * count,
                     ml_json_string(rows[i], "name"));
    free(label);
    return ml_plot_end(&plot);
}

char *ml_plot_scores(const ml_ranking *ranking)
{
    size_t count;
    const cJSON **rows = ml_ranked_rows(ranking, &count);
    char *label = ml_format("%s with 95%% interval%s",
                            ml_score_label(ranking->analysis, ranking->differential),
                            ml_simulated_mark(ranking->analysis));
    const ml_axis axis = score_axis(ranking, rows, count, label);
    char *svg = count == 0                       ? NULL
                : count <= ML_MOST_LABELLED_ROWS ? labelled_scores(ranking, rows, count, axis)
                                                 : ranked_scores(ranking, rows, count, axis);

    free(label);
    free(rows);
    return svg;
}

/* From dark blue to yellow, rising evenly in lightness, so that it also reads in grey. */
static void put_box(ml_plot *plot, double x, double y, double width, double height, int bin,
                    int bins)
{
    static const double stops[][3] = {
        { 10, 42, 94 }, { 58, 96, 140 }, { 134, 146, 152 }, { 200, 186, 122 }, { 248, 226, 84 }
    };
    const double place = bins > 1 ? 4.0 * bin / (bins - 1) : 0;
    const int below = ML_MIN((int)place, 3);

    ml_buffer_printf(
        &plot->svg,
        "<rect x='%.2f' y='%.2f' width='%.2f' height='%.2f' shape-rendering='crispEdges' fill='#",
        x, y, width, height);
    for (int c = 0; c < 3; c++)
        ml_buffer_printf(&plot->svg, "%02x",
                         (unsigned)(stops[below][c] +
                                    (place - below) * (stops[below + 1][c] - stops[below][c])));
    ml_buffer_puts(&plot->svg, "'/>\n");
}

static void put_legend(ml_plot *plot, const cJSON *scale)
{
    const cJSON *labels = ml_json_get(scale, "bins"), *levels = ml_json_get(scale, "levels");
    const int bins = cJSON_GetArraySize(labels);
    const double spacing = fmin(19, (plot->bottom + 48 - plot->top) / bins);

    for (int bin = 0; bin < bins; bin++) {
        const char *word = ml_json_string(cJSON_GetArrayItem(levels, bin), "label");
        char *label =
            ml_format("%s %s", cJSON_GetArrayItem(labels, bin)->valuestring, word ? word : "");
        const double y = plot->top + spacing * (bins - 1 - bin);
        put_box(plot, plot->right + 20, y, 13, fmin(13, spacing), bin, bins);
        ml_plot_text(plot, plot->right + 39, y + 11, spacing < 13 ? "font-size='8'" : "", label);
        free(label);
    }
}

/* The share of the votes of `count` rows that lie below the bin. */
static double share_below(const cJSON **rows, size_t count, int bin)
{
    double below = 0, total = 0;

    for (size_t i = 0; i < count; i++) {
        const cJSON *counts = ml_json_get(rows[i], "counts"), *votes;
        int at = 0;
        cJSON_ArrayForEach (votes, counts) {
            below += at++ < bin ? votes->valuedouble : 0;
            total += votes->valuedouble;
        }
    }
    return 100 * below / total;
}

static char *distribution(const ml_ranking *ranking, const cJSON **rows, size_t count)
{
    const cJSON *scale = ml_json_get(ranking->analysis, "scale");
    const int bins = cJSON_GetArraySize(ml_json_get(scale, "bins"));
    const bool labelled = count <= ML_MOST_LABELLED_ROWS;
    const size_t bars = ML_MIN(count, MOST_COLUMNS);
    char *share =
        ml_format("Share of the votes in percent%s", ml_simulated_mark(ranking->analysis));
    char *rank = ml_format("Rank among %zu %s", count, ranking->table);
    const ml_axis percent = { 0, 100, share };
    ml_plot plot = labelled
                       ? plot_rows(ranking, rows, count, LEGEND_WIDTH, percent)
                       : ml_plot_with_axes(ML_WIDE_PLOT, RANKED_HEIGHT, LEGEND_WIDTH,
                                           (ml_axis){ 0, (double)count, rank }, percent, share);

    if (labelled) ml_plot_x_axis(&plot);
    for (size_t bar = 0; bar < bars; bar++) {
        const size_t first = bar * count / bars, end = (bar + 1) * count / bars;
        for (int bin = 0; bin < bins; bin++) {
            const double from = share_below(rows + first, end - first, bin),
                         to = share_below(rows + first, end - first, bin + 1);
            const double left = ml_plot_x(&plot, labelled ? from : (double)first),
                         right = ml_plot_x(&plot, labelled ? to : (double)end);
            const double top = labelled ? ml_plot_row(&plot, bar) - 9 : ml_plot_y(&plot, to);
            if (to > from)
                put_box(&plot, left, top, right - left,
                        labelled ? 18 : ml_plot_y(&plot, from) - top, bin, bins);
        }
    }
    put_legend(&plot, scale);
    free(share);
    free(rank);
    return ml_plot_end(&plot);
}

char *ml_plot_distribution(const ml_ranking *ranking)
{
    size_t count;
    const cJSON **rows = ml_ranked_rows(ranking, &count);
    char *svg = count && ml_json_get(rows[0], "counts") ? distribution(ranking, rows, count) : NULL;

    free(rows);
    return svg;
}
