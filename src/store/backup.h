/* A workspace as one ZIP file: moslab.db, the media in use, and boards/jobs/. */
#ifndef ML_SRC_STORE_BACKUP_H
#define ML_SRC_STORE_BACKUP_H

#include "lib/json.h"

typedef struct {
    const char *folder, *file;
    bool despite_faults;
} ml_backup_request;

/* Both check what they copy, and add what ml_workspace_check_parts does. A fault makes them fail,
 * unless the request says otherwise. */

/* Adds "bytes" too. The file appears whole or not at all, and replaces only another backup. */
ml_status ml_workspace_back_up(const ml_backup_request *request, cJSON *result, ml_error *err);

/* restore.c. Gives ML_CONFLICT for a workspace that holds data. */
ml_status ml_workspace_restore(const ml_backup_request *request, cJSON *result, ml_error *err);

#endif
