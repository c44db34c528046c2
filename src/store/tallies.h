/* For this folder: the table that sums up the test votes on each stimulus or pair. */
#ifndef ML_SRC_STORE_TALLIES_H
#define ML_SRC_STORE_TALLIES_H

#include "src/store/store.h"

/* Each does nothing for a rater who has a verdict. */
ml_status ml_store_tally_vote(ml_store *store, int64_t rater, int position, ml_error *err);
ml_status ml_store_untally_rater(ml_store *store, int64_t rater, ml_error *err);

#endif
