/* The analysis of votes on a scale. */
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/random.h"
#include "studies/stats/conditions.h"
#include "studies/stats/rater_model.h"
#include "studies/stats/reliability.h"
#include "studies/stats/screening.h"

typedef struct {
    const ml_ratings *ratings;
    const ml_analysis_settings *settings;
    cJSON *result, *notes;
    ml_vote_scale scale;
    bool *rejected;
    ml_groups by_stimulus; /* of the raters who count */
    ml_rater_model model;
} analysis;

/* Returns how many raters count. */
static int screen(analysis *a)
{
    const ml_names *raters = &a->ratings->raters;
    double threshold;
    ml_verdict *verdicts = ml_screen(a->ratings, &a->by_stimulus, a->settings->screening,
                                     a->settings->mct, &threshold);
    cJSON *rows = ml_json_get(a->result, "raters");
    int rejections = 0;

    for (int r = 0; r < raters->count; r++) {
        cJSON *row = ml_json_add_row(rows);
        cJSON_AddStringToObject(row, "name", raters->items[r]);
        cJSON_AddNumberToObject(row, "n", (double)verdicts[r].votes);
        cJSON_AddItemToObject(row, "reasons", ml_screening_names(verdicts[r].rejected_by));
        cJSON_AddItemToObject(row, "explanations", ml_verdict_explain(&verdicts[r], threshold));
        rejections += a->rejected[r] =
            ml_decide_on_rater(a->settings, verdicts[r].rejected_by, row);
        cJSON_AddNumberToObject(row, "pearson", verdicts[r].pearson);
        cJSON_AddNumberToObject(row, "bt500_p", (double)verdicts[r].far_above);
        cJSON_AddNumberToObject(row, "bt500_q", (double)verdicts[r].far_below);
    }
    if (a->settings->screening & ML_SCREEN_CORRELATION) {
        cJSON_AddNumberToObject(ml_json_get(a->result, "settings"), "mct", a->settings->mct);
        cJSON_AddNumberToObject(a->result, "correlation_threshold", threshold);
    }
    if (3 * rejections > raters->count)
        ml_json_add_note(a->notes, "many_rejected",
                         "%d of %d raters are rejected; the rules may not suit this study",
                         rejections, raters->count);
    free(verdicts);
    return raters->count - rejections;
}

static void fit_model(analysis *a)
{
    const int raters = a->ratings->raters.count;

    a->model = ml_model_p913(&a->by_stimulus, raters);
    if (a->settings->model == ML_MODEL_P910) {
        const double floor = ml_scale_rounding_noise(&a->scale);
        ml_model_p910(&a->by_stimulus, raters, floor, &a->model);
        cJSON_AddNumberToObject(ml_json_get(a->result, "settings"), "inconsistency_floor", floor);
        cJSON_AddNumberToObject(a->result, "rounds", a->model.rounds);
        cJSON_AddBoolToObject(a->result, "converged", a->model.converged);
    }
    if (!a->model.converged)
        ml_json_add_note(a->notes, "not_converged",
                         "the P.910 model had not settled after %d rounds; the raters have too few "
                         "stimuli in common",
                         ML_P910_MAX_ROUNDS);
    ml_model_describe_others(a->ratings, a->rejected, &a->model);
}

/* sqrt(n / chi-square quantile); many raters have the same n. */
static double inconsistency_factor(size_t n, bool upper, double kept[][2], size_t kept_count)
{
    double unkept = 0, *factor = n < kept_count ? &kept[n][upper] : &unkept;

    if (*factor == 0)
        *factor = sqrt((double)n / gsl_cdf_chisq_Pinv(upper ? 0.025 : 0.975, (double)n));
    return *factor;
}

