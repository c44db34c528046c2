/* Stored studies and their media. */
#ifndef ML_SRC_STORE_STUDIES_H
#define ML_SRC_STORE_STUDIES_H

#include "src/store/store.h"
#include "studies/media.h"

#define ML_STATE_DRAFT "draft"
#define ML_STATE_OPEN "open"
#define ML_STATE_PAUSED "paused"
#define ML_STATE_CLOSED "closed"

/* The part of a study that never changes. */
typedef struct {
    int64_t id;
    ml_study study;
    ml_medium *media;
} ml_stored_study;

typedef struct {
    const ml_study *study;
    const ml_medium *media;
    const char *source, *format; /* as the author wrote it, less the secret */
    const char *secret;          /* may be NULL */
    const cJSON *files;          /* digests, by the names in the source */
    const cJSON *warnings;
} ml_new_study;

/* Fails if a study has this name. */
ml_status ml_store_check_study_name(ml_store *store, const char *name, ml_error *err);

/* Adds a draft. */
ml_status ml_store_add_study(ml_store *store, const ml_new_study *draft, ml_error *err);

ml_status ml_store_find_study(ml_store *store, const char *name, int64_t *id, ml_error *err);

/* definitions.c. The store owns the study, and may free it once it has been asked for another. */
ml_status ml_store_study(ml_store *store, int64_t id, const ml_stored_study **study, ml_error *err);
ml_status ml_store_study_named(ml_store *store, const char *name, const ml_stored_study **study,
                               ml_error *err);

/* Adds "text", "format" and "files". */
ml_status ml_store_get_source(ml_store *store, int64_t id, cJSON *source, ml_error *err);

/* A new array of the notes from when it was made. */
ml_status ml_store_get_warnings(ml_store *store, int64_t id, cJSON **warnings, ml_error *err);

/* The part that changes. */
typedef struct {
    char name[16];
    bool finishing; /* closed by its target, so that runs under way may end */
    int target;     /* 0 for none */
} ml_study_state;

ml_status ml_store_get_study_state(ml_store *store, int64_t id, ml_study_state *state,
                                   ml_error *err);
ml_status ml_store_set_study_state(ml_store *store, int64_t id, const ml_study_state *state,
                                   ml_error *err);

/* A new string, or NULL. */
ml_status ml_store_get_secret(ml_store *store, int64_t id, char **secret, ml_error *err);

/* Appends a summary of one study, or of each for the id 0. */
ml_status ml_store_list_studies(ml_store *store, int64_t id, cJSON *rows, ml_error *err);

/* Appends the stimuli, in the order of the definition, with their real votes of the test phase. */
ml_status ml_store_list_stimuli(ml_store *store, int64_t id, cJSON *rows, ml_error *err);

#endif
