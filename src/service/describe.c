/* A study, and one rater's run, as an experimenter sees them. */
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/service/progress.h"
#include "src/service/studies.h"
#include "src/store/analyses.h"
#include "src/store/runs.h"

ml_status ml_link_base(ml_store *store, char **base, ml_error *err)
{
    ML_TRY(ml_store_get_fact(store, ML_FACT_PUBLIC_URL, base, err));
    if (!*base) *base = ml_strdup("http://" ML_DEFAULT_LISTEN);
    return ML_OK;
}

static void add_design(const ml_study *study, int target, cJSON *result)
{
    static const char *const keys[] = {
        "seed",
        "screening",
        "stabilization",
        "stabilization_by",
        "instructions",
        "description",
        "access",
        "language",
        "medium",
        "layout",
        "order",
        "scale",
        "repetitions",
        "subset",
        "pairs",
        "reservation_minutes",
        "min_view_seconds",
        "screen",
        "tolerate",
        "crowd",
    };
    static const ml_phase listed[] = { ML_PHASE_TRAINING, ML_PHASE_QUALIFICATION, ML_PHASE_GOLD,
                                       ML_PHASE_TRAP };

    for (size_t i = 0; i < ML_COUNT(keys); i++) {
        const cJSON *value = ml_json_get(study->definition, keys[i]);
        ml_json_set(result, keys[i], value ? cJSON_Duplicate(value, true) : cJSON_CreateNull());
    }
    for (size_t i = 0; i < ML_COUNT(listed); i++) {
        char *key = ml_format("%s_count", ml_phase_names[listed[i]]);
        cJSON_AddNumberToObject(result, key, ml_study_count_trials(study, listed[i]));
        free(key);
    }
    if (target)
        cJSON_AddNumberToObject(cJSON_AddObjectToObject(result, "target"),
                                ml_target_names[study->target_kind], target);
    else
        cJSON_AddNullToObject(result, "target");
}

static ml_status add_summary(ml_store *store, const ml_stored_study *stored, cJSON *result,
                             ml_error *err)
{
    int64_t votes = 0, forms = 0;
    double progress = NAN;
    ml_study_state state;
    cJSON *warnings;
    char *base;

    cJSON *rows = cJSON_CreateArray();
    const ml_status status = ml_store_list_studies(store, stored->id, rows, err);
    ml_json_merge(result, cJSON_DetachItemFromArray(rows, 0));
    cJSON_Delete(rows);
    ML_TRY(status);
    ML_TRY(ml_store_count_answers(store, stored->id, &votes, &forms, err));
    cJSON_AddNumberToObject(result, "all_votes", (double)votes);
    cJSON_AddNumberToObject(result, "forms", (double)forms);
    ML_TRY(ml_store_get_study_state(store, stored->id, &state, err));
    add_design(&stored->study, state.target, result);
    if (state.target) ML_TRY(ml_target_progress(store, stored, &progress, err));
    cJSON_AddNumberToObject(result, "target_progress", progress);
    ML_TRY(ml_store_get_warnings(store, stored->id, &warnings, err));
    cJSON_AddItemToObject(result, "warnings", warnings);
    ML_TRY(ml_link_base(store, &base, err));
    char *link = stored->study.open_access ? ml_crowd_link(&stored->study, base) : NULL;
    ml_json_add_string(result, "link", link);
    free(link);
    free(base);
    return ML_OK;
}

static ml_status describe(ml_store *store, const char *name, cJSON *result, ml_error *err)
{
    const ml_stored_study *stored;

    ML_TRY(ml_store_study_named(store, name, &stored, err));
    const int64_t id = stored->id;
    ML_TRY(add_summary(store, stored, result, err));
    ML_TRY(ml_store_list_stimuli(store, id, cJSON_AddArrayToObject(result, "stimuli"), err));
    ML_TRY(ml_store_list_raters(store, stored, cJSON_AddArrayToObject(result, "raters"), err));
    ML_TRY(ml_store_list_overrules(store, id, cJSON_AddArrayToObject(result, "overrules"), err));
    ML_TRY(
        ml_store_list_withdrawals(store, id, cJSON_AddArrayToObject(result, "withdrawals"), err));
    return ml_store_list_analyses(store, id, cJSON_AddArrayToObject(result, "analyses"), err);
}

ml_status ml_study_describe(ml_store *store, const char *name, cJSON *result, ml_error *err)
{
    ML_TRY(ml_store_begin_reading(store, err));
    return ml_store_end(store, describe(store, name, result, err), err);
}

ml_status ml_study_find_rater(ml_store *store, int64_t study, const char *who, cJSON **rater,
                              ml_error *err)
{
    cJSON *worker = NULL;

    ML_TRY(ml_store_find_rater(store, study, who, NULL, rater, err));
    ml_status status = ml_store_find_rater(store, study, NULL, who, &worker, err);
    if (status == ML_OK && !*rater && !worker)
        status = ml_fail(err, ML_NOT_FOUND, "the study has no rater or worker \"%s\"", who);
    /* A name wins, so that no worker can pass for another rater by the id that they give. */
    if (*rater)
        cJSON_Delete(worker);
    else
        *rater = worker;
    return status;
}

ml_status ml_study_describe_rater(ml_store *store, const char *name, const char *who, cJSON *result,
                                  ml_error *err)
{
    cJSON *rater = NULL;
    int64_t study;

    ML_TRY(ml_store_find_study(store, name, &study, err));
    ml_status status = ml_study_find_rater(store, study, who, &rater, err);
    if (status == ML_OK) {
        cJSON_AddStringToObject(result, "rater", ml_json_string(rater, "name"));
        status = ml_store_list_steps(store, (int64_t)ml_json_number(rater, "id"),
                                     cJSON_AddArrayToObject(result, "steps"), err);
    }
    cJSON_Delete(rater);
    return status;
}
