#include "studies/stats/agreement.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "studies/stats/correlation.h"
#include "studies/stats/partners.h"
#include "studies/stats/significance.h"

/* The stimuli that both studies have. */
typedef struct {
    size_t n;
    double *a, *b, *differences, *means;
    int *condition_of;
    ml_names conditions;
} shared_stimuli;

static void join(const ml_opinions *a, const ml_opinions *b, const int *partners,
                 shared_stimuli *shared, cJSON *rows)
{
    for (int i = 0; i < a->names.count; i++) {
        if (partners[i] == ML_NONE) continue;
        const ml_opinion *in_a = &a->items[i], *in_b = &b->items[partners[i]];
        const char *condition = in_a->condition ? in_a->condition : in_b->condition;
        const size_t at = shared->n++;
        shared->a[at] = in_a->score.mean;
        shared->b[at] = in_b->score.mean;
        shared->differences[at] = shared->a[at] - shared->b[at];
        shared->means[at] = (shared->a[at] + shared->b[at]) / 2;
        shared->condition_of[at] = ml_names_add(&shared->conditions, condition);

        cJSON *row = ml_json_add_row(rows);
        cJSON_AddStringToObject(row, "name", a->names.items[i]);
        ml_json_add_string(row, "condition", condition);
        cJSON_AddNumberToObject(row, "a", shared->a[at]);
        cJSON_AddNumberToObject(row, "b", shared->b[at]);
        ml_test_to_json(ml_welch_test(in_a->score, in_b->score), row);
    }
    ml_holm(rows);
}

static void add_conditions(const shared_stimuli *shared, cJSON *rows)
{
    double *differences = ml_alloc(shared->n, sizeof *differences);

    for (int condition = 0; condition < shared->conditions.count; condition++) {
        double sum_a = 0, sum_b = 0;
        size_t n = 0;
        for (size_t i = 0; i < shared->n; i++) {
            if (shared->condition_of[i] != condition) continue;
            sum_a += shared->a[i];
            sum_b += shared->b[i];
            differences[n++] = shared->differences[i];
        }
        cJSON *row = ml_json_add_row(rows);
        cJSON_AddStringToObject(row, "name", shared->conditions.items[condition]);
        cJSON_AddNumberToObject(row, "n", (double)n);
        cJSON_AddNumberToObject(row, "a", sum_a / (double)n);
        cJSON_AddNumberToObject(row, "b", sum_b / (double)n);
        ml_test_to_json(ml_paired_test(differences, n), row);
    }
    ml_holm(rows);
    free(differences);
}

static void add_correlations(const shared_stimuli *shared, cJSON *result)
{
    const double pearson = ml_pearson(shared->a, shared->b, shared->n);
    const ml_line line = ml_fit_line(shared->a, shared->b, shared->n);

    ml_add_correlation(result, "pearson", ML_PEARSON, pearson, shared->n);
    ml_add_correlation(result, "spearman", ML_SPEARMAN,
                       ml_spearman(shared->a, shared->b, shared->n), shared->n);
    ml_add_correlation(result, "kendall", ML_KENDALL, ml_kendall(shared->a, shared->b, shared->n),
                       shared->n);
    cJSON_AddNumberToObject(result, "vqeg_mark", ML_VQEG_LAB_TO_LAB);
    cJSON_AddBoolToObject(result, "meets_vqeg_mark",
                          shared->n > 2 && pearson >= ML_VQEG_LAB_TO_LAB);
    cJSON_AddNumberToObject(result, "slope", line.slope);
    cJSON_AddNumberToObject(result, "intercept", line.intercept);
    if (shared->n < 5)
        ml_json_add_note(
            ml_json_get(result, "notes"), "few_stimuli",
            "with %zu stimuli in common, some figures are undefined and the rest say little",
            shared->n);
    else if (isnan(pearson))
        ml_json_add_note(ml_json_get(result, "notes"), "constant",
                         "a study gives all stimuli the same score, so there is no correlation");
}

/* Bland and Altman 1986; the limits' standard error is that of their paper of 1999. */
static void add_differences(const shared_stimuli *shared, cJSON *result)
{
    const double n = (double)shared->n;
    const ml_summary d = ml_summarize(shared->differences, shared->n);
    const ml_line trend = ml_fit_line(shared->means, shared->differences, shared->n);
    const ml_test trend_test = ml_t_test(trend.slope, trend.slope_error, n - 2);
    double squares = 0;

    for (size_t i = 0; i < shared->n; i++)
        squares += shared->differences[i] * shared->differences[i];
    cJSON_AddNumberToObject(result, "rmse", sqrt(squares / n));
    cJSON_AddNumberToObject(result, "bias", d.mean);
    cJSON_AddNumberToObject(result, "bias_ci95", d.ci95);
    cJSON_AddNumberToObject(result, "loa_low", d.mean - 1.96 * d.sd);
    cJSON_AddNumberToObject(result, "loa_high", d.mean + 1.96 * d.sd);
    cJSON_AddNumberToObject(result, "loa_ci95",
                            ml_t_95(n - 1) * d.sd * sqrt(1 / n + 1.96 * 1.96 / (2 * (n - 1))));
    cJSON_AddNumberToObject(result, "ba_slope", trend.slope);
    cJSON_AddNumberToObject(result, "ba_slope_ci95", trend_test.ci95);
    cJSON_AddNumberToObject(result, "ba_slope_p", trend_test.p);
    cJSON_AddNumberToObject(result, "ba_intercept", trend.intercept);
    cJSON_AddNumberToObject(result, "paired_p", ml_paired_test(shared->differences, shared->n).p);
    cJSON_AddNumberToObject(
        result, "welch_p",
        ml_welch_test(ml_summarize(shared->a, shared->n), ml_summarize(shared->b, shared->n)).p);
}

ml_status ml_compare(const ml_opinions *a, const ml_opinions *b, cJSON *result, ml_error *err)
{
    ml_matching matching = ml_match_names(&a->names, &b->names);
    const size_t n = (size_t)matching.count;

    if (n == 0) {
        free(matching.partners);
        return ml_fail(err, ML_INVALID,
                       "the studies have no stimulus in common: A has names such as \"%s\", and B "
                       "such as \"%s\"",
                       a->names.items[0], b->names.items[0]);
    }
    double *columns = ml_alloc(4 * n, sizeof *columns);
    shared_stimuli shared = { .a = columns,
                              .b = columns + n,
                              .differences = columns + 2 * n,
                              .means = columns + 3 * n,
                              .condition_of = ml_alloc(n, sizeof(int)) };
    cJSON *stimuli = cJSON_CreateArray();

    join(a, b, matching.partners, &shared, stimuli);
    cJSON_AddNumberToObject(result, "n", (double)n);
    add_correlations(&shared, result);
    add_differences(&shared, result);
    cJSON_AddItemToObject(result, "stimuli", stimuli);
    add_conditions(&shared, cJSON_AddArrayToObject(result, "conditions"));
    ml_report_matching(&matching, &a->names, &b->names, (const char *[]){ "a", "b" },
                       (const char *[]){ "A", "B" }, result);
    ml_names_free(&shared.conditions);
    free(shared.condition_of);
    free(columns);
    free(matching.partners);
    return ML_OK;
}
