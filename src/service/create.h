/* Making a draft study. */
#ifndef ML_SRC_SERVICE_CREATE_H
#define ML_SRC_SERVICE_CREATE_H

#include "src/service/source.h"
#include "src/store/studies.h"

/* A study whose definition and media have all passed their checks. */
typedef struct {
    ml_read_source source;
    ml_study study;
    ml_medium *media;
    char **paths; /* by item; NULL for one on another host */
    int path_count;
    char *secret;
    cJSON *notes; /* the caller's */
} ml_study_file;

/* Free the file even after a failure. */
ml_status ml_study_source_read(const ml_study_source *source, ml_study_file *file, cJSON *notes,
                               ml_error *err);

/* The same for a file on disk; `name` and `seed` replace its own unless NULL. */
ml_status ml_study_file_read(const char *path, const char *name, const uint64_t *seed,
                             ml_study_file *file, cJSON *notes, ml_error *err);
void ml_study_file_free(ml_study_file *file);

/* Copies the media into the workspace and adds the study, whole or not at all. */
ml_status ml_study_create(ml_store *store, ml_study_file *file, ml_error *err);

/* The same in place of a draft. */
ml_status ml_study_replace(ml_store *store, const char *draft, ml_study_file *file, ml_error *err);

/* A new draft from the source of a study. */
ml_status ml_study_duplicate(ml_store *store, const char *name, const char *new_name,
                             const uint64_t *seed, cJSON *notes, ml_error *err);

/* priors.c. Picks the stabilization items anew if the workspace or SSIM knows the stimuli's
 * quality. */
ml_status ml_stabilize_by_scores(ml_store *store, ml_study_file *file, ml_error *err);

/* The SSIM of each picture against its content's reference, by item, and NaN where there is none.
 * The caller frees the array. */
double *ml_similarities(const ml_study *study, const ml_medium *media, char *const *paths);

#endif
