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
        return ml_fail(err, ML_NOT_FOUND,
                       ML_NO_SUCH_LINK);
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
                       cJSON *result, ml_error *err)
{
    char token[ML_TOKEN_SIZE], *name;
    ml_course course = { 0 };
    int64_t id;

    ML_TRY(ml_require_open(store, stored, NULL, err));
    ml_secret_token(token);
    const ml_new_rater rater = { .token = token, .worker = *worker, .seed = stored->study.seed };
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
    const ml_step first = { ML_PHASE_INSTRUCTIONS, ML_NONE, ML_NONE,
                            stored->study.written_order ? 0 : ML_NONE, ML_NONE, false };

    ML_TRY(ml_require_open(store, stored, NULL, err));
    cJSON *step = cJSON_AddObjectToObject(result, "preview");
    ml_view_step(&(ml_view_of_run){ stored, "", 1 }, 0, &first, 0, NULL, step);
    cJSON_DeleteItemFromObjectCaseSensitive(step, "media");
    return ML_OK;
}

static ml_status enrol(const ml_visit *visit, const cJSON *params, cJSON *result, ml_error *err)
{
    const ml_stored_study *stored;
    cJSON *earlier = NULL;
    ml_worker worker;

    ML_TRY(ml_find_open_link(visit->store, visit->study, &stored, err));
    if (ml_crowd_is_preview(&stored->study, params))
        return show_preview(visit->store, stored, result, err);
    ML_TRY(ml_crowd_read_link(&stored->study, params, &worker, err));
    ML_TRY(ml_store_find_rater(visit->store, stored->id, NULL, worker.worker, &earlier, err));
    const ml_status status = earlier ? resume(&stored->study, earlier, &worker, result, err)
                                     : admit(visit->store, stored, &worker, result, err);
    cJSON_Delete(earlier);
    return status;
}

ml_status ml_enrol(const ml_visit *visit, const cJSON *params, cJSON *result, ml_error *err)
{
    ML_TRY(ml_store_begin(visit->store, err));
    return ml_store_end(visit->store, enrol(visit, params, result, err), err);
}
