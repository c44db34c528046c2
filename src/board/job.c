#include "src/board/job.h"

#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/tree.h"
#include "src/board/cache.h"
#include "src/board/plan.h"

ml_status ml_workshop_open(const cJSON *setup, ml_workshop *shop, ml_error *err)
{
    ml_assignments assignments = ml_assignments_of(ml_json_get(setup, "metric_set"));

    *shop = (ml_workshop){ .setup = setup,
                           .plan = ml_json_string(setup, "plan"),
                           .root = ml_json_string(setup, "root"),
                           .scratch = ml_json_string(setup, "scratch"),
                           .seed = (uint64_t)ml_json_number(setup, "seed") };
    const ml_status status =
        ml_scorer_init(&shop->scorer, ml_json_string(setup, "metrics"), assignments, err);
    free(assignments.items);
    ML_TRY(status);
    /* A plan may mix stills and sequences, so a metric is left out where it does not apply. */
    memset(shop->scorer.named, 0, sizeof shop->scorer.named);
    shop->scorer.per_frame = true;
    return ml_warden_start(&shop->warden, err);
}

void ml_workshop_close(ml_workshop *shop)
{
    ml_warden_stop(&shop->warden);
    ml_scorer_free(&shop->scorer);
}

/* Scores have a key of their own, so that another metric makes no picture anew. */
static char *scores_path(const char *folder, const cJSON *job)
{
    return ml_format("%s/scores-%.32s.json", folder, ml_json_string(job, "scoring"));
}

cJSON *ml_job_finished(const ml_workshop *shop, const cJSON *job)
{
    const char *key = ml_json_string(job, "key");
    cJSON *record = ml_cache_find(shop->root, key), *scores = NULL;
    ml_error unscored;

    if (!record || !ml_json_get(job, "scoring")) return record;
    char *folder = ml_cache_path(shop->root, key, NULL), *path = scores_path(folder, job);
    const bool scored = ml_json_read(path, &scores, NULL, &unscored) == ML_OK;
    free(path);
    free(folder);
    if (scored) {
        ml_json_merge(record, scores);
        return record;
    }
    cJSON_Delete(record);
    return NULL;
}

static char *failure_path(const ml_workshop *shop, const cJSON *job)
{
    return ml_format("%s/failed/%s.json", shop->scratch, ml_json_string(job, "id"));
}

cJSON *ml_job_failure(const ml_workshop *shop, const cJSON *job)
{
    char *path = failure_path(shop, job);
    cJSON *failure = NULL;
    ml_error none;
    const bool failed = ml_json_read(path, &failure, NULL, &none) == ML_OK;

    free(path);
    return failed ? failure : NULL;
}

ml_status ml_job_record_failure(const ml_workshop *shop, const cJSON *job, const char *message,
                                bool fatal, ml_error *err)
{
    char *path = failure_path(shop, job);
    cJSON *failure = cJSON_CreateObject();

    cJSON_AddStringToObject(failure, "error", message);
    cJSON_AddBoolToObject(failure, "fatal", fatal);
    const ml_status status = ml_json_write(path, failure, err);
    cJSON_Delete(failure);
    free(path);
    return status;
}

const char *ml_work_input(ml_work *work, const char *input)
{
    const char *name = ml_json_string(work->made_case, input);
    return name ? ml_pool_format(&work->pool, "%s/%s", work->case_folder, name) : NULL;
}

/* Our own folders mean nothing to a reader, and differ from run to run. */
static void drop_folder(char *text, const char *folder)
{
    const size_t length = folder ? strlen(folder) : 0;

    for (char *at = text; length && (at = strstr(at, folder));) {
        const size_t dropped = length + (at[length] == '/');
        memmove(at, at + dropped, strlen(at + dropped) + 1);
    }
}

static void drop_folders(const ml_work *work, const char *own, char *text)
{
    drop_folder(text, own);
    drop_folder(text, work->case_folder);
}

static ml_status score(ml_work *work, const char *folder, ml_error *err)
{
    const ml_score_job job = {
        .files = { .reference = ml_work_input(work, "reference"),
                   .test = ml_pool_format(&work->pool, "%s/%s", folder,
                                          ml_json_string(work->record, "output")),
                   .mask = ml_work_input(work, "mask") },
        .source = ml_work_input(work, "source"),
    };

    cJSON_Delete(work->scores);
    cJSON *scores = work->scores = cJSON_CreateObject();
    ML_TRY(ml_score_run(&work->shop->scorer, &job, scores, err));
    const cJSON *notes = ml_json_get(scores, "notes"), *note;
    cJSON_ArrayForEach (note, notes)
        drop_folders(work, folder, ml_json_get(note, "message")->valuestring);
    if (work->shape.frames == 1) cJSON_DeleteItemFromObject(scores, "frames");
    return ML_OK;
}