static void describe_raters(const analysis *a)
{
    enum { KEPT = 512 };
    const cJSON *rows = ml_json_get(a->result, "raters");
    double factors[KEPT][2] = { { 0 } };
    cJSON *row;
    int r = 0;

    cJSON_ArrayForEach (row, rows) {
        const double n = ml_json_number(row, "n"), noise = a->model.inconsistency[r];
        cJSON_AddNumberToObject(row, "bias", a->model.bias[r++]);
        cJSON_AddNumberToObject(row, "inconsistency", noise);
        if (a->settings->model != ML_MODEL_P910) continue;
        const double measured = n < 2 ? NAN : noise;
        cJSON_AddNumberToObject(row, "bias_ci95", ML_Z_95 * measured / sqrt(n));
        cJSON_AddNumberToObject(row, "inconsistency_low",
                                measured * inconsistency_factor((size_t)n, false, factors, KEPT));
        cJSON_AddNumberToObject(row, "inconsistency_high",
                                measured * inconsistency_factor((size_t)n, true, factors, KEPT));
    }
}

static double bias_to_remove(const analysis *a, int rater)
{
    return a->settings->model == ML_MODEL_MOS ? 0 : a->model.bias[rater];
}

static ml_summary summarize_stimulus(const analysis *a, int stimulus, double *scratch)
{
    const ml_vote *votes = a->by_stimulus.votes + a->by_stimulus.starts[stimulus];
    const size_t n = ml_group_size(&a->by_stimulus, stimulus);

    for (size_t i = 0; i < n; i++)
        scratch[i] = votes[i].score - bias_to_remove(a, votes[i].rater);
    ml_summary summary = ml_summarize(scratch, n);
    if (a->settings->model == ML_MODEL_P910) {
        summary.mean = a->model.quality[stimulus];
        summary.ci95 = n < 2 ? NAN : ML_Z_95 * a->model.spread[stimulus] / sqrt((double)n);
    }
    return summary;
}

/* A few differences of whole votes are often all equal by chance, and an interval of no width never
 * holds the truth. They get that of the least spread that votes can show: one of them a step off.
 */
static ml_summary summarize_differences(const analysis *a, const ml_groups *differences,
                                        int stimulus)
{
    ml_summary summary =
        ml_summarize(ml_group_scores(differences, stimulus), ml_group_size(differences, stimulus));

    if (summary.sd == 0 && a->scale.categories && !a->ratings->labels[stimulus].reference)
        summary.ci95 = ml_t_95((double)summary.n - 1) / (double)summary.n;
    return summary;
}

static void add_stimuli(const analysis *a, const ml_ratings *differential)
{
    ml_groups differences = ml_group_votes(differential, ML_BY_STIMULUS, NULL);
    double *scratch = ml_alloc(a->ratings->vote_count, sizeof *scratch);
    cJSON *rows = ml_json_get(a->result, "stimuli");
    int unrated = 0, rated_once = 0;

    for (int s = 0; s < a->by_stimulus.count; s++) {
        const ml_summary summary = summarize_stimulus(a, s, scratch);
        cJSON *row = ml_add_stimulus_row(a->ratings, s, rows);
        ml_add_scores(row, summary, summarize_differences(a, &differences, s));
        ml_add_counts(row, &a->scale, &a->by_stimulus, s);
        unrated += summary.n == 0;
        rated_once += summary.n == 1;
    }
    if (unrated)
        ml_json_add_note(a->notes, "no_votes",
                         "stimuli with no vote that counts, and so no MOS: %d", unrated);
    if (rated_once)
        ml_json_add_note(a->notes, "one_vote",
                         "stimuli with one vote, and so no SD or interval: %d", rated_once);
    ml_groups_free(&differences);
    free(scratch);
}

/* The same ratings with other votes, which the caller frees: each less its rater's vote on the
 * content's reference, plus `offset`. */
static ml_ratings differential_votes(const analysis *a, double offset)
{
    const ml_stimulus_labels *labels = a->ratings->labels;
    ml_groups by_content = ml_group_votes(a->ratings, ML_BY_CONTENT, a->rejected);
    ml_ratings differential = *a->ratings;

    differential.votes = ml_alloc(by_content.starts[by_content.count], sizeof(ml_vote));
    differential.vote_count = 0;
    for (int content = 0; content < by_content.count; content++) {
        for (size_t at = by_content.starts[content], run; at < by_content.starts[content + 1];
             at += run) {
            const ml_vote *votes = by_content.votes + at;
            double sum = 0, count = 0;
            run = ml_group_run(&by_content, content, at);
            for (size_t i = 0; i < run; i++) {
                sum += labels[votes[i].stimulus].reference ? votes[i].score : 0;
                count += labels[votes[i].stimulus].reference;
            }
            for (size_t i = 0; i < run && count > 0; i++) {
                ml_vote *vote = &differential.votes[differential.vote_count++];
                *vote = votes[i];
                vote->score =
                    labels[vote->stimulus].reference ? offset : vote->score - sum / count + offset;
            }
        }
    }
    ml_groups_free(&by_content);
    return differential;
}

