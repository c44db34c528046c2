/* A backup is unpacked and checked in a scratch folder within the workspace. The database moves out
 * last and at once, so that the workspace is either as it was or whole. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "lib/tree.h"
#include "src/store/archive.h"
#include "src/store/backup.h"
#include "src/store/check.h"
#include "src/store/folders.h"
#include "src/store/lock.h"
#include "src/store/media.h"
#include "src/store/sql.h"

static const char *const file_folders[] = { "media", "boards" };

static bool belongs_in_workspace(const char *name)
{
    const char *medium = ml_text_after(name, "media/");

    return medium ? ml_is_digest(medium)
                  : strcmp(name, "moslab.db") == 0 || ml_text_after(name, "boards/jobs/");
}

/* Ids are never given twice, so one that has had a study counts even if that was deleted. */
static ml_status require_no_data(ml_store *store, ml_error *err)
{
    int64_t holds_data = 0;

    if (store->format > 0)
        ML_TRY(ml_sql_number(
            store,
            ML_PLAIN_SQL(
                "SELECT EXISTS (SELECT * FROM sqlite_sequence) OR EXISTS (SELECT * FROM boards)"
                " OR EXISTS (SELECT * FROM users) OR EXISTS (SELECT * FROM credentials)"),
            &holds_data, err));
    return holds_data ? ml_fail(err, ML_CONFLICT,
                                "%s: this workspace holds data, so it stays; move it away, or name "
                                "a new folder with --dir",
                                store->folder)
                      : ML_OK;
}

static bool has_filled_log(const char *folder)
{
    char *path = ml_format("%s/moslab.db-wal", folder);
    struct stat info;
    const bool filled = stat(path, &info) == 0 && info.st_size > 0;

    free(path);
    return filled;
}

/* What readers of a lost database have left must not pass for part of the new one. */
static void discard_log(const char *folder)
{
    static const char *const parts[] = { "wal", "shm" };

    for (size_t i = 0; i < ML_COUNT(parts); i++) {
        char *path = ml_format("%s/moslab.db-%s", folder, parts[i]);
        unlink(path);
        free(path);
    }
}

static ml_status require_vacant(const char *folder, ml_error *err)
{
    ml_store *store;

    if (!ml_workspace_has(folder, "moslab.db"))
        return has_filled_log(folder)
                   ? ml_fail(err, ML_CONFLICT,
                             "%s: moslab.db-wal is left here, and may hold votes; move it away, or "
                             "name a new folder with --dir",
                             folder)
                   : ML_OK;
    ML_TRY(ml_store_open(folder, ML_STORE_INSPECT, &store, err));
    const ml_status status = require_no_data(store, err);
    ml_store_close(store);
    return status;
}

/* Through SQLite, since a server may have the empty one open. */
static ml_status fill_empty_database(const char *scratch, const char *folder, ml_error *err)
{
    ml_store *from = NULL, *to = NULL;
    ml_status status = ml_store_open(scratch, ML_STORE_INSPECT, &from, err);

    if (status == ML_OK) status = ml_store_open(folder, ML_STORE_WRITE, &to, err);
    if (status == ML_OK) status = ml_lock_take(to->lock, folder, err);
    if (status == ML_OK) status = require_no_data(to, err);
    if (status == ML_OK) status = ml_sql_copy(from, to, err);
    ml_store_close(to);
    ml_store_close(from);
    return status;
}

static ml_status move_database(const char *scratch, const char *folder, ml_error *err)
{
    char *from = ml_format("%s/moslab.db", scratch), *to = ml_format("%s/moslab.db", folder);
    int lock = -1;
    ml_status status =
        chmod(from, 0600) == 0 ? ml_path_sync(from, err) : ml_fail_errno(err, to, "write");

    if (status == ML_OK) status = ml_path_sync(folder, err);
    if (status == ML_OK) status = ml_lock_open(folder, &lock, err);
    if (status == ML_OK) status = ml_lock_take(lock, folder, err);
    const bool there = ml_workspace_has(folder, "moslab.db");
    if (status == ML_OK && !there) discard_log(folder);
    if (status == ML_OK && !there && rename(from, to) != 0)
        status = ml_fail_errno(err, to, "write");
    if (lock >= 0) close(lock);
    free(from);
    free(to);
    return status == ML_OK && there ? fill_empty_database(scratch, folder, err) : status;
}

