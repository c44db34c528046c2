/* The analysis of paired comparisons: a scale for each content, and one for all together. */
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/random.h"
#include "studies/stats/analysis.h"
#include "studies/stats/paired_scale.h"
#include "studies/stats/significance.h"

/* One just-objectionable difference is a preference of 75%. */
#define JOD_PER_UNIT 1.4826

typedef struct {
    const ml_ratings *ratings;
    const ml_analysis_settings *settings;
    cJSON *result, *notes;
    ml_choice *choices; /* of the raters who count */
    size_t count;
    bool items_recur; /* in several contents */
} analysis;

static void keep_counted_raters(analysis *a)
{
    const ml_ratings *ratings = a->ratings;
    double *choices_of = ml_alloc((size_t)ratings->raters.count, sizeof(double));
    bool *rejected = ml_alloc((size_t)ratings->raters.count, sizeof(bool));

    for (size_t i = 0; i < ratings->choice_count; i++)
        choices_of[ratings->choices[i].rater]++;
    for (int r = 0; r < ratings->raters.count; r++) {
        cJSON *row = ml_json_add_row(ml_json_get(a->result, "raters"));
        cJSON_AddStringToObject(row, "name", ratings->raters.items[r]);
        cJSON_AddNumberToObject(row, "n", choices_of[r]);
        cJSON_AddArrayToObject(row, "reasons");
        cJSON_AddArrayToObject(row, "explanations");
        rejected[r] = ml_decide_on_rater(a->settings, false, row);
        cJSON_AddNullToObject(row, "bias");
        cJSON_AddNullToObject(row, "inconsistency");
    }
    a->choices = ml_alloc(ratings->choice_count, sizeof *a->choices);
    for (size_t i = 0; i < ratings->choice_count; i++)
        if (!rejected[ratings->choices[i].rater]) a->choices[a->count++] = ratings->choices[i];
    free(choices_of);
    free(rejected);
}

static int by_rater(const void *left, const void *right)
{
    const ml_choice *a = left, *b = right;
    return a->rater != b->rater     ? a->rater - b->rater
           : a->winner != b->winner ? a->winner - b->winner
                                    : a->loser - b->loser;
}

static int by_content(const void *left, const void *right)
{
    const ml_choice *a = left, *b = right;
    return a->content != b->content ? a->content - b->content : by_rater(left, right);
}

static bool items_recur(const analysis *a)
{
    int *content_of =
        ml_alloc((size_t)a->ratings->conditions.count, sizeof(int)); /* + 2; 0: unseen */
    bool recur = false;

    for (const ml_choice *choice = a->choices; choice < a->choices + a->count; choice++) {
        const int items[] = { choice->winner, choice->loser };
        for (size_t i = 0; i < ML_COUNT(items); i++) {
            recur |= content_of[items[i]] && content_of[items[i]] != choice->content + 2;
            content_of[items[i]] = choice->content + 2;
        }
    }
    free(content_of);
    return recur;
}

static void add_estimate(const analysis *a, const ml_paired_scale *scale, int item, cJSON *row)
{
    const bool known = scale->scores != NULL;

    cJSON_AddNumberToObject(row, "n", known ? scale->comparisons[item] : NAN);
    cJSON_AddNumberToObject(row, "wins", known ? scale->wins[item] : NAN);
    cJSON_AddNumberToObject(row, "mos", known ? scale->scores[item] : NAN);
    cJSON_AddNumberToObject(row, "se", known ? scale->errors[item] : NAN);
    cJSON_AddNumberToObject(row, "ci95",
                            known ? (scale->highs[item] - scale->lows[item]) / 2 : NAN);
    cJSON_AddNumberToObject(row, "ci_low", known ? scale->lows[item] : NAN);
    cJSON_AddNumberToObject(row, "ci_high", known ? scale->highs[item] : NAN);
    if (a->settings->model == ML_MODEL_THURSTONE)
        cJSON_AddNumberToObject(row, "jod", known ? JOD_PER_UNIT * scale->scores[item] : NAN);
    cJSON_AddNullToObject(row, "sd");
    cJSON_AddNullToObject(row, "dmos");
}

static void explain_no_scale(const ml_paired_scale *scale, const char *where, ml_error *err)
{
    enum { SHOWN = 4 };
    ml_buffer groups = { 0 };

    for (int group = 0; group < ML_MIN(scale->groups, SHOWN); group++) {
        ml_buffer_puts(&groups, group ? "; " : "");
        for (int item = 0, shown = 0; item < scale->items.count && shown <= SHOWN; item++)
            if (scale->group_of_item[item] == group && ++shown)
                ml_buffer_printf(&groups, "%s%.60s", shown > 1 ? ", " : "",
                                 shown > SHOWN ? "..." : scale->items.items[item]);
    }
    if (scale->groups == 1)
        ml_error_set(err, "%s: %d items are more than the limit of %d on one scale", where,
                     scale->items.count, ML_MAX_SCALED_ITEMS);
    else
        ml_error_set(err,
                     "%s: the comparisons are not connected, so there is no common scale; these %d "
                     "groups were never compared with each other: %s",
                     where, scale->groups, groups.data);
    ml_buffer_free(&groups);
}

