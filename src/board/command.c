/* An external command as an algorithm. */
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "lib/tree.h"
#include "src/board/cache.h"
#include "src/board/job.h"
#include "src/board/plan.h"

enum { KEPT_OUTPUT = 4096 };

typedef struct {
    const char *placeholder, *value;
} replacement;

/* In one pass, so that braces in a value stay as they are. A new string. */
static char *expanded(const char *word, const replacement *replacements, size_t count)
{
    ml_buffer out = { 0 };

    while (*word) {
        size_t i = 0;
        while (i < count && !ml_text_after(word, replacements[i].placeholder))
            i++;
        if (i < count)
            ml_buffer_puts(&out, replacements[i].value);
        else
            ml_buffer_add(&out, word, 1);
        word += i < count ? strlen(replacements[i].placeholder) : 1;
    }
    return ml_buffer_take(&out);
}

static bool is_regular(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

static char *in_search_path(const char *program, ml_pool *pool)
{
    const char *given = getenv("PATH");
    char *rest = ml_pool_format(pool, "%s", given ? given : "/usr/bin:/bin");

    while (rest) {
        const char *folder = strsep(&rest, ":");
        char *path = ml_pool_format(pool, "%s/%s", folder, program);
        if (*folder == '/' && is_regular(path) && access(path, X_OK) == 0) return path;
    }
    return NULL;
}

static ml_status find_program(const char *plan, const char *word, ml_pool *pool, const char **path,
                              ml_error *err)
{
    const char *beside = ml_pool_keep(pool, ml_path_beside(plan, word));

    *path = strchr(word, '/') ? NULL : in_search_path(word, pool);
    if (!*path && is_regular(beside)) *path = beside;
    if (*path) return ML_OK;
    return ml_fail(err, ML_NOT_FOUND, "%s: there is no such program %s", word,
                   strchr(word, '/') ? "(paths are relative to the plan)"
                                     : "in $PATH or beside the plan");
}

/* An argument, or its part after =, that names a file is made absolute, as the command runs
 * elsewhere; and that file counts for the key. */
static ml_status resolve_argument(const char *plan, const char **word, ml_key *key, ml_pool *pool,
                                  ml_error *err)
{
    const char *equals = strchr(*word, '=');
    const char *candidates[] = { *word, equals ? equals + 1 : "" };

    for (size_t i = 0; i < ML_COUNT(candidates); i++) {
        const char *path = ml_pool_keep(pool, ml_path_beside(plan, candidates[i]));
        if (!is_regular(path)) continue;
        *word = ml_pool_format(pool, "%.*s%s", i ? (int)(equals + 1 - *word) : 0, *word, path);
        return ml_key_add_file(key, path, err);
    }
    return ML_OK;
}

static ml_status resolve(const char *plan, cJSON *algorithm, ml_key *key, ml_pool *pool,
                         ml_error *err)
{
    const cJSON *command = ml_json_get(algorithm, "command"),
                *depends = ml_json_get(algorithm, "depends"), *item;
    const replacement folder = { "{plan}", ml_pool_keep(pool, ml_path_folder(plan)) };
    cJSON *argv = cJSON_AddArrayToObject(algorithm, "argv");

    cJSON_ArrayForEach (item, command) {
        const char *word = ml_pool_keep(pool, expanded(item->valuestring, &folder, 1));
        if (item == command->child) ML_TRY(find_program(plan, word, pool, &word, err));
        ML_TRY(resolve_argument(plan, &word, key, pool, err));
        cJSON_AddItemToArray(argv, cJSON_CreateString(word));
    }
    cJSON_ArrayForEach (item, depends)
        ML_TRY(
            ml_key_add_tree(key, ml_pool_keep(pool, ml_path_beside(plan, item->valuestring)), err));
    return ML_OK;
}

ml_status ml_command_resolve(const char *plan, ml_fingerprints *known, cJSON *algorithm,
                             ml_error *err)
{
    ml_key key = { .known = known, .watched = cJSON_AddArrayToObject(algorithm, "watched") };
    ml_pool pool = { 0 };
    const ml_status status = resolve(plan, algorithm, &key, &pool, err);

    ml_key_finish(&key, algorithm, "files");
    ml_pool_free(&pool);
    return status;
}

/* One start of the command, for `count` frames. */
typedef struct {
    ml_work *work;
    char *folder;
    int first, count;
    ml_pool pool;
} call;

static const char *own_path(call *c, const char *stem)
{
    return ml_pool_format(&c->pool, "%s/%s", c->folder,
                          ml_pool_keep(&c->pool, ml_numbered_name(stem, c->count, ".png")));
}

static const char *frame_of(call *c, const char *pattern, int frame)
{
    return ml_pool_keep(&c->pool, ml_path_of_frame(pattern, frame));
}

/* Copies, so that a command that changes its input spoils nobody else's. */
static ml_status hand_over(call *c, ml_error *err)
{
    static const char *const inputs[] = { "image", "mask", "depth" };

    for (size_t i = 0; i < ML_COUNT(inputs); i++) {
        const char *stored = ml_work_input(c->work, inputs[i]), *own = own_path(c, inputs[i]);
        for (int n = 0; stored && n < c->count; n++)
            ML_TRY(ml_file_copy(frame_of(c, stored, c->first + n), frame_of(c, own, n), err));
    }
    return ML_OK;
}

static ml_status start(call *c, double *seconds, ml_error *err)
{
    ml_work *work = c->work;
    const cJSON *words = ml_json_get(work->algorithm, "argv"), *word;
    const replacement values[] = {
        { "{image}", own_path(c, "image") },
        { "{mask}", own_path(c, "mask") },
        { "{depth}", own_path(c, "depth") },
        { "{output}", own_path(c, "output") },
        { "{case}",
          ml_json_string(ml_json_get(ml_json_get(work->job, "case"), "definition"), "name") },
        { "{frame}", ml_pool_format(&c->pool, "%d", c->first) },
        { "{frames}", ml_pool_format(&c->pool, "%d", work->shape.frames) },
        { "{seed}", ml_pool_format(&c->pool, "%llu", (unsigned long long)work->shop->seed) },
    };
    const char **argv = ml_alloc((size_t)cJSON_GetArraySize(words) + 1, sizeof *argv),
               **next = argv;

    cJSON_ArrayForEach (word, words)
        *next++ = ml_pool_keep(&c->pool, expanded(word->valuestring, values, ML_COUNT(values)));
    const ml_guarded program = { argv, c->folder, ml_json_number(work->algorithm, "timeout"),
                                 KEPT_OUTPUT };
    free(work->output);
    const ml_status status =
        ml_warden_run(&work->shop->warden, &program, seconds, &work->output, err);
    free(argv);
    return status;
}

static ml_status collect(call *c, cJSON *footage, ml_error *err)
{
    const char *pattern = own_path(c, "output");
    const char *made = ml_pool_format(&c->pool, "%s/made", c->work->draft);
    /* ffmpeg, for one, numbers from 1. */
    const int first = c->count > 1 && !ml_path_has_frame(pattern, 0);

    ML_TRY(ml_folder_make(made, err));
    for (int n = 0; n < c->count; n++) {
        const char *file = frame_of(c, pattern, first + n), *name = strrchr(file, '/') + 1;
        const char *copy = ml_pool_format(&c->pool, "%s/output-%d.png", made, c->first + n);
        if (!is_regular(file) || access(file, R_OK) != 0)
            return ml_fail(err, ML_INVALID, "it ended without writing {output}, %s", name);
        ML_TRY(ml_file_copy(file, copy, err));
        ml_footage_add_file(footage, copy);
    }
    if (c->count == 1 || !ml_path_has_frame(pattern, first + c->count)) return ML_OK;
    return ml_fail(err, ML_INVALID, "it wrote more than %d frames", c->count);
}

static ml_status run_call(call *c, cJSON *footage, cJSON *seconds, ml_error *err)
{
    cJSON *record = c->work->record;
    double taken;

    /* Far from the workspace, so that no relative path leads to the true view. */
    ML_TRY(ml_cache_begin(c->work->shop->warden.folder, &c->folder, err));
    ML_TRY(hand_over(c, err));
    ML_TRY(start(c, &taken, err));
    for (int n = 0; n < c->count; n++)
        cJSON_AddItemToArray(seconds, cJSON_CreateNumber(taken / c->count));
    ml_json_set(record, "longest_call",
                cJSON_CreateNumber(fmax(taken, ml_json_number(record, "longest_call"))));
    return collect(c, footage, err);
}

ml_status ml_make_by_command(ml_work *work, cJSON *footage, cJSON *seconds, ml_error *err)
{
    const int frames = work->shape.frames;
    const int count = ml_json_flag(work->algorithm, "sequence") ? frames : 1;

    for (int first = 0; first < frames; first += count) {
        call c = { .work = work, .first = first, .count = count };
        const ml_status status = run_call(&c, footage, seconds, err);
        ml_folder_discard(c.folder);
        free(c.folder);
        ml_pool_free(&c.pool);
        if (status != ML_OK && count < frames) ml_error_locate(err, "frame %d", first);
        ML_TRY(status);
    }
    return ML_OK;
}
