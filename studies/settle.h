/* For this folder: members of a definition whose types have been checked. One that is left out gets
 * its default written in. */
#ifndef ML_STUDIES_SETTLE_H
#define ML_STUDIES_SETTLE_H

#include "lib/json.h"

typedef struct {
    double preset, min, max; /* a preset outside the two stands for "none", and is not written */
} ml_bounds;

/* Trimmed, as a table's cells are. Empty text counts as left out. `preset` may be NULL. */
const char *ml_settle_text(cJSON *object, const char *key, const char *preset);

bool ml_settle_flag(cJSON *object, const char *key, bool preset);
ml_status ml_settle_number(cJSON *object, const char *key, ml_bounds bounds, double *value,
                           ml_error *err);
ml_status ml_settle_whole(cJSON *object, const char *key, ml_bounds bounds, int *value,
                          ml_error *err);

/* `choices` is NULL-ended, and *index comes with the default. */
ml_status ml_settle_choice(cJSON *object, const char *key, const char *const *choices, int *index,
                           ml_error *err);

/* A list of `choices`, as bits by their places; *bits comes with the default. */
ml_status ml_settle_set(cJSON *object, const char *key, const char *const *choices, unsigned *bits,
                        ml_error *err);

/* Empty if it was left out. */
cJSON *ml_settle_object(cJSON *object, const char *key);

/* Puts "PLACE: " before the message of a failure. */
ml_status ml_settled_in(const char *place, ml_status status, ml_error *err);

#endif
