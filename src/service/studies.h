/* What an experimenter does with a study, from the command line or the console. Functions that
 * take `result` add members to that object. */
#ifndef ML_SRC_SERVICE_STUDIES_H
#define ML_SRC_SERVICE_STUDIES_H

#include "src/service/create.h"
#include "src/store/raters.h"
#include "src/store/removal.h"

/* The address at which the workspace was last served. */
#define ML_FACT_PUBLIC_URL "public_url"
#define ML_DEFAULT_LISTEN "127.0.0.1:8080"

enum { ML_MAX_NEW_RATERS = 100000 };

typedef struct {
    const char *folder;
    const char *name;   /* NULL for the folder's */
    const char *method; /* NULL for the usual one */
    bool condition_first;
} ml_init_request;

/* Writes a study.json for a folder's media into it, and adds "file", "study" and "notes". */
ml_status ml_study_init(const ml_init_request *request, cJSON *result, ml_error *err);

/* The same proposal from names alone, which replace the folder. Adds "study" and "notes". */
ml_status ml_study_propose_for(const ml_init_request *request, char *const *files, int count,
                               cJSON *result, ml_error *err);

/* How links start: as the workspace was last served. A new string. */
ml_status ml_link_base(ml_store *store, char **base, ml_error *err);

/* Adds the summary, the design, "warnings", "stimuli", "raters", "overrules", "withdrawals" and
 * "analyses". */
ml_status ml_study_describe(ml_store *store, const char *name, cJSON *result, ml_error *err);

/* Adds "rater" and their "steps". `who` is a rater's name or a worker's id. */
ml_status ml_study_describe_rater(ml_store *store, const char *name, const char *who, cJSON *result,
                                  ml_error *err);

/* A new object as from ml_store_find_rater, by either. */
ml_status ml_study_find_rater(ml_store *store, int64_t study, const char *who, cJSON **rater,
                              ml_error *err);

/* Opening checks first that every medium is still in the workspace. Only an open study can be
 * paused. */
ml_status ml_study_set_state(ml_store *store, const char *name, const char *state, ml_error *err);

/* The same with a new count for the study's target, unless that is 0. */
ml_status ml_study_set_state_and_target(ml_store *store, const char *name, const char *state,
                                        int target, ml_error *err);

/* Adds "invitations" and "notes". Links start with `public_url`, or if that is NULL with the
 * address last served. */
ml_status ml_study_invite(ml_store *store, const char *name, int count, const char *public_url,
                          cJSON *result, ml_error *err);

typedef struct {
    int raters, spammers; /* the spammers are among the raters, and come last */
    const uint64_t *seed; /* NULL for the study's */
} ml_panel_request;

/* Has simulated raters go through the study, and adds them as "raters". */
ml_status ml_study_simulate(ml_store *store, const char *name, const ml_panel_request *request,
                            cJSON *result, ml_error *err);

/* Puts a decision on a rater on record, for all later analyses, and adds the study's "overrules".
 */
ml_status ml_study_overrule(ml_store *store, const char *name, const ml_overrule *overrule,
                            cJSON *result, ml_error *err);

/* Fails for a reason that says nothing. */
ml_status ml_require_reason(const char *reason, ml_error *err);

/* remove.c. Takes an item out of all runs and later analyses, and adds the study's "withdrawals".
 */
ml_status ml_study_withdraw(ml_store *store, const char *name, const ml_withdrawal *withdrawal,
                            cJSON *result, ml_error *err);

/* Gives ML_CONFLICT if the study has real answers, unless `confirmed` is the number of its votes.
 * Adds "name", "votes" and "forms" either way. */
ml_status ml_study_delete(ml_store *store, const char *name, int64_t confirmed, cJSON *result,
                          ml_error *err);

/* erase.c. Adds "rater", the number of "analyses" that were changed, and "notes". */
ml_status ml_study_erase(ml_store *store, const char *name, const char *who, cJSON *result,
                         ml_error *err);

#endif
