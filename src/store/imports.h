/* Runs that took place elsewhere. Call these within a transaction. */
#ifndef ML_SRC_STORE_IMPORTS_H
#define ML_SRC_STORE_IMPORTS_H

#include "src/store/runs.h"

/* It is withdrawn if its item is. */
ml_status ml_store_put_step(ml_store *store, int64_t rater, int position, const ml_step *step,
                            ml_error *err);

/* Appends position, phase, item, partner, page, swapped, answered, withdrawn, score and form for
 * each step. */
ml_status ml_store_list_stored_steps(ml_store *store, int64_t rater, cJSON *rows, ml_error *err);

/* For an answer without a score, which no tally or analysis has seen. */
ml_status ml_store_drop_unscored_answer(ml_store *store, int64_t rater, int position,
                                        ml_error *err);
ml_status ml_store_set_form(ml_store *store, int64_t rater, int position, const char *form,
                            ml_error *err);

/* Dates the run by its answers, and by `started_at` unless that is 0. A finished one loses the
 * steps that have no answer. */
ml_status ml_store_settle_import(ml_store *store, int64_t rater, int64_t started_at, bool finished,
                                 ml_error *err);

#endif
