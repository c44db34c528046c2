/* A QualityCrowd2 batch as the source of a study. */
#ifndef ML_SRC_SERVICE_BATCH_H
#define ML_SRC_SERVICE_BATCH_H

#include "src/service/source.h"

/* Whether the path is a folder or a .qcs file. */
bool ml_is_batch(const char *path);

ml_status ml_source_read_batch(ml_read_source *source, cJSON *notes, ml_error *err);

/* Copies the files that a script includes into the workspace, and adds them to `files`. */
ml_status ml_source_keep_included(ml_store *store, ml_read_source *source, ml_error *err);

#endif
