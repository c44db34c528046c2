#include "src/service/run.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "src/service/progress.h"
#include "src/service/view.h"

#define MAX_RESPONSE_MS 1e12

static ml_status describe_step(const ml_course *course, const ml_view_of_run *view, cJSON *out,
                               ml_error *err)
{
    const ml_run *run = &course->run;
    ml_stored_step current, following;

    if (run->ended) {
        ml_view_end(view, run->outcome, run->code, &run->worker, out);
        return ML_OK;
    }
    ML_TRY(ml_store_get_step(course->store, run->rater, run->next, &current, err));
    ML_TRY(ml_store_get_step_after(course->store, run->rater, run->next, &following, err));
    if (current.position == ML_NONE)
        return ml_fail(err, ML_SYSTEM, "the workspace is damaged: a run lacks a step");
    ml_view_step(view, run->next, &current.step, following.position,
                 following.position == ML_NONE ? NULL : &following.step, out);
    return ML_OK;
}

static ml_status get_under_way(ml_course *course, ml_error *err)
{
    ML_TRY(ml_course_settle(course, err));
    if (course->run.ended) return ML_OK;
    ML_TRY(ml_require_open(course->store, course->stored, &course->run, err));
    return course->run.waiting_since ? ML_OK : ml_course_begin(course, err);
}

ml_status ml_read_answer_index(const cJSON *answer, int *index, ml_error *err)
{
    const double given = ml_json_number(answer, "index");

    if (given != floor(given)) return ml_fail(err, ML_USAGE, "\"index\" must be a whole number.");
    *index = (int)ML_CLAMP(given, -1, INT32_MAX);
    return ML_OK;
}

static ml_status confirm_repeat(const ml_course *course, const ml_stored_step *stored,
                                const cJSON *value, ml_error *err)
{
    ml_answer answer;
    bool same = false;
    ml_status status = ml_answer_read(&course->stored->study, &stored->step, value, &answer, err);

    if (status == ML_OK)
        status = ml_store_has_answer(course->store, course->run.rater, stored->position, &answer,
                                     &same, err);
    free(answer.form);
    if (status == ML_SYSTEM || same) return status;
    return ml_fail(err, ML_CONFLICT, "This step has been answered, and answers cannot be changed.");
}

/* The time counts from when the step became the current one, which is before the page can have
 * shown it. A clock that was set back must not hold a rater up. */
static ml_status take_new(ml_course *course, const ml_step *step, const cJSON *json,
                          ml_answer *answer, ml_error *err)
{
    const ml_study *study = &course->stored->study;
    const cJSON *time = ml_json_get(json, "response_ms");
    const double ms = cJSON_GetNumberValue(time);
    const double least = ml_step_least_seconds(study, course->stored->media, step);
    const int64_t waited = ml_now_ms() - course->run.waiting_since;

    ML_TRY(ml_answer_read(study, step, ml_json_get(json, "value"), answer, err));
    if (time && !(ms >= 0 && ms <= MAX_RESPONSE_MS))
        return ml_fail(err, ML_INVALID, "\"response_ms\" must be a number of milliseconds.");
    if (waited >= 0 && (double)waited < 1000 * least) {
        ML_TRY(ml_store_count_early(course->store, course->run.rater, course->run.next, err));
        return ml_fail(err, ML_EARLY, "This step takes at least %.3g seconds.", least);
    }
    answer->response_ms = time ? llround(ms) : ML_MAX(waited, 0);
    ml_answer_observe(study, step, ml_json_get(json, "context"), answer);
    return ml_course_answer(course, step, answer, err);
}

static ml_status take_answer(ml_course *course, const cJSON *json, ml_error *err)
{
    const ml_run *run = &course->run;
    ml_answer answer = { 0 };
    ml_stored_step stored;
    int index;

    ML_TRY(ml_read_answer_index(json, &index, err));
    ML_TRY(ml_store_get_step(course->store, run->rater, index, &stored, err));
    /* A repeat is confirmed even after the study has closed: its vote is safe. */
    if (stored.answered) return confirm_repeat(course, &stored, ml_json_get(json, "value"), err);
    ML_TRY(get_under_way(course, err));
    if (stored.position == ML_NONE) /* the run may have begun only now */
        ML_TRY(ml_store_get_step(course->store, run->rater, index, &stored, err));
    if (run->ended || index != run->next)
        return ml_fail(err, ML_CONFLICT, "This is not the current step, which is %d.", run->next);
    const ml_status status = take_new(course, &stored.step, json, &answer, err);
    free(answer.form);
    return status;
}

/* `answer` is NULL for a mere look at the step. */
static ml_status advance(const ml_visit *visit, const cJSON *answer, cJSON *step, ml_error *err)
{
    ml_course course;

    ML_TRY(ml_store_begin(visit->store, err));
    char *address = ml_format("%s/api/v1/raters/%s", visit->base_path, visit->token);
    ml_status status = ml_course_of_token(visit->store, visit->token, &course, err);
    if (status == ML_OK)
        status = answer ? take_answer(&course, answer, err) : get_under_way(&course, err);
    if (status == ML_OK)
        status = describe_step(
            &course, &(ml_view_of_run){ course.stored, address, course.run.total }, step, err);
    ml_run_free(&course.run);
    free(address);
    /* That an answer came too soon stays on record. */
    ML_TRY(ml_store_end(visit->store, status == ML_EARLY ? ML_OK : status, err));
    return status;
}

ml_status ml_run_step(const ml_visit *visit, cJSON *step, ml_error *err)
{
    return advance(visit, NULL, step, err);
}

ml_status ml_run_answer(const ml_visit *visit, const cJSON *answer, cJSON *step, ml_error *err)
{
    return advance(visit, answer, step, err);
}

static ml_status find_medium(const ml_course *course, ml_medium_request *medium, ml_error *err)
{
    const ml_run *run = &course->run;
    const bool closing =
        run->ended && medium->index == run->total && run->outcome <= ML_FAILED_CHECKS;
    ml_stored_step wanted = { .position = ML_NONE };

    if (!closing) {
        ML_TRY(ml_require_open(course->store, course->stored, run, err));
        ML_TRY((medium->index <= run->next ? ml_store_get_step : ml_store_get_step_after)(
            course->store, run->rater, ML_MIN(medium->index, run->next), &wanted, err));
        if (wanted.position != medium->index || (run->ended && !wanted.answered))
            return ml_fail(err, ML_NOT_FOUND, "This step has no such picture or clip.");
    }
    return ml_view_medium(course->store, course->stored, closing ? NULL : &wanted.step,
                          medium->place, &medium->path, &medium->type, err);
}

ml_status ml_run_medium(const ml_visit *visit, ml_medium_request *medium, ml_error *err)
{
    ml_course course;
    ml_status status = ml_course_of_token(visit->store, visit->token, &course, err);

    if (status == ML_OK) status = find_medium(&course, medium, err);
    ml_run_free(&course.run);
    return status;
}