/* `err` says why, if the scale has no scores. */
static ml_paired_scale scale_with_notes(const analysis *a, const ml_choice *choices, size_t count,
                                        const char *content, ml_error *err)
{
    char *where = content ? ml_format("content \"%s\"", content) : ml_strdup("all items");
    ml_paired_scale scale = ml_scale_choices(choices, count, &a->ratings->conditions,
                                             a->settings->model == ML_MODEL_THURSTONE,
                                             a->settings->seed ^ ml_hash_text(where));

    if (!scale.scores) {
        explain_no_scale(&scale, where, err);
        ml_json_add_note(a->notes, "not_connected", "%s", err->message);
    } else if (!scale.by_rater) {
        ml_json_add_note(
            a->notes, "few_raters",
            "%s: with fewer than %d raters, the intervals treat all choices as independent", where,
            ML_FEWEST_RATERS_TO_RESAMPLE);
    }
    if (scale.prior)
        ml_json_add_note(a->notes, "prior",
                         "%s: some items always won or always lost; one undecided comparison for "
                         "each item keeps the scale finite, and understates those distances",
                         where);
    free(where);
    return scale;
}

static void add_conditions(const analysis *a, const ml_paired_scale *scale)
{
    const int items = scale->items.count;
    const bool tested = scale->scores && ml_conditions_can_be_tested(items, a->notes);
    cJSON *differences = ml_json_get(a->result, "differences");
    double gaps[ML_RESAMPLES];

    for (int first = 0; first < items; first++) {
        cJSON *row = ml_json_add_row(ml_json_get(a->result, "conditions"));
        cJSON_AddStringToObject(row, "name", scale->items.items[first]);
        add_estimate(a, scale, first, row);
        for (int second = first + 1; tested && second < items; second++) {
            for (int round = 0; round < ML_RESAMPLES; round++)
                gaps[round] = scale->resampled[round * items + first] -
                              scale->resampled[round * items + second];
            double error = ml_summarize(gaps, ML_RESAMPLES).sd * sqrt(1 + 1 / scale->degrees);
            if (scale->prior ||
                error < 1e-6) /* unanimous choices again: assume the worst covariance */
                error = fmax(error, scale->errors[first] + scale->errors[second]);
            cJSON *test = ml_json_add_row(differences);
            cJSON_AddStringToObject(test, "a", scale->items.items[first]);
            cJSON_AddStringToObject(test, "b", scale->items.items[second]);
            cJSON_AddStringToObject(test, "test", "bootstrap");
            ml_test_to_json(ml_t_test(scale->scores[first] - scale->scores[second],
                                      scale->degrees ? error : NAN, scale->degrees),
                            test);
        }
    }
    ml_holm(differences);
}

/* A study has its own names for the items of a content. */
static const char *stimulus_name(const ml_ratings *ratings, int content, const char *item)
{
    const int condition = ml_names_find(&ratings->conditions, item);

    for (int s = 0; s < ratings->stimuli.count; s++)
        if (ratings->labels[s].content == content && ratings->labels[s].condition == condition)
            return ratings->stimuli.items[s];
    return NULL;
}

/* Returns whether the content has a scale. */
static bool add_content(const analysis *a, const ml_choice *choices, size_t count, ml_error *err)
{
    const char *content = ml_names_at(&a->ratings->contents, choices->content);
    ml_paired_scale scale = scale_with_notes(a, choices, count, content, err);
    const bool scaled = scale.scores != NULL;

    for (int item = 0; item < scale.items.count; item++) {
        const char *own = scale.items.items[item];
        const char *given = stimulus_name(a->ratings, choices->content, own);
        char *name = !given && a->items_recur && content ? ml_format("%s/%s", content, own)
                                                         : ml_strdup(given ? given : own);
        cJSON *row = ml_json_add_row(ml_json_get(a->result, "stimuli"));
        cJSON_AddStringToObject(row, "name", name);
        ml_json_add_string(row, "content", content);
        cJSON_AddStringToObject(row, "condition", own);
        add_estimate(a, &scale, item, row);
        free(name);
    }
    if (count == a->count) add_conditions(a, &scale);
    ml_paired_scale_free(&scale);
    return scaled;
}

ml_status ml_analyze_pairs(const ml_ratings *ratings, const ml_analysis_settings *settings,
                           cJSON *result, ml_error *err)
{
    analysis a = { .ratings = ratings,
                   .settings = settings,
                   .result = result,
                   .notes = ml_json_get(result, "notes") };
    bool any_scale = false;

    ml_error_set(err, "every rater is rejected, so no comparison is left");
    cJSON_AddNumberToObject(ml_json_get(result, "settings"), "resamples", ML_RESAMPLES);
    keep_counted_raters(&a);
    a.items_recur = items_recur(&a);
    qsort(a.choices, a.count, sizeof *a.choices, by_content);
    for (size_t start = 0, end = 0; start < a.count; start = end) {
        while (end < a.count && a.choices[end].content == a.choices[start].content)
            end++;
        any_scale |= add_content(&a, a.choices + start, end - start, err);
    }
    if (a.items_recur) {
        qsort(a.choices, a.count, sizeof *a.choices, by_rater);
        ml_paired_scale pooled = scale_with_notes(&a, a.choices, a.count, NULL, err);
        any_scale |= pooled.scores != NULL;
        add_conditions(&a, &pooled);
        ml_paired_scale_free(&pooled);
    }
    free(a.choices);
    return any_scale ? ML_OK : ML_INVALID;
}