static ml_status move_in(const char *scratch, const char *folder, ml_error *err)
{
    char *made[ML_COUNT(file_folders)] = { 0 };
    ml_status status = ML_OK;

    for (size_t i = 0; i < ML_COUNT(file_folders) && status == ML_OK; i++) {
        char *from = ml_format("%s/%s", scratch, file_folders[i]),
             *to = ml_format("%s/%s", folder, file_folders[i]);
        struct stat info;
        if (lstat(to, &info) != 0) made[i] = ml_strdup(to);
        if (ml_is_folder(from)) status = ml_folder_clone(from, to, ML_WRITE_SYNCED, err);
        free(from);
        free(to);
    }
    if (status == ML_OK) status = move_database(scratch, folder, err);
    /* If someone has begun to use the workspace meanwhile, the folders are theirs too. */
    ml_error ignored;
    const bool undo = status != ML_OK && require_vacant(folder, &ignored) == ML_OK;
    for (size_t i = 0; i < ML_COUNT(made); i++) {
        if (undo) ml_folder_discard(made[i]);
        free(made[i]);
    }
    return status == ML_OK ? ml_path_sync(folder, err) : status;
}

/* The scratch folder's name would mean nothing to the user. */
static ml_status blame_file(const char *scratch, const char *file, ml_status status, ml_error *err)
{
    const ml_error cause = *err;
    const char *rest = ml_text_after(cause.message, scratch);

    if (rest) ml_error_set(err, "%s: %s", file, rest + strspn(rest, "/: "));
    return status;
}

static ml_status verify(const ml_backup_request *request, const char *scratch, cJSON *result,
                        ml_error *err)
{
    if (!ml_workspace_has(scratch, "moslab.db"))
        return ml_fail(err, ML_INVALID, "%s: not a backup of moslab: it holds no moslab.db",
                       request->file);
    cJSON *media = cJSON_CreateArray();
    const ml_status status = ml_workspace_check_parts(scratch, scratch, media, result, err);
    cJSON_Delete(media);
    if (status != ML_OK) return blame_file(scratch, request->file, status, err);
    return ml_json_get(result, "faults")->child && !request->despite_faults
               ? ml_fail(err, ML_INVALID,
                         "%s: nothing was restored, as the backup has faults; take another, or add "
                         "--despite-faults",
                         request->file)
               : ML_OK;
}

static ml_status restore(const ml_backup_request *request, cJSON *result, ml_error *err)
{
    ml_scratch scratch;
    ml_status status = ml_scratch_make(request->folder, &scratch, err);

    if (status == ML_OK)
        status = ml_archive_unpack(request->file, belongs_in_workspace, scratch.path, err);
    if (status == ML_OK) status = verify(request, scratch.path, result, err);
    if (status == ML_OK) status = move_in(scratch.path, request->folder, err);
    ml_scratch_remove(&scratch);
    return status;
}

/* The nearest of the folder and those above it that exists, as a new string. */
static char *nearest_folder(const char *path)
{
    char *parent = ml_path_folder(path);
    char *nearest =
        ml_is_folder(path) || strcmp(parent, path) == 0 ? ml_strdup(path) : nearest_folder(parent);

    free(parent);
    return nearest;
}

static void remove_empty_folders(const char *path, const char *up_to)
{
    if (strcmp(path, up_to) == 0) return;
    char *parent = ml_path_folder(path);
    rmdir(path);
    remove_empty_folders(parent, up_to);
    free(parent);
}

ml_status ml_workspace_restore(const ml_backup_request *request, cJSON *result, ml_error *err)
{
    ML_TRY(require_vacant(request->folder, err));
    char *existing = nearest_folder(request->folder);
    ml_status status = ml_folder_make(request->folder, err);
    if (status == ML_OK) status = restore(request, result, err);
    if (status != ML_OK) remove_empty_folders(request->folder, existing);
    free(existing);
    return status;
}
