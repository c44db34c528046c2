#include "studies/stats/validation.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "studies/stats/correlation.h"
#include "studies/stats/krasula.h"
#include "studies/stats/partners.h"
#include "studies/stats/significance.h"

enum { CURVE_POINTS = 61 };

/* The stimuli that have both an opinion score and a finite value of one metric. */
typedef struct {
    const char *name;
    size_t n;
    double *x, *y, *fitted; /* `fitted` is NaN without a fit */
    ml_summary *opinions;
    cJSON **rows; /* in the result's "stimuli" */
    bool intervals_known, spread_known;
} sample;

static void gather(const ml_opinions *opinions, const ml_objective *objective, const int *partners,
                   int metric, const cJSON *stimuli, sample *s, cJSON *notes)
{
    cJSON *row = stimuli->child;
    int infinite = 0, missing = 0;

    s->name = objective->metrics.items[metric];
    s->n = 0;
    s->intervals_known = s->spread_known = true;
    for (int i = 0; i < opinions->names.count; i++) {
        if (partners[i] == ML_NONE) continue;
        const double value = *ml_objective_at(objective, partners[i], metric);
        const ml_summary *opinion = &opinions->items[i].score;
        cJSON_AddNumberToObject(ml_json_get(row, "scores"), s->name, value);
        infinite += isinf(value) != 0;
        missing += isnan(value) != 0;
        if (isfinite(value)) {
            s->x[s->n] = value;
            s->y[s->n] = opinion->mean;
            s->fitted[s->n] = NAN;
            s->opinions[s->n] = *opinion;
            s->rows[s->n++] = row;
            s->intervals_known &= !isnan(opinion->ci95);
            s->spread_known &= !isnan(opinion->sd) && opinion->n > 0;
        }
        row = row->next;
    }
    if (infinite)
        ml_json_add_note(notes, "infinite", "%s: stimuli left out for an infinite score: %d",
                         s->name, infinite);
    if (missing)
        ml_json_add_note(notes, "missing_scores", "%s: stimuli left out for having no score: %d",
                         s->name, missing);
}

/* Returns false, with a note, if there can be no fit. */
static bool fit_sample(sample *s, ml_fit_kind kind, cJSON *curve, cJSON *notes)
{
    const size_t needed = (size_t)ML_MAX(ml_fit_parameters[kind] + 1, 3);

    if (s->n < needed) {
        ml_json_add_note(notes, "few_stimuli",
                         "%s: the fit \"%s\" needs %zu stimuli, and there are %zu", s->name,
                         ml_fit_names[kind], needed, s->n);
        return false;
    }
    const double lowest = gsl_stats_min(s->x, 1, s->n), highest = gsl_stats_max(s->x, 1, s->n);
    if (isnan(ml_pearson(s->x, s->y, s->n))) {
        ml_json_add_note(notes, "constant", "%s: %s constant, so there is no correlation", s->name,
                         lowest == highest ? "its scores are" : "the opinion scores are");
        return false;
    }
    const ml_fit fit = ml_fit_curve(kind, s->x, s->y, s->n);
    if (!fit.settled)
        ml_json_add_note(notes, "fit_unsettled",
                         "%s: the logistic's parameters do not settle, as when the points show no "
                         "bend; the best curve found is used",
                         s->name);
    for (size_t i = 0; i < s->n; i++)
        cJSON_AddNumberToObject(ml_json_get(s->rows[i], "fitted"), s->name,
                                s->fitted[i] = ml_fit_at(&fit, s->x[i]));
    for (int i = 0; i < CURVE_POINTS; i++) {
        const double x = lowest + (highest - lowest) * i / (CURVE_POINTS - 1);
        cJSON_AddItemToArray(curve,
                             cJSON_CreateDoubleArray((double[]){ x, ml_fit_at(&fit, x) }, 2));
    }
    return true;
}

