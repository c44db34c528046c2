/* Verifying a workspace, without changing it. */
#ifndef ML_SRC_STORE_CHECK_H
#define ML_SRC_STORE_CHECK_H

#include "lib/json.h"

/* Adds "faults", each with a "code" and a "message"; the "format"; the counts "studies", "answers"
 * and "media"; and "unused_files" and "unused_bytes". A fault is no failure. */
ml_status ml_workspace_check(const char *folder, cJSON *result, ml_error *err);

/* The same, less what is unused, for the database of one folder and the media of another. Appends
 * to `media` as ml_store_list_media does. Pictures that boards lack can be made again, so here they
 * are only in "notes". */
ml_status ml_workspace_check_parts(const char *database_folder, const char *media_folder,
                                   cJSON *media, cJSON *result, ml_error *err);

#endif
