#include "lib/memory.h"
#include "src/store/lock.h"
#include "src/store/log.h"
#include "src/store/sql.h"
#include "src/store/stock.h"

static ml_status begin_part(ml_store *store, ml_error *err)
{
    /* After a full disk or an I/O error, SQLite may have rolled everything back. */
    if (sqlite3_get_autocommit(store->db))
        return ml_fail(err, ML_SYSTEM, "%s/moslab.db: an earlier write failed", store->folder);
    ML_TRY(ml_sql_run(store, ML_PLAIN_SQL("SAVEPOINT part"), err));
    store->depth++;
    return ML_OK;
}

ml_status ml_store_begin_reading(ml_store *store, ml_error *err)
{
    if (store->depth > 0) return begin_part(store, err);
    ml_log_let_restart(store);
    ML_TRY(ml_sql_run(store, ML_PLAIN_SQL("BEGIN"), err));
    store->depth++;
    return ML_OK;
}

ml_status ml_store_begin(ml_store *store, ml_error *err)
{
    if (store->depth > 0 && store->writes && !store->locked)
        return ml_fail(err, ML_SYSTEM, "%s: a write began within a read", store->folder);
    if (store->depth > 0 || !store->writes) return ml_store_begin_reading(store, err);
    ML_TRY(ml_lock_take(store->lock, store->folder, err));
    store->locked = true;
    store->depth++;
    ml_status status = ml_sql_run(store, ML_PLAIN_SQL("BEGIN IMMEDIATE"), err);
    /* A newer moslab may have upgraded the workspace under a running server. */
    if (status == ML_OK && ml_schema_read_format(store, err) != ML_OK) status = ML_SYSTEM;
    return status == ML_OK ? ML_OK : ml_store_end(store, status, err);
}

static ml_status end_part(ml_store *store, ml_status status, ml_error *err)
{
    ml_error ignored;

    if (status == ML_OK) return ml_sql_run(store, ML_PLAIN_SQL("RELEASE part"), err);
    /* If a part cannot be undone, the whole must not be committed. */
    if (ml_sql_script(store, "ROLLBACK TO part; RELEASE part", &ignored) != ML_OK)
        (void)ml_sql_run(store, ML_PLAIN_SQL("ROLLBACK"), &ignored);
    return status;
}

static ml_status end_whole(ml_store *store, ml_status status, ml_error *err)
{
    ml_error ignored;

    if (status == ML_OK) status = ml_sql_run(store, ML_PLAIN_SQL("COMMIT"), err);
    if (!sqlite3_get_autocommit(store->db))
        (void)ml_sql_run(store, ML_PLAIN_SQL("ROLLBACK"), &ignored);
    if (store->locked && status == ML_OK) ml_log_tend(store);
    if (store->locked) ml_lock_release(store->lock);
    store->locked = false;
    return status;
}

ml_status ml_store_end(ml_store *store, ml_status status, ml_error *err)
{
    status = --store->depth > 0 ? end_part(store, status, err) : end_whole(store, status, err);
    if (status != ML_OK && store->stock_changed_at_depth > store->depth)
        ml_store_forget_stocks(store);
    store->stock_changed_at_depth = ML_MIN(store->stock_changed_at_depth, store->depth);
    return status;
}
