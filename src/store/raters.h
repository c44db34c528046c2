/* The raters of a study. Call the functions that write within a transaction. */
#ifndef ML_SRC_STORE_RATERS_H
#define ML_SRC_STORE_RATERS_H

#include "src/store/studies.h"
#include "studies/crowd.h"

typedef struct {
    const char *name;
    const char *token;       /* NULL for one who needs no link */
    const char *browser_key; /* a secret that the browser chose; may be NULL */
    bool simulated, invited;
    ml_worker worker;
    uint64_t seed;
} ml_new_rater;

/* How many of that kind the study has had. */
ml_status ml_store_count_raters(ml_store *store, int64_t study, bool simulated, int64_t *count,
                                ml_error *err);
ml_status ml_store_add_rater(ml_store *store, int64_t study, const ml_new_rater *rater, int64_t *id,
                             ml_error *err);

/* A new object with id, name, worker, visit and token; NULL if there is none. Give either a name or
 * a worker's id. */
ml_status ml_store_find_rater(ml_store *store, int64_t study, const char *name, const char *worker,
                              cJSON **rater, ml_error *err);

/* The token, as a new string or NULL, of the run that this browser began under this worker's id,
 * which may be NULL. */
ml_status ml_store_find_browser(ml_store *store, int64_t study, const char *browser_key,
                                const char *worker, char **token, ml_error *err);

/* Appends each rater's progress, faults and flags. */
ml_status ml_store_list_raters(ml_store *store, const ml_stored_study *stored, cJSON *rows,
                               ml_error *err);

/* Appends the rater and token of each personal link. */
ml_status ml_store_list_invitations(ml_store *store, int64_t study, cJSON *rows, ml_error *err);

/* Appends the id of each rater who has begun and not ended. */
ml_status ml_store_list_under_way(ml_store *store, int64_t study, cJSON *rows, ml_error *err);

typedef struct {
    const char *rater;
    const char *decision; /* "keep", "reject", or "rules" to let screening decide again */
    const char *reason, *author;
} ml_overrule;

ml_status ml_store_add_overrule(ml_store *store, int64_t study, const ml_overrule *overrule,
                                ml_error *err);

/* Appends all, oldest first; those that hold now are "in_force". */
ml_status ml_store_list_overrules(ml_store *store, int64_t study, cJSON *rows, ml_error *err);

#endif
