/* Stored results of analyze, compare and correlate. Only an erasure changes them. */
#ifndef ML_SRC_STORE_ANALYSES_H
#define ML_SRC_STORE_ANALYSES_H

#include "src/store/store.h"

/* Stores the result unless the same one is there, and adds "id" and "created_at" to it. */
ml_status ml_store_add_analysis(ml_store *store, cJSON *result, ml_error *err);

/* Appends a summary of each analysis that a study went into, or of all for the study 0. */
ml_status ml_store_list_analyses(ml_store *store, int64_t study, cJSON *rows, ml_error *err);

/* Puts the stored members into `result`, with "id" and "created_at". */
ml_status ml_store_get_analysis(ml_store *store, int64_t id, cJSON *result, ml_error *err);

/* Fails if the study that went into the analysis has been deleted, even if another has its name. */
ml_status ml_store_check_analysed(ml_store *store, int64_t id, const char *study, ml_error *err);

ml_status ml_store_rewrite_analysis(ml_store *store, int64_t id, const cJSON *result,
                                    ml_error *err);

#endif
