/* An argument's value: variables replaced, then include(PATH) read. */
#ifndef ML_STUDIES_QC_VALUES_H
#define ML_STUDIES_QC_VALUES_H

#include "studies/qc/lines.h"

/* Gives a new JSON string. */
ml_status ml_qc_value(ml_qc_job *job, const ml_qc_line *line, const ml_qc_bindings *variables,
                      const ml_qc_files *files, const char *word, cJSON **value);

#endif
