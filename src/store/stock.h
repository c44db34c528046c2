/* How far a study has come. Counting that anew takes long in a large one, so a store keeps it in
 * memory, follows its own runs, and counts again only after another connection has written. */
#ifndef ML_SRC_STORE_STOCK_H
#define ML_SRC_STORE_STOCK_H

#include "src/store/runs.h"
#include "src/store/studies.h"

typedef struct {
    ml_stock stock;             /* with votes only if they steer assignment or the target */
    int64_t complete, reserved; /* real raters: finished, and under way with a reservation */
} ml_standing;

/* Of real or of simulated raters. The store owns it, until the store's next use. */
ml_status ml_store_standing(ml_store *store, const ml_stored_study *stored, bool simulated,
                            const ml_standing **standing, ml_error *err);

/* For this folder. Whatever changes steps, answers or verdicts calls one of these, in its
 * transaction: the first once the steps are stored, and the next two before the change. */
ml_status ml_stock_note_beginning(ml_store *store, const ml_run *run, int64_t now, ml_error *err);
ml_status ml_stock_note_answer(ml_store *store, const ml_run *run, const ml_step *step,
                               double score, int64_t now, ml_error *err);
ml_status ml_stock_note_end(ml_store *store, const ml_run *run, ml_outcome outcome, ml_error *err);
void ml_store_forget_stocks(ml_store *store);

#endif
