/* Transactions, and the write-ahead log that they fill. */
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "src/store/lock.h"
#include "src/store/sql.h"
#include "src/store/stock.h"

enum {
    CHECKPOINT_PAGES = 2000,
    CHECKPOINT_RETRY_MS = 100,
    KEPT_LOG_BYTES = 32 << 20, /* the file is cut back to this when the log starts anew */
    LOG_PATIENCE_MS = 500,
};

/* SQLite's own hook tries at every commit, though a try that a reader foils sorts the whole log. */
static int after_commit(void *context, sqlite3 *db, const char *name, int pages)
{
    ml_store *store = context;
    int logged = 0, moved = 0;

    if (pages < CHECKPOINT_PAGES ||
        llabs(ml_now_ms() - store->checkpoint_foiled_at) < CHECKPOINT_RETRY_MS)
        return SQLITE_OK;
    /* The commit is safe in the log, whatever comes of this. */
    sqlite3_wal_checkpoint_v2(db, name, SQLITE_CHECKPOINT_PASSIVE, &logged, &moved);
    store->checkpoint_foiled_at = moved == pages ? 0 : ml_now_ms();
    return SQLITE_OK;
}

ml_status ml_store_tend_log(ml_store *store, ml_error *err)
{
    char *limit = ml_format("PRAGMA journal_size_limit = %d", KEPT_LOG_BYTES);
    const ml_status status = ml_sql_script(store, limit, err);

    free(limit);
    sqlite3_wal_hook(store->db, after_commit, store);
    return status;
}

/* The log can start anew only while nobody reads from it. Long reads that follow each other would
 * let it grow without end, so they leave a gap once it is large and still growing. */
static void let_log_restart(const ml_store *store)
{
    enum { NAP_MS = 10, QUIET_SECONDS = 2 };
    char *path = ml_format("%s/moslab.db-wal", store->folder);
    struct stat log;

    for (int waited = 0; waited < LOG_PATIENCE_MS && stat(path, &log) == 0 &&
                         log.st_size > KEPT_LOG_BYTES && time(NULL) - log.st_mtime < QUIET_SECONDS;
         waited += NAP_MS)
        nanosleep(&(struct timespec){ .tv_nsec = NAP_MS * 1000000L }, NULL);
    free(path);
}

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
    let_log_restart(store);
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

ml_status ml_store_flush(ml_store *store, bool *flushed, ml_error *err)
{
    int64_t busy = 1;

    ML_TRY(ml_lock_take(store->lock, store->folder, err));
    /* Votes wait meanwhile, so a long read is not waited for. */
    sqlite3_busy_timeout(store->db, LOG_PATIENCE_MS);
    ml_status status =
        ml_sql_number(store, ML_PLAIN_SQL("PRAGMA wal_checkpoint(TRUNCATE)"), &busy, err);
    sqlite3_busy_timeout(store->db, ML_BUSY_TIMEOUT_MS);
    ml_lock_release(store->lock);
    *flushed = !busy;
    return status;
}
