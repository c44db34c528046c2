/* The rating methods, and their scales. */
#ifndef ML_STUDIES_METHOD_H
#define ML_STUDIES_METHOD_H

#include "lib/json.h"

typedef enum { ML_ENGLISH, ML_GERMAN, ML_LANGUAGES } ml_language;

/* By language, NULL-ended. */
extern const char *const ml_language_names[];

typedef enum {
    ML_SHOW_ALONE,
    ML_SHOW_AFTER_REFERENCE,
    ML_SHOW_WITH_REFERENCE, /* on either side */
    ML_SHOW_PAIRS,
} ml_showing;

enum { ML_MOST_PRESET_LEVELS = 7 };

typedef struct {
    const char *question, *task;
    const char *labels[ML_MOST_PRESET_LEVELS + 1];
} ml_method_words;

typedef struct {
    const char *name;
    const char *description; /* for a methods paragraph */
    ml_showing showing;
    bool needs_references, continuous;
    double min, max;
    const ml_method_words *words; /* by language */
} ml_method;

typedef struct {
    double min, max;
    bool continuous;
    const cJSON *json; /* min, max, continuous, question and levels, which rise */
} ml_rating_scale;

ml_status ml_method_find(const char *name, const ml_method **method, ml_error *err);

static inline bool ml_method_swaps_sides(const ml_method *method)
{
    return method->showing == ML_SHOW_WITH_REFERENCE || method->showing == ML_SHOW_PAIRS;
}

/* Checks a study's own scale, and completes it from the method's. */
ml_status ml_scale_settle(cJSON *json, const ml_method *method, ml_language language,
                          ml_rating_scale *scale, ml_error *err);

bool ml_scale_accepts(const ml_rating_scale *scale, double vote);

/* The vote that is nearest to a share, from 0 to 1, of the scale. */
double ml_scale_vote_at(const ml_rating_scale *scale, double share);

#endif
