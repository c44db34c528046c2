/* A rater's answer to a step, checked and judged. */
#ifndef ML_STUDIES_ANSWER_H
#define ML_STUDIES_ANSWER_H

#include "studies/sequence.h"

typedef enum {
    ML_COMPLETE,
    ML_FAILED_CHECKS,
    ML_SCREENED_OUT,
    ML_NO_CONSENT,
    ML_OUTCOMES
} ml_outcome;

/* By outcome, NULL-ended. They are stored and exported. */
extern const char *const ml_outcome_names[];

typedef struct {
    double score; /* NaN if there is no vote; in ccr the test against the reference */
    char *form;   /* JSON, which the caller frees; NULL if the step has no form */
    int missed;   /* answers that are not as expected */
    bool declines;
    int64_t response_ms;
    ml_conduct conduct;
    bool unfit; /* the window or device */
} ml_answer;

/* Whether the step is answered with a number. */
bool ml_step_is_rating(const ml_study *study, const ml_step *step);

/* `value` may be NULL. Leaves the time and conduct unknown. Messages are worded for raters. */
ml_status ml_answer_read(const ml_study *study, const ml_step *step, const cJSON *value,
                         ml_answer *answer, ml_error *err);

/* Adds what the browser reports; `context` may be NULL. */
void ml_answer_observe(const ml_study *study, const ml_step *step, const cJSON *context,
                       ml_answer *answer);

#endif
