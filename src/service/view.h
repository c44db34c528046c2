/* A step as a rater's page gets it. Nothing in it names a file, a condition or a hidden phase. */
#ifndef ML_SRC_SERVICE_VIEW_H
#define ML_SRC_SERVICE_VIEW_H

#include "src/store/studies.h"
#include "studies/crowd.h"

typedef struct {
    const ml_stored_study *stored;
    const char *address; /* of the run; its media are at ADDRESS/media/INDEX/PLACE */
    int total;
} ml_view_of_run;

/* `next`, for "preload", is NULL after the last step. */
void ml_view_step(const ml_view_of_run *view, int index, const ml_step *step, int next_index,
                  const ml_step *next, cJSON *out);

/* `code` may be NULL. */
void ml_view_end(const ml_view_of_run *view, ml_outcome outcome, const char *code,
                 const ml_worker *worker, cJSON *out);

/* The file and media type, as new strings, at a place of a step or, for NULL, of the closing page.
 */
ml_status ml_view_medium(const ml_store *store, const ml_stored_study *stored, const ml_step *step,
                         int place, char **path, char **type, ml_error *err);

#endif
