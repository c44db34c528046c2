/* The analysis of a study's votes, by its own rules. */
#include <string.h>

#include "src/service/sources.h"
#include "src/store/raters.h"
#include "src/store/removal.h"
#include "src/store/votes.h"
#include "studies/stats/screening.h"

typedef struct {
    const ml_stored_study *stored;
    int64_t last_answer;
    ml_ratings ratings;
    cJSON *raters, *overrules, *withdrawals;
} snapshot;

static ml_status read_snapshot(ml_store *store, const char *name, snapshot *taken, ml_error *err)
{
    ML_TRY(ml_store_study_named(store, name, &taken->stored, err));
    ML_TRY(ml_store_list_raters(store, taken->stored, taken->raters, err));
    ML_TRY(ml_store_list_overrules(store, taken->stored->id, taken->overrules, err));
    ML_TRY(ml_store_list_withdrawals(store, taken->stored->id, taken->withdrawals, err));
    ML_TRY(ml_store_load_ratings(store, taken->stored, &taken->ratings, &taken->last_answer, err));
    return taken->ratings.raters.count
               ? ML_OK
               : ml_fail(err, ML_CONFLICT, "study \"%s\" has no votes of the test phase yet", name);
}

static void describe_design(const ml_study *study, cJSON *design)
{
    cJSON_AddStringToObject(design, "method", study->method->name);
    cJSON_AddStringToObject(design, "description", study->method->description);
    ml_json_add_string(design, "layout", ml_json_string(study->definition, "layout"));
    cJSON_AddNumberToObject(design, "training", ml_study_count_trials(study, ML_PHASE_TRAINING));
    cJSON_AddNumberToObject(design, "stabilization", study->stabilization_count);
    cJSON_AddNumberToObject(design, "repetitions", study->repetitions);
    cJSON_AddNumberToObject(design, "subset", ml_json_number(study->definition, "subset"));
    cJSON_AddBoolToObject(design, "adaptive", study->adaptive);
    cJSON_AddBoolToObject(design, "written_order", study->written_order);
}

static void note_raters(const snapshot *taken, cJSON *notes)
{
    int unfinished = 0, left_out = 0;
    const cJSON *rater;

    cJSON_ArrayForEach (rater, taken->raters) {
        bool counted =
            ml_names_find(&taken->ratings.raters, ml_json_string(rater, "name")) != ML_NONE;
        unfinished += counted && strcmp(ml_json_string(rater, "outcome"), "started") == 0;
        left_out += !taken->ratings.simulated && ml_json_flag(rater, "simulated");
    }
    if (unfinished)
        ml_json_add_note(notes, "unfinished",
                         "raters who have not finished, and whose votes so far count: %d",
                         unfinished);
    if (left_out)
        ml_json_add_note(notes, "simulated_left_out",
                         "simulated raters left out, as there are real votes: %d", left_out);
}

static void describe_study(const snapshot *taken, cJSON *analysis)
{
    const ml_study *study = &taken->stored->study;
    cJSON *input = ml_json_add_row(ml_json_get(analysis, "inputs")),
          *notes = ml_json_get(analysis, "notes");
    const cJSON *withdrawal;
    double last_withdrawal = 0;

    cJSON_ArrayForEach (withdrawal, taken->withdrawals) {
        last_withdrawal = ml_json_number(withdrawal, "id");
        ml_json_add_note(notes, "withdrawn", "\"%s\" is withdrawn, with its votes: %s",
                         ml_json_string(withdrawal, "name"), ml_json_string(withdrawal, "reason"));
    }
    cJSON_AddStringToObject(input, "name", study->name);
    cJSON_AddStringToObject(input, "study", study->name);
    cJSON_AddNumberToObject(input, "last_answer", (double)taken->last_answer);
    cJSON_AddNumberToObject(input, "last_withdrawal", last_withdrawal);
    cJSON_AddBoolToObject(input, "simulated", taken->ratings.simulated);
    cJSON_AddStringToObject(analysis, "study", study->name);
    if (study->method->showing != ML_SHOW_PAIRS)
        cJSON_AddItemToObject(analysis, "scale", cJSON_Duplicate(study->scale.json, true));
    cJSON *design = cJSON_AddObjectToObject(analysis, "design");
    describe_design(study, design);
    cJSON_AddNumberToObject(design, "withdrawn", cJSON_GetArraySize(taken->withdrawals));
    note_raters(taken, notes);
}

/* The study's standing overrules of raters who have votes here, then those of this request. */
static cJSON *overrules_for(const ml_context *context, const snapshot *taken)
{
    cJSON *overrules = cJSON_CreateArray();
    const cJSON *row;

    cJSON_ArrayForEach (row, taken->overrules)
        if (ml_json_flag(row, "in_force") &&
            ml_names_find(&taken->ratings.raters, ml_json_string(row, "rater")) != ML_NONE)
            cJSON_AddItemToArray(overrules, cJSON_Duplicate(row, true));
    cJSON_ArrayForEach (row, context->overrules)
        cJSON_AddItemToArray(overrules, cJSON_Duplicate(row, true));
    return overrules;
}

static ml_status analyze(const ml_context *context, const snapshot *taken, cJSON *analysis,
                         ml_error *err)
{
    const ml_study *study = &taken->stored->study;
    ml_analysis_settings settings = context->settings;
    cJSON *overrules = overrules_for(context, taken), *flagged = cJSON_CreateArray(), *rater;

    cJSON_ArrayForEach (rater, taken->raters)
        if (ml_json_get(rater, "flags")->child) cJSON_AddItemReferenceToArray(flagged, rater);
    if (!ml_json_get(context->request->options, "screen"))
        settings.screening =
            study->screening & (study->method->showing == ML_SHOW_PAIRS ? ~ML_SCREEN_BY_VOTES : ~0);
    settings.scale = (ml_scale_ends){ study->scale.min, study->scale.max };
    settings.overrules = overrules;
    settings.flagged = flagged;
    describe_study(taken, analysis);
    const ml_status status = ml_analyze(&taken->ratings, &settings, analysis, err);
    cJSON_Delete(overrules);
    cJSON_Delete(flagged);
    return status;
}

/* Through a reader of its own, so that voting goes on meanwhile. */
ml_status ml_study_analysis(const ml_context *context, const char *name, cJSON *analysis,
                            ml_error *err)
{
    ml_store *reader;

    ML_TRY(ml_store_open(ml_store_folder(context->store), ML_STORE_READ, &reader, err));
    snapshot taken = { .raters = cJSON_CreateArray(),
                       .overrules = cJSON_CreateArray(),
                       .withdrawals = cJSON_CreateArray() };
    ml_status status = ml_store_begin(reader, err);
    if (status == ML_OK)
        status = ml_store_end(reader, read_snapshot(reader, name, &taken, err), err);
    if (status == ML_OK) status = analyze(context, &taken, analysis, err);
    cJSON_Delete(taken.raters);
    cJSON_Delete(taken.overrules);
    cJSON_Delete(taken.withdrawals);
    ml_ratings_free(&taken.ratings);
    ml_store_close(reader);
    return status;
}
