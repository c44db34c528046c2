#include "src/store/backup.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "lib/tree.h"
#include "src/store/archive.h"
#include "src/store/check.h"
#include "src/store/folders.h"
#include "src/store/media.h"
#include "src/store/sql.h"

typedef struct {
    const ml_backup_request *request;
    ml_scratch scratch; /* beside the file, and laid out like a workspace */
    char *jobs;         /* in it */
    cJSON *media;
} backup;

static ml_status check_target(const ml_backup_request *request, const char *target,
                              const char *parent, ml_error *err)
{
    const char *slash = strrchr(target, '/'), *name = slash ? slash + 1 : target;
    struct stat info;

    if (ml_is_same_file(parent, request->folder) &&
        (ml_text_after(name, "moslab.db") || strcmp(name, "moslab.lock") == 0))
        return ml_fail(err, ML_INVALID, "%s: this is a file of the workspace; name another",
                       request->file);
    if (*name && stat(target, &info) != 0) return ML_OK;
    if (!*name || !S_ISREG(info.st_mode))
        return ml_fail(err, ML_INVALID, "%s: this is a folder or a device; name a file",
                       request->file);
    return info.st_size == 0 || ml_archive_starts_with(target, "moslab.db")
               ? ML_OK
               : ml_fail(err, ML_CONFLICT, "%s: this is no backup, so it stays; name another file",
                         request->file);
}

/* A board that is run again names other files. */
static ml_status read_board_times(ml_store *store, char **times, ml_error *err)
{
    if (store->format > 0)
        return ml_sql_text(
            store, ML_PLAIN_SQL("SELECT json_group_object(name, ran_at) FROM boards"), times, err);
    return ml_fail(err, ML_INVALID, "%s/moslab.db is empty", store->folder);
}

/* Job by job, so that one which is being deleted is left out whole. */
static ml_status take_job(const ml_entry *job, void *context, ml_error *err)
{
    const backup *b = context;

    if (!S_ISDIR(job->info.st_mode)) return ML_OK;
    char *to = ml_format("%s/%s", b->jobs, job->name);
    ml_status status = ml_folder_clone(job->path, to, ML_WRITE_PLAIN, err);
    if (status == ML_NOT_FOUND) status = ml_folder_remove(to, err);
    free(to);
    return status;
}

static ml_status take_jobs(backup *b, ml_error *err)
{
    char *jobs = ml_format("%s/boards/jobs", b->request->folder);
    ml_status status = ml_folder_remove(b->jobs, err);

    if (status == ML_OK) status = ml_folder_visit(jobs, take_job, b, err);
    free(jobs);
    return status == ML_NOT_FOUND ? ML_OK : status;
}

/* Reads the times of the boards and, unless `copy` is NULL, the whole database with them. */
static ml_status read_workspace(const char *folder, ml_store *copy, char **times, ml_error *err)
{
    ml_store *store;
    ml_status status = ml_store_open(folder, ML_STORE_INSPECT, &store, err);

    *times = NULL;
    if (status == ML_OK) status = ml_store_begin_reading(store, err);
    if (status == ML_OK) status = read_board_times(store, times, err);
    if (status == ML_OK && copy) status = ml_sql_copy(store, copy, err);
    ml_store_close(store);
    return status;
}

static ml_status take_snapshot(backup *b, bool *settled, ml_error *err)
{
    ml_store copy = { .folder = b->scratch.path };
    char *before = NULL, *after = NULL, *path = ml_format("%s/moslab.db", copy.folder);
    ml_status status = ml_folder_remove(path, err);

    if (status == ML_OK) status = ml_sql_connect(&copy, "mode=rwc", err);
    if (status == ML_OK)
        status = ml_sql_script(&copy, "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF", err);
    if (status == ML_OK) status = read_workspace(b->request->folder, &copy, &before, err);
    ml_sql_disconnect(&copy);
    if (status == ML_OK) status = take_jobs(b, err);
    if (status == ML_OK) status = read_workspace(b->request->folder, NULL, &after, err);
    *settled = before && after && strcmp(before, after) == 0;
    free(before);
    free(after);
    free(path);
    return status;
}

