#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/report/methods.h"
#include "src/service/sources.h"
#include "src/store/analyses.h"
#include "studies/stats/agreement.h"
#include "studies/stats/validation.h"

/* An analysis that another result builds on. */
typedef struct {
    cJSON *analysis;
    ml_opinions opinions;
} basis;

static void copy_member(cJSON *to, const char *key, const cJSON *from, const char *from_key)
{
    if (ml_json_get(from, from_key))
        ml_json_set(to, key, cJSON_Duplicate(ml_json_get(from, from_key), true));
}

/* Notes that only qualify figures which this result does not use are not passed on. */
static void pass_on_notes(const cJSON *analysis, const char *name, cJSON *result)
{
    static const char *const unused[] = { "no_reliability", "too_many_conditions", "unbalanced",
                                          NULL };
    const cJSON *notes = ml_json_get(analysis, "notes"), *note;

    cJSON_ArrayForEach (note, notes)
        if (ml_text_find(ml_json_string(note, "code"), unused) < 0)
            ml_json_add_note(ml_json_get(result, "notes"), ml_json_string(note, "code"), "%s: %s",
                             name, ml_json_string(note, "message"));
}

static ml_status take_basis(const ml_context *context, int index, basis *b, cJSON *result,
                            ml_error *err)
{
    b->analysis = cJSON_CreateObject();
    ML_TRY(ml_source_analysis(context, index, false, b->analysis, err));
    cJSON *input = cJSON_Duplicate(ml_json_get(b->analysis, "inputs")->child, true);
    const bool simulated =
        ml_json_flag(result, "simulated") || ml_json_flag(b->analysis, "simulated");

    cJSON_AddItemToArray(ml_json_get(result, "inputs"), input);
    copy_member(input, "analysis", b->analysis, "id");
    copy_member(input, "simulated", b->analysis, "simulated");
    copy_member(input, "settings", b->analysis, "settings");
    char *methods = ml_methods_of_scores(b->analysis);
    cJSON_AddStringToObject(input, "methods", methods);
    free(methods);
    ml_json_set(result, "simulated", cJSON_CreateBool(simulated));
    pass_on_notes(b->analysis, ml_json_string(input, "name"), result);
    /* Against itself, a reference has neither a DMOS nor a score of ours that says anything. */
    const bool with_references = !context->differential && context->request->sources[1].name;
    if (ml_opinions_of(b->analysis, context->differential, with_references, &b->opinions, err) ==
        ML_OK)
        return ML_OK;
    ml_error_locate(err, "%s", context->request->sources[index].name);
    return ML_INVALID;
}

static ml_status take_scores(const ml_context *context, const basis *b, ml_objective *objective,
                             cJSON *result, ml_error *err)
{
    const char *file = context->request->sources[1].name,
               *study = ml_json_string(b->analysis, "study");
    cJSON *notes = ml_json_get(result, "notes");
    ml_buffer text = { 0 };

    if (!file && !study)
        return ml_fail(err, ML_USAGE,
                       "name a table of scores; only a study's stimuli can be scored here");
    if (!file && ml_json_flag(result, "simulated"))
        ml_json_add_note(
            notes, "circular",
            "simulated raters follow SSIM, so these figures say nothing about the metrics");
    if (!file && ml_json_get(b->analysis, "id"))
        ML_TRY(ml_store_check_analysed(context->store, (int64_t)ml_json_number(b->analysis, "id"),
                                       study, err));
    if (!file) return ml_study_scores(context, study, objective, notes, err);
    if (ml_json_get(context->request->options, "metrics"))
        return ml_fail(err, ML_USAGE,
                       "--metrics is for scoring a study; a table of scores brings its own");
    ML_TRY(ml_source_text(context, 1, &text, ml_json_add_row(ml_json_get(result, "inputs")), notes,
                          err));
    return ml_objective_parse(file, &text, &b->opinions.names, objective, notes, err);
}

static ml_status build_on(const ml_context *context, basis *bases, ml_objective *objective,
                          cJSON *result, ml_error *err)
{
    ml_result_begin(result, context->request->kind);
    cJSON *settings = cJSON_AddObjectToObject(result, "settings");
    cJSON_AddStringToObject(settings, "against", context->differential ? "dmos" : "mos");
    ML_TRY(take_basis(context, 0, &bases[0], result, err));
    if (strcmp(context->request->kind, "compare") == 0) {
        ML_TRY(take_basis(context, 1, &bases[1], result, err));
        ML_TRY(ml_compare(&bases[0].opinions, &bases[1].opinions, result, err));
    } else {
        cJSON_AddStringToObject(settings, "fit", ml_fit_names[context->fit]);
        ML_TRY(take_scores(context, &bases[0], objective, result, err));
        ml_correlate(&bases[0].opinions, objective, context->fit, result);
    }
    return ml_result_finish(context, context->request->keep, result, err);
}

ml_status ml_evaluate(ml_store *store, const ml_evaluation *evaluation, cJSON *result,
                      ml_error *err)
{
    ml_buffer files[ML_COUNT(evaluation->sources)] = { { 0 } };
    ml_context context = { .store = store, .request = evaluation, .files = files };
    basis bases[ML_COUNT(files)] = { { 0 } };
    ml_objective objective = { 0 };
    ml_status status = ml_context_read_options(&context, err);

    if (status == ML_OK)
        status = strcmp(evaluation->kind, "analyze") == 0
                     ? ml_source_analysis(&context, 0, true, result, err)
                     : build_on(&context, bases, &objective, result, err);
    for (size_t i = 0; i < ML_COUNT(bases); i++) {
        ml_opinions_free(&bases[i].opinions);
        cJSON_Delete(bases[i].analysis);
        ml_buffer_free(&files[i]);
    }
    ml_objective_free(&objective);
    cJSON_Delete(context.overrules);
    return status;
}
