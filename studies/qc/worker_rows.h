/* The rows of one worker's results.csv, read in one dialect. */
#ifndef ML_STUDIES_QC_WORKER_ROWS_H
#define ML_STUDIES_QC_WORKER_ROWS_H

#include "studies/qc/row.h"

/* In Unix seconds: the year 2100. */
#define ML_QC_LATEST_TIME 4102444800

typedef struct {
    const ml_qc_layouts *layouts;
    const char *path;
    double previous; /* time */
    bool *seen;      /* by written step */
    int line, repeated_line;
    unsigned remarks;
    cJSON *answers;
} ml_qc_pass;

/* Adds to the pass's `answers`. */
ml_status ml_qc_take_rows(ml_qc_pass *p, const char *text, ml_error *err);

#endif
