/* What the cells of a stored row mean, by step and by version of QualityCrowd2. */
#ifndef ML_STUDIES_QC_ROW_H
#define ML_STUDIES_QC_ROW_H

#include "lib/json.h"

typedef enum {
    ML_QC_ORIGINAL,
    ML_QC_GROUPS,    /* the fork with `group`: keys before labels, and files in page order */
    ML_QC_VERSION_2, /* keys before labels, and the answer mode after them */
} ml_qc_dialect;

typedef enum {
    ML_QC_ANSWERED, /* a flag that speaks of `field` */
    ML_QC_WATCHED,
    ML_QC_LABEL,
    ML_QC_KEY,
    ML_QC_POSITION, /* of a slider */
    ML_QC_BAND,     /* the label nearest to that */
    ML_QC_TEXT,
    ML_QC_WORD,  /* of a decision */
    ML_QC_COUNT, /* a length or a time */
    ML_QC_FILE,
    ML_QC_PASSED, /* a qualification; missing if the worker had passed before */
} ml_qc_meaning;

typedef struct {
    ml_qc_meaning meaning;
    const cJSON *element, *field;
    const char *file;
    cJSON *labels; /* as plain text, by option */
    bool mirrored;
} ml_qc_slot;

typedef struct {
    const cJSON *record;
    ml_qc_dialect dialect;
    int step; /* in the study, or ML_NONE */
    bool unchecked;
    ml_qc_slot *slots;
    size_t count, capacity;
} ml_qc_layout;

typedef struct {
    const char *batch;
    ml_qc_layout *steps; /* as written */
    int count;
} ml_qc_layouts;

/* For the study's own batch if `batch` is NULL. Version 2.0 is known by its script. Free the
 * layouts even after a failure. */
ml_status ml_qc_lay_out(const cJSON *definition, const char *batch, ml_qc_dialect dialect,
                        ml_qc_layouts *layouts, ml_error *err);
void ml_qc_layouts_free(ml_qc_layouts *layouts);

/* What a reader has to tell of the cells that it took. */
enum {
    ML_QC_MIRRORED = 1,
    ML_QC_OTHER_LABEL = 2,
    ML_QC_MAYBE_UNTOUCHED = 4,
    ML_QC_SLIDER_LOST = 8,
    ML_QC_ANSWER_LOST = 16,
};

void ml_qc_tell(unsigned remarks, const char *path, cJSON *notes);

/* Refuses a file of more cells than are worth holding in memory. */
ml_status ml_qc_check_cell_count(const char *path, const char *text, ml_error *err);

/* The answers in a row's cells from `cell` on, as a new object by field; NULL if they do not fit.
 */
cJSON *ml_qc_read_row(const ml_qc_layout *layout, const cJSON *cell, unsigned *remarks);

/* Whether a download's cell can be the row's one at `place`. Its answer goes into `values`, unless
 * that is NULL. */
bool ml_qc_read_cell(const ml_qc_layout *layout, size_t place, const char *cell, cJSON *values,
                     unsigned *remarks);

/* Empties one array into the end of another. */
void ml_qc_move_items(cJSON *from, cJSON *to);

/* Adds an answer to a run, unless the step shows nothing; takes `values` over. */
cJSON *ml_qc_add_answer(cJSON *answers, const ml_qc_layout *layout, cJSON *values);

#endif
