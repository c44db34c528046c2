/* Which step each cell of a download belongs to. A download has no cell for a step that a worker
 * skipped, and its CSV quotes nothing, so a comma in a text makes two. */
#ifndef ML_STUDIES_QC_ALIGN_H
#define ML_STUDIES_QC_ALIGN_H

#include "studies/qc/row.h"

typedef struct {
    const ml_qc_layouts *layouts;
    const cJSON *cells; /* strings */
    size_t place;       /* of the stored value that the download took from each row */
    bool finished;
} ml_qc_download_row;

typedef enum {
    ML_QC_MISFIT,
    ML_QC_AMBIGUOUS,
    ML_QC_ALIGNED,
    ML_QC_REJOINED, /* with a text's pieces put together again */
} ml_qc_fit;

/* If the row fits in one way only, `texts` gets a member for each written step that the worker came
 * to: its cell, or null. */
ml_qc_fit ml_qc_align(const ml_qc_download_row *row, cJSON *texts);

/* Whether the download's cell for this step is text that the worker typed. */
bool ml_qc_is_typed(const ml_qc_download_row *row, int step);

#endif
