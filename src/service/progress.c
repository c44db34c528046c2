#include "src/service/progress.h"

#include <stdlib.h>
#include <string.h>

#include "src/store/stock.h"

ml_status ml_add_numbered_rater(ml_store *store, const ml_stored_study *stored, ml_new_rater rater,
                                int64_t *id, char **name, ml_error *err)
{
    int64_t number = 0;
    cJSON *taken = NULL;
    ml_status status = ml_store_count_raters(store, stored->id, rater.simulated, &number, err);

    *name = NULL;
    do { /* an imported rater may have the name */
        cJSON_Delete(taken);
        taken = NULL;
        free(*name);
        *name = ml_format("%s%03lld", rater.simulated ? "simulated-" : "r", (long long)++number);
        if (status == ML_OK)
            status = ml_store_find_rater(store, stored->id, *name, NULL, &taken, err);
    } while (taken);
    rater.name = *name;
    rater.seed = ml_sequence_seed(rater.seed, number, rater.simulated);
    return status == ML_OK ? ml_store_add_rater(store, stored->id, &rater, id, err) : status;
}

ml_status ml_course_of_token(ml_store *store, const char *token, ml_course *course, ml_error *err)
{
    *course = (ml_course){ .store = store };
    ML_TRY(ml_store_find_run(store, token, &course->run, err));
    return ml_store_study(store, course->run.study, &course->stored, err);
}

ml_status ml_course_of_rater(ml_store *store, int64_t rater, ml_course *course, ml_error *err)
{
    *course = (ml_course){ .store = store };
    ML_TRY(ml_store_get_run(store, rater, &course->run, err));
    return ml_store_study(store, course->run.study, &course->stored, err);
}

static ml_status refresh(ml_course *course, ml_error *err)
{
    const int64_t rater = course->run.rater;

    ml_run_free(&course->run);
    return ml_store_get_run(course->store, rater, &course->run, err);
}

ml_status ml_require_open(ml_store *store, const ml_stored_study *stored, const ml_run *run,
                          ml_error *err)
{
    const ml_study *study = &stored->study;
    ml_study_state state;

    ML_TRY(ml_store_get_study_state(store, stored->id, &state, err));
    if (strcmp(state.name, ML_STATE_OPEN) == 0 || (state.finishing && run && run->waiting_since))
        return ML_OK;
    if (strcmp(state.name, ML_STATE_PAUSED) == 0)
        return ml_fail(err, ML_PAUSED, "%s", ml_study_text(study, "paused"));
    return ml_fail(
        err, ML_REFUSED, "%s",
        ml_study_text(study, strcmp(state.name, ML_STATE_DRAFT) ? "closed" : "not_open"));
}

static double count_toward_target(const ml_study *study, const ml_standing *standing,
                                  bool with_reserved)
{
    return study->target_kind > ML_TARGET_RATERS
               ? ml_stock_count(&standing->stock, study->target_kind, with_reserved)
               : (double)(standing->complete + with_reserved * standing->reserved);
}

ml_status ml_target_progress(ml_store *store, const ml_stored_study *stored, double *count,
                             ml_error *err)
{
    const ml_standing *standing;

    ML_TRY(ml_store_standing(store, stored, false, &standing, err));
    *count = count_toward_target(&stored->study, standing, false);
    return ML_OK;
}

ml_status ml_target_is_met(ml_store *store, const ml_stored_study *stored, int target, bool *met,
                           ml_error *err)
{
    double count = 0;

    if (target) ML_TRY(ml_target_progress(store, stored, &count, err));
    *met = target && count >= target;
    return ML_OK;
}

ml_status ml_close_at_target(ml_store *store, const ml_stored_study *stored, ml_error *err)
{
    ml_study_state state;
    bool met;

    ML_TRY(ml_store_get_study_state(store, stored->id, &state, err));
    if (strcmp(state.name, ML_STATE_OPEN) != 0) return ML_OK;
    ML_TRY(ml_target_is_met(store, stored, state.target, &met, err));
    const ml_study_state closed = { ML_STATE_CLOSED, true, state.target };
    return met ? ml_store_set_study_state(store, stored->id, &closed, err) : ML_OK;
}

