#include <stdlib.h>

#include "src/store/backup.h"
#include "src/store/sql.h"

enum { APPLICATION_ID = 0x4D4F534C }; /* "MOSL" */

/* The header alone decides on a newer format, whose tables this SQLite may be unable to read. */
ml_status ml_schema_read_format(ml_store *store, ml_error *err)
{
    int64_t format = 0, application = 0, foreign = 0;

    ML_TRY(ml_sql_number(store, ML_PLAIN_SQL("PRAGMA user_version"), &format, err));
    ML_TRY(ml_sql_number(store, ML_PLAIN_SQL("PRAGMA application_id"), &application, err));
    /* In one statement, as another process may be creating the workspace just now. */
    if (!application)
        ML_TRY(ml_sql_number(store,
                             ML_PLAIN_SQL("SELECT count(*) FROM sqlite_schema, "
                                          "pragma_application_id WHERE application_id = 0"),
                             &foreign, err));
    if (foreign || format < 0 || (application ? application != APPLICATION_ID : format > 0))
        return ml_fail(err, ML_INVALID, "%s/moslab.db: this database is not moslab's",
                       store->folder);
    if (format > store->schema->count)
        return ml_fail(err, ML_INVALID,
                       "%s: this workspace has format %lld, and this moslab knows only up to %d; "
                       "use a newer moslab",
                       store->folder, (long long)format, store->schema->count);
    store->format = (int)format;
    return ML_OK;
}

/* A lost picture is no reason to keep anyone from their votes. */
static ml_status back_up(const ml_store *store, ml_error *err)
{
    char *file = ml_format("%s/backups/format-%d.zip", store->folder, store->format);
    cJSON *result = cJSON_CreateObject();
    const ml_status status =
        ml_workspace_back_up(&(ml_backup_request){ store->folder, file, true }, result, err);

    if (status != ML_OK)
        ml_error_locate(err, "%s: not upgraded, since the backup before it failed", store->folder);
    cJSON_Delete(result);
    free(file);
    return status;
}

static ml_status run_steps(ml_store *store, ml_error *err)
{
    const ml_schema *schema = store->schema;
    int64_t dangling = 0;

    if (store->format == schema->count) return ML_OK; /* another process was quicker */
    if (store->format > 0) ML_TRY(back_up(store, err));
    const ml_query count_dangling = ML_PLAIN_SQL("SELECT count(*) FROM pragma_foreign_key_check");
    ML_TRY(ml_sql_number(store, count_dangling, &dangling, err));
    const int64_t dangling_before = dangling;
    for (int step = store->format; step < schema->count; step++)
        ML_TRY(ml_sql_script(store, schema->steps[step], err));
    ML_TRY(ml_sql_number(store, count_dangling, &dangling, err));
    if (dangling > dangling_before)
        return ml_fail(err, ML_SYSTEM, "%s: not upgraded, since rows would be lost", store->folder);

    /* A pragma takes no bound values. */
    char *stamp = ml_format("PRAGMA application_id = %d; PRAGMA user_version = %d", APPLICATION_ID,
                            schema->count);
    const ml_status status = ml_sql_script(store, stamp, err);
    free(stamp);
    return status;
}

/* Foreign keys are not enforced yet, so a step may rebuild a table that others refer to. */
ml_status ml_schema_upgrade(ml_store *store, ml_error *err)
{
    ML_TRY(ml_store_begin(store, err));
    return ml_store_end(store, run_steps(store, err), err);
}
