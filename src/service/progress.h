/* The course of a run, real or simulated: its start, each answer, and its end. Call within a
 * transaction. Messages are worded for raters. */
#ifndef ML_SRC_SERVICE_PROGRESS_H
#define ML_SRC_SERVICE_PROGRESS_H

#include "src/store/raters.h"
#include "src/store/runs.h"

typedef struct {
    ml_store *store;
    const ml_stored_study *stored;
    ml_run run;
} ml_course;

/* Adds a rater under the next free name, which it gives as a new string even after a failure.
 * `rater.seed` is that of the panel. */
ml_status ml_add_numbered_rater(ml_store *store, const ml_stored_study *stored, ml_new_rater rater,
                                int64_t *id, char **name, ml_error *err);

/* Free `run` even after a failure. */
ml_status ml_course_of_token(ml_store *store, const char *token, ml_course *course, ml_error *err);
ml_status ml_course_of_rater(ml_store *store, int64_t rater, ml_course *course, ml_error *err);

/* Fails unless the study is open, or lets this run, which may be NULL, come to its end. */
ml_status ml_require_open(ml_store *store, const ml_stored_study *stored, const ml_run *run,
                          ml_error *err);

/* Fixes the rater's steps, if the target leaves a place for them. */
ml_status ml_course_begin(ml_course *course, ml_error *err);

/* Stores the answer to the current step, and ends the run if that is its last or turns it away. */
ml_status ml_course_answer(ml_course *course, const ml_step *step, const ml_answer *answer,
                           ml_error *err);

/* Ends a run that has begun and has nothing left to answer; else does nothing. */
ml_status ml_course_settle(ml_course *course, ml_error *err);

/* The real raters or votes that the study's target counts, and whether they are as many as
 * `target`, unless that is 0. */
ml_status ml_target_progress(ml_store *store, const ml_stored_study *stored, double *count,
                             ml_error *err);
ml_status ml_target_is_met(ml_store *store, const ml_stored_study *stored, int target, bool *met,
                           ml_error *err);

/* Closes an open study that has met its target. */
ml_status ml_close_at_target(ml_store *store, const ml_stored_study *stored, ml_error *err);

#endif
