/* Opening and closing a workspace. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "src/store/lock.h"
#include "src/store/log.h"
#include "src/store/sql.h"
#include "src/store/stock.h"

static void configure_sqlite(void)
{
    /* Counting memory would take one mutex for every allocation of every thread. */
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    /* What undoes a part of a transaction stays in memory up to this size. */
    sqlite3_config(SQLITE_CONFIG_STMTJRNL_SPILL, 4 << 20);
}

bool ml_workspace_has(const char *folder, const char *name)
{
    char *path = ml_format("%s/%s", folder, name);
    const bool there = access(path, F_OK) == 0 || errno != ENOENT;

    free(path);
    return there;
}

ml_status ml_sql_connect(ml_store *store, const char *parameters, ml_error *err)
{
    static pthread_once_t configured = PTHREAD_ONCE_INIT;
    ml_buffer uri = { 0 };

    pthread_once(&configured, configure_sqlite);
    ml_buffer_puts(&uri, "file:");
    for (const unsigned char *at = (const unsigned char *)store->folder; *at; at++)
        ml_buffer_printf(&uri, isalnum(*at) ? "%c" : "%%%02X", *at);
    ml_buffer_printf(&uri, "%%2Fmoslab.db?%s", parameters);
    const int result = sqlite3_open_v2(
        uri.data, &store->db,
        SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, NULL);
    ml_buffer_free(&uri);
    if (result != SQLITE_OK) return ml_sql_fail(store, err);
    sqlite3_busy_timeout(store->db, ML_BUSY_TIMEOUT_MS);
    /* Until it is known that the file is ours to change. */
    sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return ML_OK;
}

void ml_sql_disconnect(ml_store *store)
{
    while (store->prepared_count)
        sqlite3_finalize(store->prepared[--store->prepared_count].statement);
    sqlite3_close(store->db);
    store->db = NULL;
}

/* Even a reader would leave a log and its index behind, so the format is first read in a way that
 * writes nothing. Whatever goes wrong here but a refusal shows again when the file is opened. */
static ml_status refuse_untouched(ml_store *store, ml_error *err)
{
    const bool logged = ml_workspace_has(store->folder, "moslab.db-wal"),
               unindexed = logged && !ml_workspace_has(store->folder, "moslab.db-shm");
    ml_status status = ml_sql_connect(store,
                                      unindexed ? "mode=ro&vfs=unix-none"
                                      : logged  ? "mode=ro&readonly_shm=1"
                                                : "mode=ro&immutable=1",
                                      err);

    if (status == ML_OK && unindexed)
        status = ml_sql_script(store, "PRAGMA locking_mode = EXCLUSIVE", err);
    if (status == ML_OK) status = ml_schema_read_format(store, err);
    ml_sql_disconnect(store);
    return status == ML_INVALID ? status : ML_OK;
}

/* The database holds raters' links, so only its owner may read it. */
static ml_status create_private(const char *folder, ml_error *err)
{
    if (ml_workspace_has(folder, "moslab.db")) return ML_OK;
    char *path = ml_format("%s/moslab.db", folder);
    const int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    const ml_status status = fd >= 0 && close(fd) == 0 ? ML_OK : ml_fail_errno(err, path, "create");

    free(path);
    return status;
}

static ml_status connect_writer(ml_store *store, ml_error *err)
{
    ML_TRY(create_private(store->folder, err));
    ML_TRY(ml_sql_connect(store, "mode=rw", err));
    ML_TRY(ml_schema_read_format(store, err));
    ML_TRY(ml_log_start(store, err));
    return ml_sql_script(
        store, "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON; PRAGMA cache_size = -16384",
        err);
}

static ml_status open_for_writing(ml_store *store, ml_error *err)
{
    store->writes = true;
    ML_TRY(ml_folder_make(store->folder, err));
    ML_TRY(ml_lock_open(store->folder, &store->lock, err));
    ML_TRY(ml_lock_take(store->lock, store->folder, err));
    const ml_status status = connect_writer(store, err);
    ml_lock_release(store->lock);
    ML_TRY(status);
    if (store->format < store->schema->count) ML_TRY(ml_schema_upgrade(store, err));
    store->format = store->schema->count;
    return ml_sql_script(store, "PRAGMA foreign_keys = ON", err);
}

static ml_status open_for_reading(ml_store *store, ml_error *err)
{
    ml_store *writer;

    ML_TRY(ml_sql_connect(store, "mode=ro", err));
    ML_TRY(ml_schema_read_format(store, err));
    if (store->format == store->schema->count) return ML_OK;
    ML_TRY(ml_store_open_as(store->schema, store->folder, ML_STORE_WRITE, &writer, err));
    ml_store_close(writer);
    return ml_schema_read_format(store, err);
}

/* Without a log, nobody has the database open. While the lock keeps it so, none need be made. */
static ml_status open_as_it_is(ml_store *store, ml_error *err)
{
    if (!ml_workspace_has(store->folder, "moslab.db-wal"))
        store->lock = ml_lock_share(store->folder);
    const bool in_use = ml_workspace_has(store->folder, "moslab.db-wal");
    if (in_use && store->lock >= 0) ml_lock_release(store->lock);
    ML_TRY(ml_sql_connect(store, in_use ? "mode=ro" : "mode=ro&immutable=1", err));
    return ml_schema_read_format(store, err);
}

static ml_status open_store(ml_store *store, ml_store_mode mode, ml_error *err)
{
    if (ml_workspace_has(store->folder, "moslab.db"))
        ML_TRY(refuse_untouched(store, err));
    else if (mode != ML_STORE_CREATE)
        return ml_fail(err, ML_NOT_FOUND,
                       "%s: there is no workspace here; name one with --dir, or start one with "
                       "`moslab study create`",
                       store->folder);
    if (mode == ML_STORE_INSPECT) return open_as_it_is(store, err);
    return mode == ML_STORE_READ ? open_for_reading(store, err) : open_for_writing(store, err);
}

ml_status ml_store_open_as(const ml_schema *schema, const char *folder, ml_store_mode mode,
                           ml_store **store, ml_error *err)
{
    *store = ml_alloc(1, sizeof **store);
    **store = (ml_store){ .folder = ml_strdup(folder), .schema = schema, .lock = -1 };
    const ml_status status = open_store(*store, mode, err);
    if (status != ML_OK) {
        ml_store_close(*store);
        *store = NULL;
    }
    return status;
}

ml_status ml_store_open(const char *folder, ml_store_mode mode, ml_store **store, ml_error *err)
{
    return ml_store_open_as(&ml_current_schema, folder, mode, store, err);
}

void ml_store_close(ml_store *store)
{
    ml_error ignored;

    if (!store) return;
    ml_store_forget_stocks(store);
    ml_store_forget_studies(store);
    /* The last writer to leave moves the log into the database. */
    if (store->writes && store->db && ml_lock_take(store->lock, store->folder, &ignored) == ML_OK &&
        ml_schema_read_format(store, &ignored) == ML_OK)
        sqlite3_db_config(store->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    ml_sql_disconnect(store);
    if (store->lock >= 0) close(store->lock);
    free(store->prepared);
    free(store->folder);
    free(store);
}

const char *ml_store_folder(const ml_store *store)
{
    return store->folder;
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
