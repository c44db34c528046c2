/* What a job is known by: the content of its files, and its settings. */
#ifndef ML_SRC_BOARD_KEY_H
#define ML_SRC_BOARD_KEY_H

#include "lib/json.h"
#include "lib/names.h"
#include "lib/secret.h"

/* The files that have been read so far, so that each is read once. Starts as { 0 }. */
typedef struct {
    ml_names paths;
    struct ml_fingerprint *prints;
    size_t capacity;
} ml_fingerprints;

void ml_fingerprints_free(ml_fingerprints *known);

/* A key in the making. */
typedef struct {
    ml_fingerprints *known;
    ml_buffer text;
    cJSON *watched; /* an array that gets each file, for ml_check_unchanged; may be NULL */
} ml_key;

/* Either may be NULL, which differs from every value. */
void ml_key_add_text(ml_key *key, const char *text);
void ml_key_add_json(ml_key *key, const cJSON *json);

void ml_key_add_numbers(ml_key *key, const double *numbers, size_t count);
#define ML_KEY_ADD(key, ...)                                                                       \
    ml_key_add_numbers(key, (const double[]){ __VA_ARGS__ },                                       \
                       sizeof((const double[]){ __VA_ARGS__ }) / sizeof(double))

/* Its content counts, and not its path. */
ml_status ml_key_add_file(ml_key *key, const char *path, ml_error *err);

/* A file, or all files of a folder with their names in it. */
ml_status ml_key_add_tree(ml_key *key, const char *path, ml_error *err);

/* Sets a member of `object` to the finished key, and frees the rest. */
void ml_key_finish(ml_key *key, cJSON *object, const char *member);

/* A result must not be kept under the key of files that changed while it was made. */
ml_status ml_check_unchanged(const cJSON *watched, ml_error *err);

/* Of the running moslab, so that another build computes anew. */
void ml_program_digest(char digest[ML_DIGEST_SIZE]);

#endif
