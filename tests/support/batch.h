/* A QualityCrowd2 batch in memory. */
#ifndef ML_TESTS_SUPPORT_BATCH_H
#define ML_TESTS_SUPPORT_BATCH_H

#include "tests/support/unit.h"

#include "studies/qc/script.h"

/* The context is a JSON object of texts by path: "x" in the batch, "other/x" in another one,
 * "media/x" among the media. */
static inline ml_status read_from_object(void *files, const char *batch, const char *path,
                                         ml_buffer *bytes, ml_error *err)
{
    char *key = ml_format("%s%s%s", batch ? batch : "", batch ? "/" : "", path);
    const char *text = ml_json_string(files, key);

    free(key);
    if (!text) return ml_fail(err, ML_NOT_FOUND, "no such file");
    ml_buffer_puts(bytes, text);
    return ML_OK;
}

static inline bool object_has_medium(void *files, const char *path)
{
    char *key = ml_format("media/%s", path);
    bool has = ml_json_get(files, key) != NULL;

    free(key);
    return has;
}

/* JSON in which ' stands for ". */
static inline cJSON *json_of(const char *text)
{
    char *copy = ml_strdup(text);
    cJSON *json;

    for (char *at = copy; (at = strchr(at, '\''));)
        *at = '"';
    json = cJSON_Parse(copy);
    free(copy);
    assert_non_null(json);
    return json;
}

static inline void assert_json(const cJSON *actual, const char *expected)
{
    cJSON *json = json_of(expected);

    if (!cJSON_Compare(actual, json, true))
        fail_msg("%s is not %s", actual ? ml_json_text(actual, ML_JSON_COMPACT) : "nothing",
                 expected);
    cJSON_Delete(json);
}

static inline void assert_noted(const cJSON *notes, const char *part)
{
    char *text = ml_json_text(notes, ML_JSON_COMPACT);

    assert_contains(text, part);
    free(text);
}

#endif
