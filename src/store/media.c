#include "src/store/media.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/text.h"
#include "src/store/folders.h"
#include "src/store/lock.h"
#include "src/store/sql.h"

bool ml_is_digest(const char *name)
{
    return strspn(name, "0123456789abcdef") == ML_DIGEST_SIZE - 1 && !name[ML_DIGEST_SIZE - 1];
}

/* Not even a damaged database can lead out of the folder. */
char *ml_media_path(const char *folder, const char *digest)
{
    return ml_format("%s/media/%s", folder, ml_is_digest(digest) ? digest : "(none)");
}

char *ml_store_media_path(const ml_store *store, const char *digest)
{
    return ml_media_path(store->folder, digest);
}

/* Written even if it is there, which mends a damaged copy and keeps it from being pruned. */
ml_status ml_store_add_media(ml_store *store, const ml_buffer *bytes, char digest[ML_DIGEST_SIZE],
                             ml_error *err)
{
    const bool first = !ml_workspace_has(store->folder, "media");

    ml_digest(bytes->data, bytes->size, digest);
    char *path = ml_store_media_path(store, digest);
    const ml_status status = ml_file_write(path, bytes->data, bytes->size, ML_WRITE_SYNCED, err);
    free(path);
    return status == ML_OK && first ? ml_path_sync(store->folder, err) : status;
}

ml_status ml_store_list_media(ml_store *store, cJSON *rows, ml_error *err)
{
    /* clang-format off */
    return ml_sql_rows(store, ML_PLAIN_SQL(
        "SELECT media AS sha256, min(use) AS use FROM ("
        "  SELECT media, format('%s of study \"%s\"', f.name, s.name) AS use"
        "   FROM files f LEFT JOIN studies s ON s.id = study"
        "  UNION ALL SELECT media, format('%s of study \"%s\"', i.name, s.name)"
        "   FROM items i LEFT JOIN studies s ON s.id = study"
        "   WHERE media NOT IN (SELECT media FROM files)"
        "  UNION ALL SELECT value ->> 'sha256', format('%s of analysis %d', value ->> 'name', a.id)"
        "   FROM analyses a, json_each(result, '$.inputs'))"
        " WHERE typeof(media) = 'text' AND media != '' GROUP BY media"), rows, err);
    /* clang-format on */
}

static int lock_media(const char *folder, int operation)
{
    char *path = ml_format("%s/media", folder);
    const int fd = ml_lock_path(path, operation);

    free(path);
    return fd;
}

int ml_media_hold(const char *folder)
{
    return lock_media(folder, LOCK_SH);
}

typedef struct {
    const ml_names *only; /* NULL for all */
    time_t written_by;
    bool drops;
    ml_names used;
    double files, bytes, younger;
} sweep;

/* A draft is what a killed upload leaves. Files with other names are not ours. */
static ml_status sweep_file(const ml_entry *entry, void *context, ml_error *err)
{
    sweep *s = context;

    if (!S_ISREG(entry->info.st_mode) || ml_names_find(&s->used, entry->name) != ML_NONE ||
        !(ml_is_digest(entry->name) || ml_text_after(entry->name, ML_DRAFT_PREFIX)) ||
        (s->only && ml_names_find(s->only, entry->name) == ML_NONE))
        return ML_OK;
    if (s->written_by && entry->info.st_mtime > s->written_by) {
        s->younger++;
        return ML_OK;
    }
    s->files++;
    s->bytes += (double)entry->info.st_size;
    return s->drops && unlink(entry->path) != 0 && errno != ENOENT
               ? ml_fail_errno(err, entry->path, "remove")
               : ML_OK;
}

static ml_status sweep_folder(const char *folder, const cJSON *used, sweep *s, ml_error *err)
{
    char *path = ml_format("%s/media", folder);
    const cJSON *row;

    cJSON_ArrayForEach (row, used)
        ml_names_add(&s->used, ml_json_string(row, "sha256"));
    const ml_status status = ml_is_folder(path) ? ml_folder_visit(path, sweep_file, s, err) : ML_OK;
    ml_names_free(&s->used);
    free(path);
    return status;
}

ml_status ml_media_count_unused(const char *folder, const cJSON *used, cJSON *result, ml_error *err)
{
    sweep s = { 0 };

    ML_TRY(sweep_folder(folder, used, &s, err));
    cJSON_AddNumberToObject(result, "unused_files", s.files);
    cJSON_AddNumberToObject(result, "unused_bytes", s.bytes);
    return ML_OK;
}

/* In a transaction, so that no study takes a file into use meanwhile. */
static ml_status drop(ml_store *store, sweep *s, ml_error *err)
{
    ML_TRY(ml_store_begin(store, err));
    const int lock = lock_media(store->folder, LOCK_EX | LOCK_NB);
    const bool held = lock < 0 && errno == EWOULDBLOCK;
    cJSON *used = cJSON_CreateArray();
    ml_status status =
        held ? ml_fail(err, ML_CONFLICT,
                       "%s: a backup or check is reading the media; try again later", store->folder)
             : ml_store_list_media(store, used, err);

    s->drops = true;
    if (status == ML_OK) status = sweep_folder(store->folder, used, s, err);
    if (lock >= 0) close(lock);
    cJSON_Delete(used);
    return ml_store_end(store, status, err);
}

ml_status ml_store_drop_media(ml_store *store, const ml_names *media, ml_error *err)
{
    return drop(store, &(sweep){ .only = media }, err);
}

ml_status ml_store_prune_media(ml_store *store, int hours, cJSON *result, ml_error *err)
{
    sweep s = { .written_by = hours ? time(NULL) - (time_t)hours * 3600 : 0 };

    ML_TRY(drop(store, &s, err));
    cJSON_AddNumberToObject(result, "dropped_files", s.files);
    cJSON_AddNumberToObject(result, "dropped_bytes", s.bytes);
    cJSON_AddNumberToObject(result, "kept_files", s.younger);
    return ML_OK;
}
