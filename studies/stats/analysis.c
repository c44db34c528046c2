#include "studies/stats/analysis.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/stats/screening.h"
#include "studies/stats/summary.h"

const char *const ml_model_names[] = { "mos", "p913", "p910", "bt", "thurstone", NULL };

static bool fails_checks(const ml_analysis_settings *settings, cJSON *row)
{
    const cJSON *rater, *flags = NULL, *flag;
    bool failed = false;

    cJSON_ArrayForEach (rater, settings->flagged)
        if (strcmp(ml_json_string(rater, "name"), ml_json_string(row, "name")) == 0)
            flags = ml_json_get(rater, "flags");
    cJSON_ArrayForEach (flag, flags) {
        const char *check = ml_json_string(flag, "check");
        if (!(settings->screening & ml_screen_by((ml_check)ml_text_find(check, ml_check_names))))
            continue;
        cJSON_AddItemToArray(ml_json_get(row, "reasons"), cJSON_CreateString(check));
        cJSON_AddItemToArray(ml_json_get(row, "explanations"),
                             cJSON_CreateString(ml_json_string(flag, "message")));
        failed = true;
    }
    return failed;
}

bool ml_decide_on_rater(const ml_analysis_settings *settings, bool rejected_by_rules, cJSON *row)
{
    const cJSON *overrule, *last = NULL;

    rejected_by_rules |= fails_checks(settings, row);
    cJSON_ArrayForEach (overrule, settings->overrules)
        if (strcmp(ml_json_string(overrule, "rater"), ml_json_string(row, "name")) == 0)
            last = overrule;
    const bool rejected =
        last ? strcmp(ml_json_string(last, "decision"), "reject") == 0 : rejected_by_rules;
    cJSON_AddBoolToObject(row, "rejected", rejected);
    cJSON_AddBoolToObject(row, "overruled", rejected != rejected_by_rules);
    if (rejected == rejected_by_rules) return rejected;

    char *sentence = ml_format("%s by the experimenter: %s", rejected ? "Rejected" : "Kept",
                               ml_json_string(last, "reason"));
    cJSON_AddItemToArray(ml_json_get(row, "explanations"), cJSON_CreateString(sentence));
    if (rejected)
        cJSON_AddItemToArray(ml_json_get(row, "reasons"), cJSON_CreateString("experimenter"));
    free(sentence);
    return rejected;
}

cJSON *ml_add_stimulus_row(const ml_ratings *ratings, int stimulus, cJSON *rows)
{
    const ml_stimulus_labels *labels = &ratings->labels[stimulus];
    cJSON *row = ml_json_add_row(rows);

    cJSON_AddStringToObject(row, "name", ratings->stimuli.items[stimulus]);
    ml_json_add_string(row, "content", ml_names_at(&ratings->contents, labels->content));
    ml_json_add_string(row, "condition", ml_names_at(&ratings->conditions, labels->condition));
    cJSON_AddBoolToObject(row, "reference", labels->reference);
    return row;
}

bool ml_conditions_can_be_tested(int count, cJSON *notes)
{
    if (count > ML_MAX_TESTED_CONDITIONS)
        ml_json_add_note(notes, "too_many_conditions",
                         "%d conditions are not tested against each other; the limit is %d", count,
                         ML_MAX_TESTED_CONDITIONS);
    return count <= ML_MAX_TESTED_CONDITIONS;
}

/* With no raters to take them over, these means and intervals are over the stimuli. */
static void add_averaged_groups(const ml_ratings *ratings, bool by_condition, cJSON *rows)
{
    const ml_names *names = by_condition ? &ratings->conditions : &ratings->contents;
    double *values = ml_alloc((size_t)ratings->stimuli.count, sizeof *values);

    for (int group = 0; group < names->count; group++) {
        cJSON *row = ml_json_add_row(rows);
        cJSON_AddStringToObject(row, "name", names->items[group]);
        for (int differential = 0; differential <= 1; differential++) {
            size_t n = 0;
            for (int s = 0; s < ratings->stimuli.count; s++) {
                values[n] = differential ? ratings->averages[s].dmos : ratings->averages[s].mos;
                n += !isnan(values[n]) && group == (by_condition ? ratings->labels[s].condition
                                                                 : ratings->labels[s].content);
            }
            const ml_summary summary = ml_summarize(values, n);
            cJSON_AddNumberToObject(row, differential ? "dmos_n" : "n", n ? (double)n : NAN);
            cJSON_AddNumberToObject(row, differential ? "dmos" : "mos", summary.mean);
            cJSON_AddNumberToObject(row, differential ? "dmos_ci95" : "ci95", summary.ci95);
        }
    }
    free(values);
}