static void add_errors(const sample *s, double degrees, cJSON *row)
{
    const double n = (double)s->n;
    double squares = 0, squares_beyond = 0, outliers = 0;

    for (size_t i = 0; i < s->n; i++) {
        const double error = fabs(s->y[i] - s->fitted[i]),
                     beyond = fmax(error - s->opinions[i].ci95, 0);
        squares += error * error;
        squares_beyond += beyond * beyond;
        outliers += beyond > 1e-12;
    }
    const bool judged = s->intervals_known && !isnan(degrees);
    const double ratio = judged ? outliers / n : NAN;
    cJSON_AddNumberToObject(row, "rmse", sqrt(squares / degrees));
    cJSON_AddNumberToObject(
        row, "rmse_low", isnan(degrees) ? NAN : sqrt(squares / gsl_cdf_chisq_Pinv(0.975, degrees)));
    cJSON_AddNumberToObject(row, "rmse_high",
                            isnan(degrees) ? NAN
                                           : sqrt(squares / gsl_cdf_chisq_Pinv(0.025, degrees)));
    cJSON_AddNumberToObject(row, "rmse_star", judged ? sqrt(squares_beyond / degrees) : NAN);
    cJSON_AddNumberToObject(row, "outlier_ratio", ratio);
    cJSON_AddNumberToObject(row, "outlier_ratio_ci95", 1.96 * sqrt(ratio * (1 - ratio) / n));
}

static void add_metric(sample *s, ml_fit_kind kind, cJSON *row, cJSON *notes)
{
    cJSON *curve = cJSON_CreateArray();
    const bool fitted = fit_sample(s, kind, curve, notes);
    const double linear = ml_pearson(s->x, s->y, s->n),
                 plcc = fitted ? ml_pearson(s->fitted, s->y, s->n) : NAN;
    ml_krasula krasula = { NAN, NAN, NAN };

    cJSON_AddStringToObject(row, "name", s->name);
    cJSON_AddNumberToObject(row, "n", (double)s->n);
    /* A flat curve is the best one for a metric that explains nothing. */
    ml_add_correlation(row, "plcc", ML_PEARSON, fitted && isnan(plcc) ? 0 : plcc, s->n);
    cJSON_AddNumberToObject(row, "plcc_linear", linear);
    ml_add_correlation(row, "srocc", ML_SPEARMAN, ml_spearman(s->x, s->y, s->n), s->n);
    ml_add_correlation(row, "krocc", ML_KENDALL, ml_kendall(s->x, s->y, s->n), s->n);
    add_errors(s, fitted ? (double)s->n - ml_fit_parameters[kind] : NAN, row);
    if (s->spread_known && !isnan(linear) && s->n <= ML_KRASULA_MAX_STIMULI)
        krasula = ml_krasula_analysis(s->x, linear < 0 ? -1 : 1, s->opinions, s->n);
    cJSON_AddNumberToObject(row, "auc_different_similar", krasula.auc_different_similar);
    cJSON_AddNumberToObject(row, "auc_better_worse", krasula.auc_better_worse);
    cJSON_AddNumberToObject(row, "c0", krasula.c0);
    cJSON_AddItemToObject(row, "curve", curve);
}

static double fisher_z(const cJSON *metric)
{
    const double r = fabs(ml_json_number(metric, "plcc"));
    return atanh(r > 1 - 1e-15 ? 1 - 1e-15 : r);
}

