/* Taking things out of a study, and studies out of the workspace. Call within a transaction. */
#ifndef ML_SRC_STORE_REMOVAL_H
#define ML_SRC_STORE_REMOVAL_H

#include "lib/names.h"
#include "src/store/store.h"

typedef struct {
    const char *name, *reason, *author;
} ml_withdrawal;

/* Marks every step, answered or not, that shows an item of this name. */
ml_status ml_store_withdraw(ml_store *store, int64_t study, const ml_withdrawal *withdrawal,
                            ml_error *err);

/* Appends them, oldest first. */
ml_status ml_store_list_withdrawals(ml_store *store, int64_t study, cJSON *rows, ml_error *err);
ml_status ml_store_name_withdrawn(ml_store *store, int64_t study, ml_names *names, ml_error *err);

/* Leaves only a nameless row, so that the numbers of later raters stay unique. */
ml_status ml_store_erase_rater(ml_store *store, int64_t rater, ml_error *err);

/* Of real raters, in every phase, forms included. */
ml_status ml_store_count_answers(ml_store *store, int64_t study, int64_t *votes, int64_t *forms,
                                 ml_error *err);

/* Keeps its stored analyses. `media` gets the digests of its files. */
ml_status ml_store_delete_study(ml_store *store, int64_t study, ml_names *media, ml_error *err);

#endif
