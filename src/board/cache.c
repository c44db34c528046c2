#include "src/board/cache.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/folder.h"
#include "lib/pool.h"
#include "lib/secret.h"
#include "lib/tree.h"

#define RECORD "job.json"
enum { MOST_FILES_OF_JOB = 1000000 };

/* Some clusters' file systems have no locks. Runs go on there, but nothing is cleared. */
static ml_status take_lock(bool exclusive, ml_cache *cache, ml_pool *pool, ml_error *err)
{
    const char *path = ml_pool_format(pool, "%s/lock", cache->root);
    const int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);

    if (fd < 0) return ml_fail_errno(err, path, "open");
    cache->lock = fd + 1;
    const bool alone = flock(fd, LOCK_EX | LOCK_NB) == 0;
    if (!alone && exclusive)
        return errno == EWOULDBLOCK
                   ? ml_fail(err, ML_CONFLICT, "a leaderboard is being run; try again after that")
                   : ml_fail_errno(err, path, "lock");
    if (alone) ml_folder_discard(ml_pool_format(pool, "%s/tmp", cache->root));
    if (!exclusive) flock(fd, LOCK_SH);
    return ML_OK;
}

static ml_status open_cache(const char *workspace, bool exclusive, ml_cache *cache, ml_pool *pool,
                            ml_error *err)
{
    const char *folder = ml_pool_format(pool, "%s/boards", workspace);

    ML_TRY(ml_folder_make(ml_pool_format(pool, "%s/jobs", folder), err));
    if (!(cache->root = realpath(folder, NULL))) return ml_fail_errno(err, folder, "open");
    if (ml_path_is_numbered(cache->root))
        return ml_fail(err, ML_INVALID, "%s: this path would pass for numbered pictures; rename it",
                       cache->root);
    ML_TRY(take_lock(exclusive, cache, pool, err));
    return ml_cache_begin(ml_pool_format(pool, "%s/tmp", cache->root), &cache->scratch, err);
}

ml_status ml_cache_open(const char *workspace, bool exclusive, ml_cache *cache, ml_error *err)
{
    ml_pool pool = { 0 };

    *cache = (ml_cache){ 0 };
    const ml_status status = open_cache(workspace, exclusive, cache, &pool, err);
    ml_pool_free(&pool);
    return status;
}

void ml_cache_close(ml_cache *cache)
{
    ml_folder_discard(cache->scratch);
    if (cache->lock) close(cache->lock - 1);
    free(cache->root);
    free(cache->scratch);
    *cache = (ml_cache){ 0 };
}

char *ml_cache_path(const char *root, const char *key, const char *file)
{
    return ml_format("%s/jobs/%s%s%s", root, key, file ? "/" : "", file ? file : "");
}

static double size_of(const char *folder, const char *name)
{
    char *path = ml_format("%s/%s", folder, name);
    struct stat info;
    const bool there = stat(path, &info) == 0;

    free(path);
    return there ? (double)info.st_size : -1;
}

/* Jobs are not synced, as they can be done again; the sizes tell what a power cut has emptied. */
cJSON *ml_cache_find(const char *root, const char *key)
{
    char *folder = ml_cache_path(root, key, NULL), *path = ml_cache_path(root, key, RECORD);
    cJSON *record = NULL;
    ml_error unfinished;
    bool whole = ml_json_read(path, &record, NULL, &unfinished) == ML_OK;
    const cJSON *sizes = whole ? ml_json_get(record, "sizes") : NULL, *size;

    cJSON_ArrayForEach (size, sizes)
        whole &= size_of(folder, size->string) == size->valuedouble;
    free(folder);
    free(path);
    if (whole && sizes) return record;
    cJSON_Delete(record);
    return NULL;
}

ml_status ml_cache_begin(const char *scratch, char **draft, ml_error *err)
{
    char token[ML_TOKEN_SIZE];

    ml_secret_token(token);
    *draft = ml_format("%s/%.16s", scratch, token);
    return ml_folder_make(*draft, err);
}

static ml_status list_sizes(const char *folder, cJSON *sizes, ml_error *err)
{
    ml_file_list list = { 0 };
    const ml_status status = ml_folder_list(folder, MOST_FILES_OF_JOB, &list, err);

    for (size_t i = 0; i < list.count; i++)
        cJSON_AddNumberToObject(sizes, list.paths[i], size_of(folder, list.paths[i]));
    ml_file_list_free(&list);
    return status;
}

static ml_status move_in(const char *root, const char *key, const char *draft, ml_pool *pool,
                         ml_error *err)
{
    const char *folder = ml_pool_keep(pool, ml_cache_path(root, key, NULL));

    if (rename(draft, folder) == 0) return ML_OK;
    cJSON *earlier = ml_cache_find(root, key);
    const bool done = earlier;
    cJSON_Delete(earlier);
    if (done) return ML_OK;
    ML_TRY(ml_folder_remove(folder, err));
    return rename(draft, folder) == 0 ? ML_OK : ml_fail_errno(err, folder, "write");
}

ml_status ml_cache_commit(const char *root, const char *key, const char *draft, cJSON *record,
                          ml_error *err)
{
    ml_pool pool = { 0 };
    ml_status status = list_sizes(draft, cJSON_AddObjectToObject(record, "sizes"), err);

    if (status == ML_OK)
        status = ml_json_write(ml_pool_format(&pool, "%s/" RECORD, draft), record, err);
    if (status == ML_OK) status = move_in(root, key, draft, &pool, err);
    ml_pool_free(&pool);
    return status;
}

static ml_status remove_job(const ml_cache *cache, const char *key, double *bytes, ml_error *err)
{
    char *folder = ml_cache_path(cache->root, key, NULL);
    cJSON *sizes = cJSON_CreateObject(), *size;
    ml_error unlisted;

    (void)list_sizes(folder, sizes, &unlisted);
    cJSON_ArrayForEach (size, sizes)
        *bytes += size->valuedouble;
    const ml_status status = ml_folder_remove(folder, err);
    cJSON_Delete(sizes);
    free(folder);
    return status;
}

ml_status ml_cache_prune(const ml_cache *cache, const ml_names *kept, cJSON *result, ml_error *err)
{
    char *path = ml_format("%s/jobs", cache->root);
    DIR *jobs = opendir(path);
    ml_status status = jobs ? ML_OK : ml_fail_errno(err, path, "read");
    double count = 0, bytes = 0;

    for (const struct dirent *entry; jobs && status == ML_OK && (entry = readdir(jobs));) {
        if (entry->d_name[0] == '.' || ml_names_find(kept, entry->d_name) != ML_NONE) continue;
        status = remove_job(cache, entry->d_name, &bytes, err);
        count++;
    }
    if (jobs) closedir(jobs);
    free(path);
    cJSON_AddNumberToObject(result, "jobs", count);
    cJSON_AddNumberToObject(result, "bytes", bytes);
    return status;
}
