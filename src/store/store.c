#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "src/store/sql.h"

enum { BUSY_TIMEOUT_MS = 10000, FLUSH_TIMEOUT_MS = 500 };

/* SQLite before 3.51.3 can lose pages when one connection checkpoints while another commits, and
 * any commit or close may checkpoint. So each of those, in every process, holds this lock. */
static ml_status lock(ml_store *store, ml_error *err)
{
    while (store->lock >= 0 && flock(store->lock, LOCK_EX) != 0)
        if (errno != EINTR) return ml_fail_errno(err, store->folder, "lock the workspace");
    return ML_OK;
}

static void unlock(ml_store *store)
{
    if (store->lock >= 0) flock(store->lock, LOCK_UN);
}

static ml_status open_database(ml_store *store, const char *path, int flags, bool *outdated,
                               ml_error *err)
{
    if (sqlite3_open_v2(path, &store->db, flags | SQLITE_OPEN_NOMUTEX, NULL) != SQLITE_OK)
        return ml_sql_fail(store, err);
    sqlite3_busy_timeout(store->db, BUSY_TIMEOUT_MS);
    return ml_schema_check(store, outdated, err);
}

static ml_status make_durable(ml_store *store, ml_error *err)
{
    char *mode;

    ML_TRY(ml_sql_text(store, ML_PLAIN_SQL("PRAGMA journal_mode = WAL"), &mode, err));
    bool logged = mode && strcmp(mode, "wal") == 0;
    free(mode);
    if (!logged)
        return ml_fail(err, ML_SYSTEM, "%s: SQLite cannot keep its log here; use a local disk",
                       store->folder);
    ML_TRY(ml_sql_run(store, ML_PLAIN_SQL("PRAGMA synchronous = FULL"), err));
    ML_TRY(ml_sql_run(store, ML_PLAIN_SQL("PRAGMA secure_delete = ON"), err));
    return ml_sql_run(store, ML_PLAIN_SQL("PRAGMA foreign_keys = ON"), err);
}

/* The database holds raters' links, so only its owner may read it. */
static ml_status create_private(const char *path, ml_error *err)
{
    if (ml_is_file(path)) return ML_OK;
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    return fd >= 0 && close(fd) == 0 ? ML_OK : ml_fail_errno(err, path, "create");
}

static ml_status open_for_writing(ml_store *store, const char *path, ml_error *err)
{
    bool outdated = false;

    ML_TRY(ml_folder_make(store->folder, err));
    char *lock_path = ml_format("%s/moslab.lock", store->folder);
    store->lock = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    ml_status status = store->lock < 0 ? ml_fail_errno(err, lock_path, "open") : lock(store, err);
    free(lock_path);
    if (status == ML_OK) status = create_private(path, err);
    if (status == ML_OK) status = open_database(store, path, SQLITE_OPEN_READWRITE, &outdated, err);
    if (status == ML_OK) status = make_durable(store, err);
    unlock(store);
    return status == ML_OK && outdated ? ml_schema_upgrade(store, err) : status;
}

static ml_status open_for_reading(ml_store *store, const char *path, ml_error *err)
{
    ml_store *writer;
    bool outdated = false;

    ML_TRY(open_database(store, path, SQLITE_OPEN_READONLY, &outdated, err));
    if (!outdated) return ML_OK;
    ML_TRY(ml_store_open(store->folder, ML_STORE_WRITE, &writer, err));
    ml_store_close(writer);
    return ML_OK;
}