static void note_unequal_contents(const ml_ratings *ratings, cJSON *notes)
{
    /* Sums of hashes are equal for equal lists of contents, in any order. */
    uint64_t *contents = ml_alloc((size_t)ratings->conditions.count, sizeof *contents);
    int other = 1;

    for (const ml_stimulus_labels *labels = ratings->labels;
         labels < ratings->labels + ratings->stimuli.count; labels++)
        if (labels->condition != ML_NONE && labels->content != ML_NONE)
            contents[labels->condition] += ml_hash((uint64_t)labels->content + 1);
    while (other < ratings->conditions.count && contents[other] == contents[0])
        other++;
    if (other < ratings->conditions.count)
        ml_json_add_note(notes, "unbalanced",
                         "conditions such as \"%s\" and \"%s\" were shown on different contents, "
                         "so their scores differ for that reason too",
                         ratings->conditions.items[0], ratings->conditions.items[other]);
    free(contents);
}

static void add_scores(const analysis *a)
{
    /* On a scale of comparisons, 0 already means "as good as the reference". */
    const bool compares = a->scale.ends.low == -a->scale.ends.high;
    const double offset = a->scale.known && !compares ? a->scale.ends.high : 0;
    ml_ratings differential = differential_votes(a, offset);
    const ml_panel panel = { .ratings = a->ratings,
                             .differential = &differential,
                             .scale = &a->scale,
                             .rejected = a->rejected,
                             .bias = a->settings->model == ML_MODEL_MOS ? NULL : a->model.bias,
                             .weights =
                                 a->settings->model == ML_MODEL_P910 ? a->model.weights : NULL };

    if (differential.vote_count)
        cJSON_AddNumberToObject(ml_json_get(a->result, "settings"), "dmos_offset", offset);
    add_stimuli(a, &differential);
    ml_add_groups(&panel, ML_BY_CONDITION, ml_json_get(a->result, "conditions"));
    ml_add_groups(&panel, ML_BY_CONTENT, ml_json_get(a->result, "contents"));
    if (ml_conditions_can_be_tested(a->ratings->conditions.count, a->notes))
        ml_add_differences(&panel, ml_json_get(a->result, "differences"));
    note_unequal_contents(a->ratings, a->notes);
    free(differential.votes);
}

ml_status ml_analyze_votes(const ml_ratings *ratings, const ml_analysis_settings *settings,
                           cJSON *result, ml_error *err)
{
    analysis a = { .ratings = ratings,
                   .settings = settings,
                   .result = result,
                   .notes = ml_json_get(result, "notes") };

    ML_TRY(ml_scale_of_votes(ratings, settings->scale, &a.scale, a.notes, err));
    ml_scale_to_json(&a.scale, ml_json_get(result, "scale")
                                   ? ml_json_get(result, "scale")
                                   : cJSON_AddObjectToObject(result, "scale"));
    a.rejected = ml_alloc((size_t)ratings->raters.count, sizeof *a.rejected);
    a.by_stimulus = ml_group_votes(ratings, ML_BY_STIMULUS, NULL);
    const int counted = screen(&a);
    ml_groups_leave_out(&a.by_stimulus, a.rejected);
    fit_model(&a);
    describe_raters(&a);
    add_scores(&a);
    const ml_reliability_input input = { &a.by_stimulus, &a.scale, a.rejected,
                                         ratings->raters.count, counted };
    ml_add_reliability(&input, settings, cJSON_AddObjectToObject(result, "reliability"), a.notes);

    ml_rater_model_free(&a.model);
    ml_groups_free(&a.by_stimulus);
    free(a.rejected);
    return ML_OK;
}
