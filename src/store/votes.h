/* Votes on their way out. */
#ifndef ML_SRC_STORE_VOTES_H
#define ML_SRC_STORE_VOTES_H

#include "src/store/studies.h"
#include "studies/ratings.h"

typedef ml_status (*ml_vote_reader)(cJSON *row, void *context, ml_error *err);

/* The votes that went into an analysis. */
typedef struct {
    int64_t last_answer, last_withdrawal;
    bool simulated;
} ml_vote_choice;

/* Streams those votes or, for NULL, all of every phase, keyed like the columns of an export. */
ml_status ml_store_each_vote(ml_store *store, int64_t study, const ml_vote_choice *only,
                             ml_vote_reader reader, void *context, ml_error *err);

/* Streams a row for each answered field of a form; a choice of several gives a row for each. */
ml_status ml_store_each_field(ml_store *store, int64_t study, ml_vote_reader reader, void *context,
                              ml_error *err);

/* ratings.c. The votes of the test phase that are not withdrawn: real ones, or simulated ones while
 * there is no real one. Call within a transaction, and free the ratings even after a failure. */
ml_status ml_store_load_ratings(ml_store *store, const ml_stored_study *stored, ml_ratings *ratings,
                                int64_t *last_answer, ml_error *err);

/* Finds the study whose real votes on a scale cover most of these digests, and appends "media",
 * "mos" and "study" for each of its stimuli. */
ml_status ml_store_list_earlier_mos(ml_store *store, const cJSON *digests, cJSON *rows,
                                    ml_error *err);

#endif