static ml_status plan(const ml_course *course, ml_names *passed, ml_error *err)
{
    const ml_study *study = &course->stored->study;
    const ml_run *run = &course->run;
    const ml_standing *standing;
    ml_study_state state;

    ML_TRY(ml_store_get_study_state(course->store, run->study, &state, err));
    if (run->worker.worker)
        ML_TRY(ml_store_list_passes(course->store, run->worker.worker, passed, err));
    ML_TRY(ml_store_standing(course->store, course->stored, run->simulated, &standing, err));
    if (state.target && !run->simulated &&
        count_toward_target(study, standing, true) >= state.target)
        return ml_fail(err, ML_REFUSED, "%s", ml_study_text(study, "full"));
    ml_plan steps = ml_sequence_plan(study, &standing->stock, passed, run->seed);
    const ml_status status = ml_store_add_steps(course->store, run, &steps, err);
    free(steps.steps);
    return status;
}

ml_status ml_course_begin(ml_course *course, ml_error *err)
{
    ml_names passed = { 0 };
    const ml_status status = plan(course, &passed, err);

    ml_names_free(&passed);
    ML_TRY(status);
    ML_TRY(refresh(course, err));
    return ml_course_settle(course, err);
}

static ml_status end(ml_course *course, ml_outcome outcome, ml_error *err)
{
    const ml_stored_study *stored = course->stored;
    const ml_run *run = &course->run;
    char *secret;

    ML_TRY(ml_store_get_secret(course->store, stored->id, &secret, err));
    char *code =
        run->simulated ? NULL : ml_crowd_code(&stored->study, outcome, &run->worker, secret);
    const ml_status status = ml_store_end_run(course->store, run, outcome, code, err);
    free(code);
    free(secret);
    ML_TRY(status);
    if (outcome == ML_COMPLETE && stored->study.written_order)
        ML_TRY(ml_store_add_pass(course->store, run->rater, stored->study.name, err));
    if (!run->simulated) ML_TRY(ml_close_at_target(course->store, stored, err));
    return refresh(course, err);
}

static ml_status count_excess(const ml_course *course, unsigned *exceeded, ml_error *err)
{
    int misses[ML_CHECKS] = { 0 };

    ML_TRY(ml_store_count_misses(course->store, course->run.rater, misses, err));
    *exceeded = 0;
    for (int check = 0; check < ML_CHECKS; check++)
        *exceeded |= (unsigned)(misses[check] > course->stored->study.checks.tolerated[check])
                     << check;
    return ML_OK;
}

ml_status ml_course_settle(ml_course *course, ml_error *err)
{
    const ml_run *run = &course->run;
    unsigned exceeded;

    if (run->ended || !run->waiting_since || run->next < run->total) return ML_OK;
    ML_TRY(count_excess(course, &exceeded, err));
    return end(course,
               exceeded & (1U << ML_CHECK_GOLD | 1U << ML_CHECK_TRAP) ? ML_FAILED_CHECKS
                                                                      : ML_COMPLETE,
               err);
}

static const char *batch_of(const ml_study *study, const ml_step *step)
{
    return step->page == ML_NONE ? NULL : study->pages[step->page].once;
}

/* Another batch may stand within this one, so all later pages count. */
static ml_status note_pass(const ml_course *course, const char *batch, ml_error *err)
{
    const ml_study *study = &course->stored->study;
    ml_stored_step next;

    ML_TRY(ml_store_get_step(course->store, course->run.rater, course->run.next, &next, err));
    for (int i = next.position == ML_NONE ? ML_NONE : next.step.page;
         i != ML_NONE && i < study->page_count; i++)
        if (study->pages[i].kind != ML_PAGE_CLOSING && study->pages[i].once &&
            strcmp(study->pages[i].once, batch) == 0)
            return ML_OK;
    return ml_store_add_pass(course->store, course->run.rater, batch, err);
}

ml_status ml_course_answer(ml_course *course, const ml_step *step, const ml_answer *answer,
                           ml_error *err)
{
    const ml_study *study = &course->stored->study;
    unsigned failed = 0;

    ML_TRY(ml_store_answer_step(course->store, &course->run, step, answer, err));
    ML_TRY(refresh(course, err));
    if (answer->declines) return end(course, ML_NO_CONSENT, err);
    if (answer->missed) ML_TRY(count_excess(course, &failed, err));
    if (answer->unfit && step->phase == ML_PHASE_SCREEN) failed |= 1U << ML_CHECK_SCREEN;
    if (failed & study->checks.turn_away) return end(course, ML_SCREENED_OUT, err);
    if (batch_of(study, step)) ML_TRY(note_pass(course, batch_of(study, step), err));
    return ml_course_settle(course, err);
}
