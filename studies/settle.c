#include "studies/settle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"

static char *trim_in_place(char *text)
{
    const char *trimmed = ml_text_trim(text);

    return memmove(text, trimmed, strlen(trimmed) + 1);
}

const char *ml_settle_text(cJSON *object, const char *key, const char *preset)
{
    char *given = cJSON_GetStringValue(ml_json_get(object, key));

    if (given && *trim_in_place(given)) return given;
    if (!preset) return NULL;
    /* Once stored, the preset is a given text, and must read the same. */
    return trim_in_place(ml_json_set(object, key, cJSON_CreateString(preset))->valuestring);
}

bool ml_settle_flag(cJSON *object, const char *key, bool preset)
{
    if (!ml_json_get(object, key)) ml_json_set(object, key, cJSON_CreateBool(preset));
    return ml_json_flag(object, key);
}

static bool settle_within(cJSON *object, const char *key, ml_bounds bounds, double *value)
{
    const cJSON *given = ml_json_get(object, key);

    *value = given ? given->valuedouble : bounds.preset;
    const bool within = *value >= bounds.min && *value <= bounds.max;
    if (!given && within) ml_json_set(object, key, cJSON_CreateNumber(*value));
    return !given || within;
}

ml_status ml_settle_number(cJSON *object, const char *key, ml_bounds bounds, double *value,
                           ml_error *err)
{
    if (settle_within(object, key, bounds, value)) return ML_OK;
    return ml_fail(err, ML_INVALID, "\"%s\" must be from %.9g to %.9g", key, bounds.min,
                   bounds.max);
}

ml_status ml_settle_whole(cJSON *object, const char *key, ml_bounds bounds, int *value,
                          ml_error *err)
{
    double number;

    if (!settle_within(object, key, bounds, &number) || number != floor(number))
        return ml_fail(err, ML_INVALID, "\"%s\" must be a whole number from %.0f to %.0f", key,
                       bounds.min, bounds.max);
    *value = (int)number;
    return ML_OK;
}

static ml_status find_choice(const char *key, const char *word, const char *const *choices,
                             int *index, ml_error *err)
{
    char *folded = ml_text_folded(word);

    *index = ml_text_find(folded, choices);
    free(folded);
    if (*index >= 0) return ML_OK;
    ml_error_unknown(err, "value", word, choices);
    return ml_settled_in(key, ML_INVALID, err);
}

ml_status ml_settle_choice(cJSON *object, const char *key, const char *const *choices, int *index,
                           ml_error *err)
{
    ML_TRY(find_choice(key, ml_settle_text(object, key, choices[*index]), choices, index, err));
    ml_json_set(object, key, cJSON_CreateString(choices[*index]));
    return ML_OK;
}

ml_status ml_settle_set(cJSON *object, const char *key, const char *const *choices, unsigned *bits,
                        ml_error *err)
{
    const cJSON *given = ml_json_get(object, key), *word;
    int index;

    if (given) *bits = 0;
    cJSON_ArrayForEach (word, given) {
        if (!cJSON_IsString(word)) return ml_fail(err, ML_INVALID, "\"%s\" must list names", key);
        ML_TRY(find_choice(key, word->valuestring, choices, &index, err));
        *bits |= 1U << index;
    }
    cJSON *list = ml_json_set(object, key, cJSON_CreateArray());
    for (index = 0; choices[index]; index++)
        if (*bits & 1U << index) cJSON_AddItemToArray(list, cJSON_CreateString(choices[index]));
    return ML_OK;
}

cJSON *ml_settle_object(cJSON *object, const char *key)
{
    cJSON *given = ml_json_get(object, key);
    return given ? given : ml_json_set(object, key, cJSON_CreateObject());
}

ml_status ml_settled_in(const char *place, ml_status status, ml_error *err)
{
    if (status != ML_OK) ml_error_locate(err, "%s", place);
    return status;
}
