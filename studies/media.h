/* What is known of a study's files, and what follows from it. */
#ifndef ML_STUDIES_MEDIA_H
#define ML_STUDIES_MEDIA_H

#include "lib/secret.h"
#include "studies/sequence.h"

/* Arrays of these go by item. All is empty for a medium on another host. */
typedef struct {
    char digest[ML_DIGEST_SIZE], type[16];
    int width, height;
    double seconds; /* 0 for a picture */
} ml_medium;

/* How long the page keeps a step from being answered, clips aside. */
double ml_step_wait_seconds(const ml_study *study, const ml_step *step);

/* How long a step must have been the current one before it takes an answer. */
double ml_step_least_seconds(const ml_study *study, const ml_medium *media, const ml_step *step);

/* How long a run can be expected to take. */
double ml_plan_seconds(const ml_study *study, const ml_medium *media, const ml_plan *plan);

/* review.c. Fails for media that do not go together, and notes what an experimenter should know
 * before opening the study. */
ml_status ml_study_review(const ml_study *study, const ml_medium *media, cJSON *notes,
                          ml_error *err);

#endif
