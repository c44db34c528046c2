/* A study's tables, written row by row so that memory does not grow with the study. */
#ifndef ML_SRC_SERVICE_EXPORT_H
#define ML_SRC_SERVICE_EXPORT_H

#include <stdio.h>

#include "src/store/votes.h"

typedef enum {
    ML_TABLE_VOTES,
    ML_TABLE_FORMS,
    ML_TABLE_RATERS,
    ML_TABLE_INVITATIONS,
    ML_TABLE_SCORES
} ml_export_table;

/* By table, NULL-ended. */
extern const char *const ml_export_names[];

typedef struct {
    const char *study;
    ml_export_table table;
    const ml_vote_choice *only; /* NULL for all votes */
    bool json;                  /* else CSV */
    FILE *out;
} ml_export;

ml_status ml_study_export(ml_store *store, const ml_export *request, ml_error *err);

typedef ml_status (*ml_export_sink)(void *context, const char *bytes, size_t size, ml_error *err);

/* The same into a sink, in place of `out`. */
ml_status ml_study_export_to(ml_store *store, const ml_export *request, ml_export_sink sink,
                             void *context, ml_error *err);

#endif