static void analyze_averages(const ml_ratings *ratings, cJSON *result)
{
    for (int s = 0; s < ratings->stimuli.count; s++) {
        const ml_average *given = &ratings->averages[s];
        cJSON *row = ml_add_stimulus_row(ratings, s, ml_json_get(result, "stimuli"));
        cJSON_AddNumberToObject(row, "n", given->n);
        cJSON_AddNumberToObject(row, "mos", given->mos);
        cJSON_AddNumberToObject(row, "sd", given->sd);
        cJSON_AddNumberToObject(
            row, "ci95",
            isnan(given->ci95) ? ml_t_95(given->n - 1) * given->sd / sqrt(given->n) : given->ci95);
        cJSON_AddNumberToObject(row, "dmos", given->dmos);
        cJSON_AddNumberToObject(row, "dmos_ci95", given->dmos_ci95);
    }
    add_averaged_groups(ratings, true, ml_json_get(result, "conditions"));
    add_averaged_groups(ratings, false, ml_json_get(result, "contents"));
}

static ml_status fit_settings_to(const ml_ratings *ratings, ml_analysis_settings *settings,
                                 cJSON *notes, ml_error *err)
{
    const bool paired = ratings->layout == ML_LAYOUT_PAIRED,
               averaged = ratings->layout == ML_LAYOUT_AVERAGED;
    const cJSON *overrule;

    if (settings->model == ML_MODEL_USUAL) settings->model = paired ? ML_MODEL_BT : ML_MODEL_MOS;
    if (averaged && (settings->screening || settings->model != ML_MODEL_MOS)) {
        ml_json_add_note(notes, "averaged",
                         "scores that are already averaged cannot be screened or modelled");
        settings->model = ML_MODEL_MOS;
    }
    if (!settings->flagged && settings->screening & ~ML_SCREEN_BY_VOTES)
        return ml_fail(err, ML_INVALID,
                       "a file has no record of gold items and other checks; analyze the study");
    if (paired && settings->screening & ML_SCREEN_BY_VOTES)
        ml_json_add_note(notes, "not_screened",
                         "the rules that go by votes do not apply to paired comparisons");
    if (paired || averaged) settings->screening &= ~ML_SCREEN_BY_VOTES;
    if (paired != (settings->model >= ML_MODEL_BT))
        return ml_fail(err, ML_INVALID, "the model %s does not fit %s",
                       ml_model_names[settings->model],
                       paired ? "paired comparisons; use bt or thurstone"
                              : "votes on a scale; it needs the columns a, b and winner");
    cJSON_ArrayForEach (overrule, settings->overrules) {
        if (ml_names_find(&ratings->raters, ml_json_string(overrule, "rater")) != ML_NONE) continue;
        ml_error_unknown(err, "rater", ml_json_string(overrule, "rater"),
                         ml_names_list(&ratings->raters));
        return ML_INVALID;
    }
    return ML_OK;
}

ml_status ml_analyze(const ml_ratings *ratings, const ml_analysis_settings *given, cJSON *result,
                     ml_error *err)
{
    static const char *const tables[] = { "stimuli", "conditions", "contents", "raters",
                                          "differences" };
    cJSON *notes = ml_json_get(result, "notes");
    ml_analysis_settings settings = *given;

    ML_TRY(fit_settings_to(ratings, &settings, notes, err));
    if (ratings->simulated)
        ml_json_add_note(notes, "simulated", "these votes are simulated: no person gave them");
    cJSON_AddBoolToObject(result, "simulated", ratings->simulated);
    cJSON_AddStringToObject(result, "layout", ml_layout_names[ratings->layout]);
    cJSON_AddNumberToObject(result, "votes", (double)(ratings->vote_count + ratings->choice_count));
    cJSON *record = cJSON_AddObjectToObject(result, "settings");
    cJSON_AddStringToObject(record, "model", ml_model_names[settings.model]);
    cJSON_AddItemToObject(record, "screening", ml_screening_names(settings.screening));
    cJSON_AddItemToObject(record, "overrules",
                          settings.overrules ? cJSON_Duplicate(settings.overrules, true)
                                             : cJSON_CreateArray());
    cJSON_AddNumberToObject(record, "seed", (double)settings.seed);
    for (size_t i = 0; i < ML_COUNT(tables); i++)
        cJSON_AddArrayToObject(result, tables[i]);

    if (ratings->layout == ML_LAYOUT_PAIRED)
        return ml_analyze_pairs(ratings, &settings, result, err);
    if (ratings->layout != ML_LAYOUT_AVERAGED)
        return ml_analyze_votes(ratings, &settings, result, err);
    analyze_averages(ratings, result);
    return ML_OK;
}
