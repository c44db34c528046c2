/* QualityCrowd2's results, read against the study that was made from their batch.
 *
 * Its rows hold values without names. So a definition keeps, under "qualitycrowd", a record of
 * each written step by batch, the study's own batch first: {"name", "step" (its place in the study,
 * if it shows anything), "unchecked", "command" (version 2.0), "row": [{"kind", "field", "count",
 * "files", "batch", "keys", "first_is_low"}]}.
 *
 * The readers add to `runs`: {"worker", "finished", "started", "answers": [{"step", "values", "at",
 * "seconds"}]}, in the order answered. Times are Unix seconds, and left out where unknown. */
#ifndef ML_STUDIES_QC_RESULTS_H
#define ML_STUDIES_QC_RESULTS_H

#include "lib/json.h"

/* Whether a file lies among a worker's other files, as their results.csv does. */
bool ml_qc_is_worker_file(const char *path);

/* Takes any folder from a site's root down to one worker's. */
ml_status ml_qc_read_data(const cJSON *definition, const char *folder, cJSON *runs, cJSON *notes,
                          ml_error *err);

bool ml_qc_is_download(const char *text);

/* Cuts the decoded text up. */
ml_status ml_qc_read_csv(const cJSON *definition, const char *path, char *text, cJSON *runs,
                         cJSON *notes, ml_error *err);

ml_status ml_qc_read_workbook(const cJSON *definition, const char *path, const ml_buffer *bytes,
                              cJSON *runs, cJSON *notes, ml_error *err);

#endif