static ml_status digest_output(ml_work *work, ml_error *err)
{
    ml_fingerprints known = { 0 };
    ml_key key = { .known = &known };
    cJSON *footage = cJSON_CreateObject();
    ml_status status = ml_footage_at(
        ml_pool_format(&work->pool, "%s/%s", work->draft, ml_json_string(work->record, "output")),
        NULL, (ml_span){ 0 }, footage, err);

    if (status == ML_OK) status = ml_footage_add_to_key(footage, &key, err);
    ml_key_finish(&key, work->record, "digest");
    cJSON_Delete(footage);
    ml_fingerprints_free(&known);
    return status;
}

static ml_status make_output(ml_work *work, ml_error *err)
{
    const cJSON *given = ml_json_get(work->job, "outputs");
    ml_maker *make = ml_algorithm_is(work->algorithm, "fill")      ? ml_make_by_filler
                     : ml_algorithm_is(work->algorithm, "command") ? ml_make_by_command
                                                                   : ml_make_ceiling;
    cJSON *made = ml_footage_new(NULL), *seconds = cJSON_AddArrayToObject(work->record, "seconds");
    const ml_destination to = { work->draft, "output", &work->shape, .move = !given };
    ml_status status = given ? ML_OK : make(work, made, seconds, err);
    ml_shape shape;

    if (status == ML_OK) {
        status = ml_footage_store(given ? given : made, &to, &shape, work->record, err);
        if (status != ML_OK && status != ML_SYSTEM) ml_error_locate(err, "a wrong picture");
    }
    cJSON_Delete(made);
    ML_TRY(status);
    ML_TRY(ml_folder_remove(ml_pool_format(&work->pool, "%s/made", work->draft), err));
    ML_TRY(ml_check_unchanged(ml_json_get(work->job, "watched"), err));
    ML_TRY(ml_check_unchanged(ml_json_get(work->algorithm, "watched"), err));
    ML_TRY(digest_output(work, err));
    return ml_result_view(work, err);
}

/* An output is kept only once it has been scored, as only that shows that it is a right one. */
static ml_status do_result(ml_work *work, ml_error *err)
{
    const ml_workshop *shop = work->shop;
    const cJSON *case_job = ml_json_get(work->job, "case");
    const char *key = ml_json_string(work->job, "key");
    const char *folder = ml_pool_keep(&work->pool, ml_cache_path(shop->root, key, NULL));

    work->algorithm = ml_json_get(work->job, "algorithm");
    work->made_case = ml_json_get(case_job, "made");
    work->case_folder =
        ml_pool_keep(&work->pool, ml_cache_path(shop->root, ml_json_string(case_job, "key"), NULL));
    work->shape = ml_shape_of_json(work->made_case);
    if (!(work->record = ml_cache_find(shop->root, key))) {
        work->record = cJSON_CreateObject();
        ML_TRY(ml_cache_begin(shop->scratch, &work->draft, err));
        ML_TRY(make_output(work, err));
        ML_TRY(score(work, work->draft, err));
        ML_TRY(ml_cache_commit(shop->root, key, work->draft, work->record, err));
    }
    /* A draft that is still there has lost to another run's, whose picture may differ. */
    if (!work->draft || ml_is_folder(work->draft)) ML_TRY(score(work, folder, err));
    return ml_json_write(ml_pool_keep(&work->pool, scores_path(folder, work->job)), work->scores,
                         err);
}

static ml_status do_case(ml_work *work, ml_error *err)
{
    work->record = cJSON_CreateObject();
    ML_TRY(ml_cache_begin(work->shop->scratch, &work->draft, err));
    ML_TRY(ml_case_make(work, err));
    ML_TRY(ml_check_unchanged(ml_json_get(work->job, "watched"), err));
    return ml_cache_commit(work->shop->root, ml_json_string(work->job, "key"), work->draft,
                           work->record, err);
}

ml_status ml_job_do(const ml_workshop *shop, const cJSON *job, ml_error *err)
{
    ml_work work = { .shop = shop, .job = job };
    ml_status status = ml_json_get(job, "algorithm") ? do_result(&work, err) : do_case(&work, err);

    ml_folder_discard(work.draft);
    if (status != ML_OK) {
        const bool fatal = status == ML_SYSTEM;
        const bool spoke = work.output && *work.output;
        char *message = ml_pool_format(&work.pool, "%s%s%s", err->message, spoke ? "\n" : "",
                                       spoke ? work.output : "");
        ml_error unrecorded;
        if (!fatal) drop_folders(&work, work.draft, message);
        const ml_status recorded =
            ml_job_record_failure(shop, job, message, fatal, fatal ? &unrecorded : err);
        status = fatal ? ML_SYSTEM : recorded;
    }
    cJSON_Delete(work.scores);
    cJSON_Delete(work.record);
    ml_pool_free(&work.pool);
    free(work.output);
    free(work.draft);
    return status;
}
