/* Arrivals by a study's open link. */
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "src/service/progress.h"
#include "src/service/run.h"
#include "src/service/view.h"

ml_status ml_find_open_link(ml_store *store, const char *name, const ml_stored_study **stored,
                            ml_error *err)
{
    const ml_status status = ml_store_study_named(store, name, stored, err);

    /* Strangers learn nothing of the studies that there are. */
    if (status == ML_NOT_FOUND || (status == ML_OK && !(*stored)->study.open_access))
        return ml_fail(err, ML_NOT_FOUND, ML_NO_SUCH_LINK);
    return status;
}

/* Worker ids are no secret, so one alone does not lead back into its run. */
static ml_status resume(const ml_study *study, const cJSON *earlier, const ml_worker *worker,
                        cJSON *result, ml_error *err)
{
    const char *visit = ml_json_string(earlier, "visit"), *token = ml_json_string(earlier, "token");

    if (!token || !visit || !worker->visit || strlen(visit) != strlen(worker->visit) ||
        sodium_memcmp(visit, worker->visit, strlen(visit)) != 0)
        return ml_fail(err, ML_CONFLICT, "%s", ml_study_text(study, "taken_part"));
    cJSON_AddStringToObject(result, "token", token);
    return ML_OK;
}

static ml_status admit(ml_store *store, const ml_stored_study *stored, const ml_worker *worker,
                       const char *key, cJSON *result, ml_error *err)
{
    char token[ML_TOKEN_SIZE], *name;
    ml_course course = { 0 };
    int64_t id;

    ML_TRY(ml_require_open(store, stored, NULL, err));
    ml_secret_token(token);
    const ml_new_rater rater = {
        .token = token, .browser_key = key, .worker = *worker, .seed = stored->study.seed
    };
    ml_status status = ml_add_numbered_rater(store, stored, rater, &id, &name, err);
    if (status == ML_OK) status = ml_course_of_rater(store, id, &course, err);
    if (status == ML_OK) status = ml_course_begin(&course, err);
    cJSON_AddStringToObject(result, "token", token);
    ml_run_free(&course.run);
    free(name);
    return status;
}

/* The first words of the study, without its media. */
static ml_status show_preview(ml_store *store, const ml_stored_study *stored, cJSON *result,
                              ml_error *err)
{
    const ml_step first = { ML_PHASE_INSTRUCTIONS,
                            ML_NONE,
                            ML_NONE,
                            stored->study.written_order ? 0 : ML_NONE,
                            ML_NONE,
                            false };

    ML_TRY(ml_require_open(store, stored, NULL, err));
    cJSON *step = cJSON_AddObjectToObject(result, "preview");
    ml_view_step(&(ml_view_of_run){ stored, "", 1 }, 0, &first, 0, NULL, step);
    cJSON_DeleteItemFromObjectCaseSensitive(step, "media");
    return ML_OK;
}

static ml_status resume_or_admit(ml_store *store, const ml_stored_study *stored,
                                 const ml_worker *worker, const char *key, cJSON *result,
                                 ml_error *err)
{
    cJSON *earlier = NULL;
    char *token;

    ML_TRY(ml_store_find_browser(store, stored->id, key, worker->worker, &token, err));
    if (token) {
        cJSON_AddStringToObject(result, "token", token);
        free(token);
        return ML_OK;
    }
    ML_TRY(ml_store_find_rater(store, stored->id, NULL, worker->worker, &earlier, err));
    const ml_status status = earlier ? resume(&stored->study, earlier, worker, result, err)
                                     : admit(store, stored, worker, key, result, err);
    cJSON_Delete(earlier);
    return status;
}

/* The key makes it safe to ask again after a lost reply. */
ml_status ml_enrol(const ml_visit *visit, const cJSON *arrival, cJSON *result, ml_error *err)
{
    enum { SHORTEST_KEY = 32, LONGEST_KEY = 128 };
    static const ml_json_field fields[] = { { "params", cJSON_Object, false },
                                            { "key", cJSON_String, false },
                                            { 0 } };
    const cJSON *params = ml_json_get(arrival, "params");
    const char *key = ml_json_string(arrival, "key");
    const ml_stored_study *stored;
    ml_worker worker;

    ML_TRY(ml_find_open_link(visit->store, visit->study, &stored, err));
    ML_TRY(ml_json_check(arrival, fields, err));
    if (key && (strlen(key) < SHORTEST_KEY || strlen(key) > LONGEST_KEY))
        return ml_fail(err, ML_INVALID, "\"key\" must have %d to %d characters.", SHORTEST_KEY,
                       LONGEST_KEY);
    if (ml_crowd_is_preview(&stored->study, params))
        return show_preview(visit->store, stored, result, err);
    ML_TRY(ml_crowd_read_link(&stored->study, params, &worker, err));
    ML_TRY(ml_store_begin(visit->store, err));
    return ml_store_end(visit->store,
                        resume_or_admit(visit->store, stored, &worker, key, result, err), err);
}
