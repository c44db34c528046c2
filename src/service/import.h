/* Bringing answers that were given elsewhere into a study. */
#ifndef ML_SRC_SERVICE_IMPORT_H
#define ML_SRC_SERVICE_IMPORT_H

#include "src/store/raters.h"

typedef struct {
    const char *study, *path;
    const char *columns; /* as for a ratings file; may be NULL */
    const char *prefix;  /* of the raters' names; may be NULL */
} ml_import_request;

/* Stores all or nothing, and no answer twice. Adds "name", the numbers of new "raters", "votes" and
 * "forms", that of raters who were "already_there", and "notes". */
ml_status ml_study_import(ml_store *store, const ml_import_request *request, cJSON *result,
                          ml_error *err);

/* The rest is for import*.c. */
typedef struct {
    ml_store *store;
    const ml_stored_study *stored;
    const ml_import_request *request;
    int64_t now;
    size_t raters, votes, forms, already_there, untimed;
    cJSON *notes;
} ml_import;

/* Finds the rater of a file, or adds them. `known` gets their stored steps, and stays empty for a
 * new one. `imported` says that they have no link of their own. */
typedef struct {
    int64_t id;
    bool is_new, imported;
    cJSON *known; /* the caller frees it, even after a failure */
} ml_imported_rater;

ml_status ml_import_rater(ml_import *import, const char *name, bool is_worker, bool simulated,
                          ml_imported_rater *rater, ml_error *err);

/* Fails for a rater whose stored answers contradict the file's. */
ml_status ml_import_conflict(const ml_import *import, const char *name, ml_error *err);

/* import_ratings.c. Uses the decoded text up. */
ml_status ml_import_ratings(ml_import *import, ml_buffer *text, ml_error *err);

/* import_runs.c, for runs as studies/qc/results.h gives them. */
ml_status ml_import_runs(ml_import *import, const cJSON *runs, ml_error *err);

#endif
