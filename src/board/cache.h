/* The workspace's boards/: a folder in jobs/ for each finished job, named by its key. It appears
 * whole or not at all, so that runs and a cluster's tasks can share it without talking. */
#ifndef ML_SRC_BOARD_CACHE_H
#define ML_SRC_BOARD_CACHE_H

#include "lib/json.h"
#include "lib/names.h"

/* Starts as { 0 }, and may be closed in that state. */
typedef struct {
    char *root;    /* an absolute path */
    char *scratch; /* this run's own folder in tmp/ */
    int lock;      /* plus 1 */
} ml_cache;

/* Clears what killed runs have left. With `exclusive`, fails while another run is at work. */
ml_status ml_cache_open(const char *workspace, bool exclusive, ml_cache *cache, ml_error *err);
void ml_cache_close(ml_cache *cache);

/* A job's folder, or with `file` a file in it. A new string. */
char *ml_cache_path(const char *root, const char *key, const char *file);

/* The job's record as a new object; NULL unless all its files are there. */
cJSON *ml_cache_find(const char *root, const char *key);

/* A new folder in `scratch` to work in, as a new string. */
ml_status ml_cache_begin(const char *scratch, char **draft, ml_error *err);

/* Makes the draft the job's folder, unless another run has been quicker. */
ml_status ml_cache_commit(const char *root, const char *key, const char *draft, cJSON *record,
                          ml_error *err);

/* Removes the jobs that are not `kept`, and adds their count and size as "jobs" and "bytes". */
ml_status ml_cache_prune(const ml_cache *cache, const ml_names *kept, cJSON *result, ml_error *err);

#endif
