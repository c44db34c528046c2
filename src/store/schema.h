/* For this folder: the formats of moslab.db, and the way from an older one to the current. */
#ifndef ML_SRC_STORE_SCHEMA_H
#define ML_SRC_STORE_SCHEMA_H

#include "src/store/store.h"

/* Format n is what the first n scripts make. */
typedef struct {
    const char *const *steps;
    int count;
} ml_schema;

extern const ml_schema ml_current_schema;

/* ml_store_open with other steps, so that a migration can be tried before it is released. */
ml_status ml_store_open_as(const ml_schema *schema, const char *folder, ml_store_mode mode,
                           ml_store **store, ml_error *err);

/* Sets the store's `format`, which is 0 for an empty database. Gives ML_INVALID for a newer format
 * and for another program's database. */
ml_status ml_schema_read_format(ml_store *store, ml_error *err);

/* Backs the workspace up, then runs the steps that it lacks in one transaction. */
ml_status ml_schema_upgrade(ml_store *store, ml_error *err);

#endif
