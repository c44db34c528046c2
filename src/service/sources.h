/* For evaluate.c: the options, and the analysis of each kind of source. */
#ifndef ML_SRC_SERVICE_SOURCES_H
#define ML_SRC_SERVICE_SOURCES_H

#include "src/service/evaluate.h"
#include "studies/objective.h"
#include "studies/stats/analysis.h"
#include "studies/stats/fit.h"

#define ML_STUDY_PREFIX "study:"
#define ML_ANALYSIS_PREFIX "analysis:"

typedef struct {
    ml_store *store;
    const ml_evaluation *request;
    ml_analysis_settings settings;
    cJSON *overrules; /* from the options */
    ml_buffer *files; /* by source: the bytes of those that are to be kept */
    bool differential;
    ml_fit_kind fit;
} ml_context;

/* options.c. The caller frees `overrules` even after a failure. */
ml_status ml_context_read_options(ml_context *context, ml_error *err);

/* sources.c. Gives a file's decoded text, and describes it in `input`, a row of "inputs". */
ml_status ml_source_text(const ml_context *context, int index, ml_buffer *text, cJSON *input,
                         cJSON *notes, ml_error *err);

/* A study's analysis is stored if the request says so, and a file's only if it is `alone` too. */
ml_status ml_source_analysis(const ml_context *context, int index, bool alone, cJSON *analysis,
                             ml_error *err);

/* The first adds "kind", "version", "inputs" and "notes"; the second, "methods". */
void ml_result_begin(cJSON *result, const char *kind);
ml_status ml_result_finish(const ml_context *context, bool keep, cJSON *result, ml_error *err);

/* study_analysis.c. Adds to an analysis that has begun. */
ml_status ml_study_analysis(const ml_context *context, const char *name, cJSON *analysis,
                            ml_error *err);

/* study_scores.c. Scores each stimulus against its reference, unless that is stored already. */
ml_status ml_study_scores(const ml_context *context, const char *study, ml_objective *objective,
                          cJSON *notes, ml_error *err);

#endif
