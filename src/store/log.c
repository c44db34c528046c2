#include "src/store/log.h"

#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "src/store/lock.h"
#include "src/store/sql.h"

#define LOG_FILE "%s/moslab.db-wal"

enum { CHECKPOINT_PAGES = 2000, LONG_LOG_PAGES = 8000, RETRY_MS = 100, PATIENCE_MS = 500 };

/* Cutting a file of some hundred megabytes at once takes longer than a vote may. */
enum { KEPT_BYTES = 32 << 20, CUT_BYTES = 4 << 20 };

static int note_length(void *store, sqlite3 *db, const char *name, int pages)
{
    (void)db;
    (void)name;
    ((ml_store *)store)->logged_pages = pages;
    return SQLITE_OK;
}

ml_status ml_log_start(ml_store *store, ml_error *err)
{
    char *mode;

    ML_TRY(ml_sql_text(store, ML_PLAIN_SQL("PRAGMA journal_mode = WAL"), &mode, err));
    const bool logged = mode && strcmp(mode, "wal") == 0;
    free(mode);
    sqlite3_wal_hook(store->db, note_length, store);
    return logged ? ML_OK
                  : ml_fail(err, ML_SYSTEM, "%s: SQLite cannot keep its log here; use a local disk",
                            store->folder);
}

/* SQLite cuts the file to this limit when the log starts anew. */
static void shorten_file(ml_store *store)
{
    char *path = ml_format(LOG_FILE, store->folder);
    struct stat file;
    ml_error ignored;

    if (stat(path, &file) == 0) {
        char *limit = ml_format("PRAGMA journal_size_limit = %lld",
                                (long long)ML_MAX(file.st_size - CUT_BYTES, KEPT_BYTES));
        (void)ml_sql_script(store, limit, &ignored);
        free(limit);
    }
    free(path);
}

/* SQLite itself would try after every commit, though a try that a reader foils may sort the whole
 * log. A commit is safe in the log, whatever comes of this. */
void ml_log_tend(ml_store *store)
{
    int logged = 0, moved = -1;

    if (store->logged_pages < CHECKPOINT_PAGES ||
        llabs(ml_now_ms() - store->checkpoint_foiled_at) < RETRY_MS)
        return;
    store->logged_pages = 0;
    if (sqlite3_wal_checkpoint_v2(store->db, NULL, SQLITE_CHECKPOINT_PASSIVE, &logged, &moved) ==
            SQLITE_OK &&
        moved == logged)
        shorten_file(store);
    else
        store->checkpoint_foiled_at = ml_now_ms();
}

/* The file's size does not tell, as a new log overwrites the old. Each frame of the present one
 * bears the salt of the file's header. */
static bool is_long_and_growing(int fd)
{
    enum { HEADER = 32, PAGE_SIZE_AT = 8, SALT_AT = 16, FRAME_HEADER = 24, FRAME_SALT_AT = 8 };
    enum { SALT = 8, QUIET_SECONDS = 2 };
    unsigned char header[HEADER], salt[SALT];
    off_t page_size = 0;
    struct stat file;

    if (fstat(fd, &file) != 0 || time(NULL) - file.st_mtime >= QUIET_SECONDS ||
        pread(fd, header, HEADER, 0) != HEADER)
        return false;
    for (int i = 0; i < 4; i++)
        page_size = page_size << 8 | header[PAGE_SIZE_AT + i];
    const off_t frame = HEADER + LONG_LOG_PAGES * (FRAME_HEADER + page_size);
    return pread(fd, salt, SALT, frame + FRAME_SALT_AT) == SALT &&
           memcmp(salt, header + SALT_AT, SALT) == 0;
}

/* The log can start anew only while nobody reads from it. Long reads that follow each other would
 * let it grow without end, so they leave a gap. */
void ml_log_let_restart(const ml_store *store)
{
    enum { NAP_MS = 10 };
    char *path = ml_format(LOG_FILE, store->folder);
    const int fd = open(path, O_RDONLY | O_CLOEXEC); /* SQLite has no locks on this file */

    free(path);
    if (fd < 0) return;
    for (int waited = 0; waited < PATIENCE_MS && is_long_and_growing(fd); waited += NAP_MS)
        poll(NULL, 0, NAP_MS);
    close(fd);
}

ml_status ml_store_flush(ml_store *store, bool *flushed, ml_error *err)
{
    int64_t busy = 1;

    ML_TRY(ml_lock_take(store->lock, store->folder, err));
    /* Votes wait meanwhile, so a long read is not waited for. */
    sqlite3_busy_timeout(store->db, PATIENCE_MS);
    ml_status status =
        ml_sql_number(store, ML_PLAIN_SQL("PRAGMA wal_checkpoint(TRUNCATE)"), &busy, err);
    sqlite3_busy_timeout(store->db, ML_BUSY_TIMEOUT_MS);
    ml_lock_release(store->lock);
    *flushed = !busy;
    return status;
}