typedef struct {
    ml_archive *archive;
    size_t root_length;
} packing;

static ml_status pack_entry(const ml_entry *entry, void *context, ml_error *err)
{
    const packing *p = context;

    return S_ISDIR(entry->info.st_mode)
               ? ml_folder_visit(entry->path, pack_entry, context, err)
               : ml_archive_add(p->archive, entry->path + p->root_length, entry->path, false, err);
}

static ml_status pack(const backup *b, ml_archive *archive, ml_error *err)
{
    char *path = ml_format("%s/moslab.db", b->scratch.path);
    ml_status status = ml_archive_add(archive, "moslab.db", path, true, err);

    for (const cJSON *row = b->media->child; row && status == ML_OK; row = row->next) {
        free(path);
        path = ml_media_path(b->request->folder, ml_json_string(row, "sha256"));
        if (ml_is_file(path))
            status =
                ml_archive_add(archive, path + strlen(b->request->folder) + 1, path, false, err);
        else if (!b->request->despite_faults)
            status = ml_fail(err, ML_NOT_FOUND, "%s: vanished just now", path);
    }
    free(path);
    if (status != ML_OK || !ml_is_folder(b->jobs)) return status;
    return ml_folder_visit(b->jobs, pack_entry, &(packing){ archive, strlen(b->scratch.path) + 1 },
                           err);
}

static ml_status write_archive(const backup *b, const char *target, ml_error *err)
{
    char *draft = ml_format("%s/backup.zip", b->scratch.path);
    ml_archive *archive;
    ml_status status = ml_archive_create(draft, b->request->file, &archive, err);

    if (status == ML_OK) status = ml_archive_finish(archive, pack(b, archive, err), err);
    if (status == ML_OK && rename(draft, target) != 0)
        status = ml_fail_errno(err, b->request->file, "write");
    free(draft);
    return status;
}

static ml_status back_up(backup *b, const char *target, const char *parent, cJSON *result,
                         ml_error *err)
{
    enum { MOST_SNAPSHOTS = 5 };
    const ml_backup_request *request = b->request;
    bool settled = false;
    ml_store *store;
    struct stat info;

    /* First, so that nothing is made for a workspace that is missing or too new. */
    ML_TRY(ml_store_open(request->folder, ML_STORE_INSPECT, &store, err));
    ml_store_close(store);
    ML_TRY(check_target(request, target, parent, err));
    ML_TRY(ml_folder_make(parent, err));
    ML_TRY(ml_scratch_make(parent, &b->scratch, err));
    b->jobs = ml_format("%s/boards/jobs", b->scratch.path);
    for (int i = 0; i < MOST_SNAPSHOTS && !settled; i++)
        ML_TRY(take_snapshot(b, &settled, err));
    ML_TRY(ml_workspace_check_parts(b->scratch.path, request->folder, b->media, result, err));
    if (ml_json_get(result, "faults")->child && !request->despite_faults)
        return ml_fail(err, ML_INVALID,
                       "%s: no backup was written, as the workspace has faults; mend them, or add "
                       "--despite-faults",
                       request->folder);
    ML_TRY(write_archive(b, target, err));
    if (stat(target, &info) == 0) cJSON_AddNumberToObject(result, "bytes", (double)info.st_size);
    return ml_path_sync(parent, err);
}

ml_status ml_workspace_back_up(const ml_backup_request *request, cJSON *result, ml_error *err)
{
    backup b = { .request = request, .media = cJSON_CreateArray() };
    char *linked = realpath(request->file, NULL);
    const char *target = linked ? linked : request->file;
    char *parent = ml_path_folder(target);
    const int hold = ml_media_hold(request->folder);
    const ml_status status = back_up(&b, target, parent, result, err);

    if (hold >= 0) close(hold);
    ml_scratch_remove(&b.scratch);
    cJSON_Delete(b.media);
    free(b.jobs);
    free(parent);
    free(linked);
    return status;
}