ml_status ml_store_open(const char *folder, ml_store_mode mode, ml_store **store, ml_error *err)
{
    /* A name that starts with "file:" would be a URI to SQLite. */
    char *path = ml_format("%s%s/moslab.db", strncmp(folder, "file:", 5) == 0 ? "./" : "", folder);
    ml_status status;

    *store = ml_alloc(1, sizeof **store);
    **store = (ml_store){ .folder = ml_strdup(folder), .lock = -1 };
    if (mode != ML_STORE_CREATE && access(path, F_OK) != 0 && errno == ENOENT)
        status = ml_fail(err, ML_NOT_FOUND,
                         "%s: there is no workspace here; name one with --dir, or start one with "
                         "`moslab study create`",
                         folder);
    else if (mode == ML_STORE_READ)
        status = open_for_reading(*store, path, err);
    else
        status = open_for_writing(*store, path, err);
    free(path);
    if (status != ML_OK) {
        ml_store_close(*store);
        *store = NULL;
    }
    return status;
}

void ml_store_close(ml_store *store)
{
    ml_error ignored;

    if (!store) return;
    ml_store_forget_studies(store);
    for (size_t i = 0; i < store->prepared_count; i++)
        sqlite3_finalize(store->prepared[i].statement);
    if (lock(store, &ignored) != ML_OK && store->db)
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    sqlite3_close(store->db);
    if (store->lock >= 0) close(store->lock);
    free(store->prepared);
    free(store->folder);
    free(store);
}

const char *ml_store_folder(const ml_store *store)
{
    return store->folder;
}

ml_status ml_store_begin(ml_store *store, ml_error *err)
{
    ml_status status;

    if (store->depth > 0) {
        /* After a full disk or an I/O error, SQLite may have rolled everything back. */
        if (sqlite3_get_autocommit(store->db))
            return ml_fail(err, ML_SYSTEM, "%s/moslab.db: an earlier write failed", store->folder);
        status = ml_sql_run(store, ML_PLAIN_SQL("SAVEPOINT part"), err);
    } else {
        ML_TRY(lock(store, err));
        status = ml_sql_run(
            store, store->lock < 0 ? ML_PLAIN_SQL("BEGIN") : ML_PLAIN_SQL("BEGIN IMMEDIATE"), err);
        if (status != ML_OK) unlock(store);
    }
    store->depth += status == ML_OK;
    return status;
}

ml_status ml_store_end(ml_store *store, ml_status status, ml_error *err)
{
    ml_error ignored;

    if (--store->depth > 0) {
        if (status == ML_OK) return ml_sql_run(store, ML_PLAIN_SQL("RELEASE part"), err);
        /* If a part cannot be undone, the whole must not be committed. */
        if (sqlite3_exec(store->db, "ROLLBACK TO part; RELEASE part", NULL, NULL, NULL) !=
            SQLITE_OK)
            (void)ml_sql_run(store, ML_PLAIN_SQL("ROLLBACK"), &ignored);
        return status;
    }
    if (status == ML_OK) status = ml_sql_run(store, ML_PLAIN_SQL("COMMIT"), err);
    if (!sqlite3_get_autocommit(store->db))
        (void)ml_sql_run(store, ML_PLAIN_SQL("ROLLBACK"), &ignored);
    unlock(store);
    return status;
}

ml_status ml_store_flush(ml_store *store, bool *flushed, ml_error *err)
{
    int64_t busy = 1;

    ML_TRY(lock(store, err));
    /* Votes wait meanwhile, so a long read is not waited for. */
    sqlite3_busy_timeout(store->db, FLUSH_TIMEOUT_MS);
    ml_status status =
        ml_sql_number(store, ML_PLAIN_SQL("PRAGMA wal_checkpoint(TRUNCATE)"), &busy, err);
    sqlite3_busy_timeout(store->db, BUSY_TIMEOUT_MS);
    unlock(store);
    *flushed = !busy;
    return status;
}

ml_status ml_store_get_fact(ml_store *store, const char *key, char **value, ml_error *err)
{
    return ml_sql_text(store, ML_SQL("SELECT value FROM facts WHERE key = ?", ML_TEXT(key)), value,
                       err);
}

ml_status ml_store_set_fact(ml_store *store, const char *key, const char *value, ml_error *err)
{
    return ml_sql_change(
        store, ML_SQL("REPLACE INTO facts VALUES (?, ?)", ML_TEXT(key), ML_TEXT(value)), NULL, err);
}
