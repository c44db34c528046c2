/* Objective scores of a study's stimuli. */
#ifndef ML_SRC_STORE_SCORES_H
#define ML_SRC_STORE_SCORES_H

#include "src/store/store.h"

/* Those of another version of moslab do not count. */
ml_status ml_store_has_scores(ml_store *store, int64_t study, int item, const char *metric,
                              bool *stored, ml_error *err);

/* The value may be infinite or NaN. */
ml_status ml_store_set_score(ml_store *store, int64_t study, int item, const char *metric,
                             const char *score, double value, ml_error *err);

/* Appends {"stimulus", "metric", "score", "value", "version"} for each. */
ml_status ml_store_list_scores(ml_store *store, int64_t study, cJSON *rows, ml_error *err);

#endif
