#include "config.h"

#include "src/board/key.h"

#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/file.h"
#include "lib/folder.h"
#include "lib/memory.h"
#include "lib/stream.h"

enum { STAMP_SIZE = 64, MOST_FILES_IN_TREE = 100000 };

struct ml_fingerprint {
    char digest[ML_DIGEST_SIZE], stamp[STAMP_SIZE];
};

void ml_fingerprints_free(ml_fingerprints *known)
{
    ml_names_free(&known->paths);
    free(known->prints);
    *known = (ml_fingerprints){ 0 };
}

static ml_status stamp_of(const char *path, char stamp[STAMP_SIZE], ml_error *err)
{
    struct stat info;

    if (stat(path, &info) != 0) return ml_fail_errno(err, path, "open");
    if (!S_ISREG(info.st_mode))
        return ml_fail(err, ML_INVALID, "%s: this is no ordinary file", path);
    snprintf(stamp, STAMP_SIZE, "%lld %lld.%ld", (long long)info.st_size,
             (long long)info.st_mtim.tv_sec, info.st_mtim.tv_nsec);
    return ML_OK;
}

/* BLAKE2b, as reading all inputs is most of a run that has nothing to do. */
static ml_status digest_file(const char *path, char digest[ML_DIGEST_SIZE], ml_error *err)
{
    unsigned char bytes[1 << 16], sum[ML_DIGEST_SIZE / 2];
    crypto_generichash_state state;
    ml_stream stream = { 0 };
    ml_status status = ml_stream_open(path, &stream, err);

    crypto_generichash_init(&state, NULL, 0, sizeof sum);
    for (size_t got; status == ML_OK && (got = ml_stream_read(&stream, bytes, sizeof bytes));)
        crypto_generichash_update(&state, bytes, got);
    crypto_generichash_final(&state, sum, sizeof sum);
    sodium_bin2hex(digest, ML_DIGEST_SIZE, sum, sizeof sum);
    if (status == ML_OK) status = ml_stream_check(&stream, err);
    if (status != ML_OK) ml_error_locate(err, "%s", path);
    ml_stream_close(&stream);
    return status;
}

void ml_key_add_text(ml_key *key, const char *text)
{
    ml_buffer_printf(&key->text, "%ld:%s\n", text ? (long)strlen(text) : -1L, text ? text : "");
}

void ml_key_add_json(ml_key *key, const cJSON *json)
{
    char *text = json ? ml_json_text(json, ML_JSON_COMPACT) : NULL;

    ml_key_add_text(key, text);
    free(text);
}

void ml_key_add_numbers(ml_key *key, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        ml_buffer_printf(&key->text, "%a\n", numbers[i]);
}

ml_status ml_key_add_file(ml_key *key, const char *path, ml_error *err)
{
    ml_fingerprints *known = key->known;
    int number = ml_names_find(&known->paths, path);

    if (number == ML_NONE) {
        struct ml_fingerprint print;
        ML_TRY(stamp_of(path, print.stamp, err));
        ML_TRY(digest_file(path, print.digest, err));
        number = ml_names_add(&known->paths, path);
        known->prints = ml_grow(known->prints, &known->capacity, (size_t)number + 1, sizeof print);
        known->prints[number] = print;
    }
    ml_key_add_text(key, known->prints[number].digest);
    if (!key->watched) return ML_OK;
    cJSON *file = ml_json_add_row(key->watched);
    cJSON_AddStringToObject(file, "path", path);
    cJSON_AddStringToObject(file, "stamp", known->prints[number].stamp);
    return ML_OK;
}

/* Python writes these while the command runs. */
static bool is_byte_code(const char *name)
{
    return strstr(name, "__pycache__/");
}

ml_status ml_key_add_tree(ml_key *key, const char *path, ml_error *err)
{
    ml_file_list list = { 0 };

    if (!ml_is_folder(path)) return ml_key_add_file(key, path, err);
    ml_status status = ml_folder_list(path, MOST_FILES_IN_TREE, &list, err);
    for (size_t i = 0; i < list.count && status == ML_OK; i++) {
        if (is_byte_code(list.paths[i])) continue;
        char *file = ml_format("%s/%s", path, list.paths[i]);
        ml_key_add_text(key, list.paths[i]);
        status = ml_key_add_file(key, file, err);
        free(file);
    }
    ml_file_list_free(&list);
    return status;
}

void ml_key_finish(ml_key *key, cJSON *object, const char *member)
{
    char digest[ML_DIGEST_SIZE];

    ml_key_add_text(key, member);
    ml_digest(key->text.data, key->text.size, digest);
    ml_json_set(object, member, cJSON_CreateString(digest));
    ml_buffer_free(&key->text);
}

ml_status ml_check_unchanged(const cJSON *watched, ml_error *err)
{
    const cJSON *file;

    cJSON_ArrayForEach (file, watched) {
        const char *path = ml_json_string(file, "path");
        char stamp[STAMP_SIZE];
        if (stamp_of(path, stamp, err) != ML_OK ||
            strcmp(stamp, ml_json_string(file, "stamp")) != 0)
            return ml_fail(err, ML_INVALID, "%s changed during the run; run the plan again", path);
    }
    return ML_OK;
}

void ml_program_digest(char digest[ML_DIGEST_SIZE])
{
    ml_error no_such_link;

    if (digest_file("/proc/self/exe", digest, &no_such_link) != ML_OK)
        ml_digest(PACKAGE_VERSION, sizeof PACKAGE_VERSION, digest);
}
