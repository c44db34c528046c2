/* The plots of stored results. Each is a new SVG string, or NULL if there is nothing to show. */
#ifndef ML_SRC_REPORT_PLOTS_H
#define ML_SRC_REPORT_PLOTS_H

#include "lib/json.h"

/* Rows of an analysis, best first by "mos" or "dmos"; those of one content, unless that is NULL. */
typedef struct {
    const cJSON *analysis;
    const char *table, *content;
    bool differential;
} ml_ranking;

/* The rows that have a score. The caller frees the array. */
const cJSON **ml_ranked_rows(const ml_ranking *ranking, size_t *count);

/* plot_scores.c. Many rows are drawn by rank, without names. */
char *ml_plot_scores(const ml_ranking *ranking);
char *ml_plot_distribution(const ml_ranking *ranking);

/* plot_scatter.c */
char *ml_plot_raters(const cJSON *analysis, const char *key, const char *label);
char *ml_plot_sos(const cJSON *analysis);
char *ml_plot_agreement(const cJSON *comparison);
char *ml_plot_bland_altman(const cJSON *comparison);
char *ml_plot_side_by_side(const cJSON *comparison);
char *ml_plot_fit(const cJSON *correlation, const cJSON *metric);

/* plot_matrix.c: which of the best ML_MOST_IN_MATRIX beats which. */
enum { ML_MOST_IN_MATRIX = 32 };
char *ml_plot_condition_matrix(const cJSON *analysis);
char *ml_plot_metric_matrix(const cJSON *correlation, const char *verdict_key);

/* Of a leaderboard's ranking; `analysis` is its study's if that is by MOS, else NULL. */
char *ml_plot_algorithm_matrix(const cJSON *ranking, bool higher_is_better, const cJSON *analysis);

/* What a result's scores are called, as in "Mean opinion score". */
const char *ml_score_label(const cJSON *result, bool differential);

/* " (simulated raters)" or "", since a plot may travel without its report. */
const char *ml_simulated_mark(const cJSON *result);

#endif
