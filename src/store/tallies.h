/* How far a study has come, without reading all its votes. */
#ifndef ML_SRC_STORE_TALLIES_H
#define ML_SRC_STORE_TALLIES_H

#include "src/store/studies.h"

/* For this folder: each does nothing for a rater who has a verdict. */
ml_status ml_store_tally_vote(ml_store *store, int64_t rater, int position, ml_error *err);
ml_status ml_store_untally_rater(ml_store *store, int64_t rater, ml_error *err);

/* The votes and reservations of real or of simulated raters. Free the stock even after a failure.
 */
ml_status ml_store_load_stock(ml_store *store, const ml_stored_study *stored, bool simulated,
                              ml_stock *stock, ml_error *err);

/* Real raters who have completed the study, and those whose reservations hold. */
ml_status ml_store_count_places(ml_store *store, const ml_stored_study *stored, int64_t *complete,
                                int64_t *reserved, ml_error *err);

#endif