static void compare_metrics(const cJSON *a, const cJSON *b, ml_fit_kind kind, cJSON *row)
{
    const double n_a = ml_json_number(a, "n"), n_b = ml_json_number(b, "n"),
                 d = ml_fit_parameters[kind];
    const double z = ML_MIN(n_a, n_b) > 3
                         ? (fisher_z(a) - fisher_z(b)) / sqrt(1 / (n_a - 3) + 1 / (n_b - 3))
                         : NAN;
    const cJSON *closer = ml_json_number(a, "rmse") <= ml_json_number(b, "rmse") ? a : b,
                *farther = closer == a ? b : a;
    /* Without a fit, each RMSE is in its metric's own units. */
    const double f = kind == ML_FIT_NONE
                         ? NAN
                         : pow(ml_json_number(farther, "rmse") / ml_json_number(closer, "rmse"), 2);
    const double f_p = isnan(f)   ? NAN
                       : isinf(f) ? 0
                                  : gsl_cdf_fdist_Q(f, ml_json_number(farther, "n") - d,
                                                    ml_json_number(closer, "n") - d);

    cJSON_AddStringToObject(row, "a", ml_json_string(a, "name"));
    cJSON_AddStringToObject(row, "b", ml_json_string(b, "name"));
    cJSON_AddNumberToObject(row, "plcc_z", z);
    cJSON_AddNumberToObject(row, "plcc_p", erfc(fabs(z) / M_SQRT2));
    ml_json_add_string(row, "plcc_better",
                       fabs(z) > 1.96 ? ml_json_string(z > 0 ? a : b, "name") : NULL);
    cJSON_AddNumberToObject(row, "rmse_f", f);
    cJSON_AddNumberToObject(row, "rmse_p", f_p);
    ml_json_add_string(row, "rmse_better", f_p < ML_ALPHA ? ml_json_string(closer, "name") : NULL);
}

static void add_stimuli(const ml_opinions *opinions, const int *partners, cJSON *rows, cJSON *notes)
{
    int count = 0, without_interval = 0, without_spread = 0;

    for (int i = 0; i < opinions->names.count; i++) {
        const ml_summary *score = &opinions->items[i].score;
        if (partners[i] == ML_NONE) continue;
        cJSON *row = ml_json_add_row(rows);
        cJSON_AddStringToObject(row, "name", opinions->names.items[i]);
        cJSON_AddNumberToObject(row, "mos", score->mean);
        cJSON_AddNumberToObject(row, "ci95", score->ci95);
        cJSON_AddObjectToObject(row, "scores");
        cJSON_AddObjectToObject(row, "fitted");
        count++;
        without_interval += isnan(score->ci95) != 0;
        without_spread += isnan(score->sd) || score->n == 0;
    }
    if (without_interval)
        ml_json_add_note(
            notes, "no_intervals",
            "RMSE* and the outlier ratio need an interval for each opinion score; %d have none",
            without_interval);
    if (without_spread)
        ml_json_add_note(notes, "no_krasula",
                         "Krasula's analysis needs the SD and number of votes for each opinion "
                         "score; %d have none",
                         without_spread);
    else if (count > ML_KRASULA_MAX_STIMULI)
        ml_json_add_note(notes, "no_krasula", "Krasula's analysis is left out above %d stimuli",
                         ML_KRASULA_MAX_STIMULI);
}

void ml_correlate(const ml_opinions *opinions, const ml_objective *objective, ml_fit_kind fit,
                  cJSON *result)
{
    ml_matching matching = ml_match_names(&opinions->names, &objective->stimuli);
    const size_t most = (size_t)matching.count;
    cJSON *metrics = cJSON_AddArrayToObject(result, "metrics"),
          *comparisons = cJSON_AddArrayToObject(result, "comparisons");
    cJSON *stimuli = cJSON_AddArrayToObject(result, "stimuli"),
          *notes = ml_json_get(result, "notes");
    double *columns = ml_alloc(3 * most, sizeof *columns);
    sample s = { .x = columns,
                 .y = columns + most,
                 .fitted = columns + 2 * most,
                 .opinions = ml_alloc(most, sizeof(ml_summary)),
                 .rows = ml_alloc(most, sizeof(cJSON *)) };

    ml_report_matching(&matching, &opinions->names, &objective->stimuli,
                       (const char *[]){ "ratings", "scores" },
                       (const char *[]){ "the ratings", "the scores" }, result);
    add_stimuli(opinions, matching.partners, stimuli, notes);
    for (int metric = 0; metric < objective->metrics.count; metric++) {
        gather(opinions, objective, matching.partners, metric, stimuli, &s, notes);
        add_metric(&s, fit, ml_json_add_row(metrics), notes);
    }
    for (const cJSON *a = metrics->child; a; a = a->next)
        for (const cJSON *b = a->next; b; b = b->next)
            compare_metrics(a, b, fit, ml_json_add_row(comparisons));
    free(s.rows);
    free(s.opinions);
    free(columns);
    free(matching.partners);
}
