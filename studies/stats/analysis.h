/* From ratings to scores. The methods are in docs/statistics.md. */
#ifndef ML_STUDIES_STATS_ANALYSIS_H
#define ML_STUDIES_STATS_ANALYSIS_H

#include <stdint.h>

#include "studies/ratings.h"

typedef enum {
    ML_MODEL_USUAL = -1,
    ML_MODEL_MOS,
    ML_MODEL_P913,
    ML_MODEL_P910,
    ML_MODEL_BT,
    ML_MODEL_THURSTONE
} ml_model;

/* By model, NULL-ended. */
extern const char *const ml_model_names[];

/* The ends of the rating scale; equal if they are not known. */
typedef struct {
    double low, high;
} ml_scale_ends;

typedef struct {
    ml_model model;
    unsigned screening; /* ML_SCREEN_* */
    double mct;
    ml_scale_ends scale; /* if not given, guessed from the votes */
    double target_ci95;  /* 0 for a twentieth of the scale */
    uint64_t seed;
    /* Objects with "rater", "decision" (keep or reject) and "reason"; a rater's last one holds.
     * May be NULL. */
    const cJSON *overrules;
    /* A study's raters who have "flags", as ml_flag_rater gives them. NULL for a file. */
    const cJSON *flagged;
} ml_analysis_settings;

/* Beyond this many conditions, they are not tested against each other. */
enum { ML_MAX_TESTED_CONDITIONS = 100 };

/* Adds the analysis to the object `result`, and notes to its array "notes". */
ml_status ml_analyze(const ml_ratings *ratings, const ml_analysis_settings *settings, cJSON *result,
                     ml_error *err);

/* For this folder: one file for each kind of ratings. Each gets `result` with its tables in place,
 * and adds a row for each rater, stimulus and so on. */
ml_status ml_analyze_votes(const ml_ratings *ratings, const ml_analysis_settings *settings,
                           cJSON *result, ml_error *err);
ml_status ml_analyze_pairs(const ml_ratings *ratings, const ml_analysis_settings *settings,
                           cJSON *result, ml_error *err);

/* Adds "rejected" to a rater's row, by the rules' verdict and their flags unless it is
 * overruled, and returns it. */
bool ml_decide_on_rater(const ml_analysis_settings *settings, bool rejected_by_rules, cJSON *row);

/* Appends a row with the stimulus's name and labels. */
cJSON *ml_add_stimulus_row(const ml_ratings *ratings, int stimulus, cJSON *rows);

/* Notes why not, if there are too many. */
bool ml_conditions_can_be_tested(int count, cJSON *notes);

#endif
