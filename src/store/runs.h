/* One rater's steps and answers. Call the functions that write within a transaction. */
#ifndef ML_SRC_STORE_RUNS_H
#define ML_SRC_STORE_RUNS_H

#include "src/store/store.h"
#include "studies/crowd.h"

#define ML_NO_SUCH_LINK "This link is not valid. Please check that you copied all of it."

/* Where a rater stands. */
typedef struct {
    int64_t rater, study;
    uint64_t seed;
    bool simulated, ended;
    int next, total;       /* steps: equal once nothing is left to answer */
    int64_t waiting_since; /* the last answer or the first visit; 0 before there are steps */
    ml_outcome outcome;    /* once it has ended */
    const char *code;      /* may be NULL */
    ml_worker worker;
    char *texts[5]; /* own the code and those of the worker */
} ml_run;

/* Free the run even after a failure. */
ml_status ml_store_find_run(ml_store *store, const char *token, ml_run *run, ml_error *err);
ml_status ml_store_get_run(ml_store *store, int64_t rater, ml_run *run, ml_error *err);
void ml_run_free(ml_run *run);

ml_status ml_store_add_steps(ml_store *store, const ml_run *run, const ml_plan *plan,
                             ml_error *err);

typedef struct {
    int position; /* ML_NONE if there is no such step */
    ml_step step;
    bool withdrawn, answered;
} ml_stored_step;

ml_status ml_store_get_step(ml_store *store, int64_t rater, int position, ml_stored_step *step,
                            ml_error *err);

/* The first one after `position` that has not been withdrawn. */
ml_status ml_store_get_step_after(ml_store *store, int64_t rater, int position,
                                  ml_stored_step *step, ml_error *err);

/* The answer to the run's current step, which is `step`. */
ml_status ml_store_answer_step(ml_store *store, const ml_run *run, const ml_step *step,
                               const ml_answer *answer, ml_error *err);

/* One that was given elsewhere. A negative `response_ms` is stored as unknown. `answered_at` is in
 * milliseconds since 1970. */
ml_status ml_store_add_answer(ml_store *store, int64_t rater, int position, const ml_answer *answer,
                              int64_t answered_at, ml_error *err);

/* Whether the stored answer has this score and form. */
ml_status ml_store_has_answer(ml_store *store, int64_t rater, int position, const ml_answer *answer,
                              bool *same, ml_error *err);

/* Counts a step that was answered too soon, once. */
ml_status ml_store_count_early(ml_store *store, int64_t rater, int position, ml_error *err);

/* Answers that were not as expected, by check: gold, trap and qualification. */
ml_status ml_store_count_misses(ml_store *store, int64_t rater, int misses[ML_CHECKS],
                                ml_error *err);

/* The votes of a run that is not complete stop counting toward targets. `code` may be NULL. */
ml_status ml_store_end_run(ml_store *store, const ml_run *run, ml_outcome outcome, const char *code,
                           ml_error *err);

ml_status ml_store_add_pass(ml_store *store, int64_t rater, const char *name, ml_error *err);

/* What a worker has passed in any study. */
ml_status ml_store_list_passes(ml_store *store, const char *worker, ml_names *names, ml_error *err);

/* Appends each step of a rater's run, with its answer if it has one. */
ml_status ml_store_list_steps(ml_store *store, int64_t rater, cJSON *rows, ml_error *err);

#endif
