/* The questions of a form, and answers to them. */
#ifndef ML_STUDIES_FORM_H
#define ML_STUDIES_FORM_H

#include "studies/method.h"

#define ML_CONSENT_FIELD "consent"

enum { ML_LONGEST_ANSWER = 4000 }; /* in characters */

/* Checks a step's "fields", which may be NULL, and writes their defaults in. */
ml_status ml_fields_settle(const cJSON *fields, ml_error *err);

/* Whether every answer to it is a vote on this scale. */
bool ml_field_fits_scale(const cJSON *field, const ml_rating_scale *scale);

/* Copies the answers into the object `kept`, in the order of the fields and without empty ones, and
 * counts those that are not as expected. */
ml_status ml_form_read(const cJSON *fields, const cJSON *answers, cJSON *kept, int *missed,
                       ml_error *err);

#endif
