#include "lib/json.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "lib/text.h"

/* Not zeroed: calloc passes glibc's quick cache of small blocks by. */
static void *allocate(size_t size)
{
    size_t capacity = 0;
    return ml_grow(NULL, &capacity, size, 1);
}

void ml_json_init(void)
{
    cJSON_InitHooks(&(cJSON_Hooks){ allocate, free });
}

cJSON *ml_json_get(const cJSON *object, const char *key)
{
    cJSON *member = cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
    return cJSON_IsNull(member) ? NULL : member;
}

const char *ml_json_string(const cJSON *object, const char *key)
{
    return cJSON_GetStringValue(ml_json_get(object, key));
}

double ml_json_number(const cJSON *object, const char *key)
{
    return cJSON_GetNumberValue(ml_json_get(object, key));
}

bool ml_json_flag(const cJSON *object, const char *key)
{
    return cJSON_IsTrue(ml_json_get(object, key));
}

void ml_json_add_string(cJSON *object, const char *key, const char *text)
{
    cJSON_AddItemToObject(object, key, text ? cJSON_CreateString(text) : cJSON_CreateNull());
}

cJSON *ml_json_set(cJSON *object, const char *key, cJSON *value)
{
    cJSON_DeleteItemFromObjectCaseSensitive(object, key);
    cJSON_AddItemToObject(object, key, value);
    return value;
}

cJSON *ml_json_add_row(cJSON *array)
{
    cJSON *row = cJSON_CreateObject();
    cJSON_AddItemToArray(array, row);
    return row;
}

void ml_json_merge(cJSON *object, cJSON *source)
{
    while (source && source->child) {
        cJSON *member = cJSON_DetachItemViaPointer(source, source->child);
        ml_json_set(object, member->string, member);
    }
    cJSON_Delete(source);
}

cJSON *ml_json_one_row(const cJSON *row)
{
    cJSON *rows = cJSON_CreateArray();
    cJSON_AddItemToArray(rows, cJSON_CreateObjectReference(row->child));
    return rows;
}

cJSON *ml_json_add_note(cJSON *notes, const char *code, const char *format, ...)
{
    cJSON *note = ml_json_add_row(notes);
    ml_buffer message = { 0 };
    va_list args;

    va_start(args, format);
    ml_buffer_vprintf(&message, format, args);
    va_end(args);
    cJSON_AddStringToObject(note, "code", code);
    cJSON_AddStringToObject(note, "message", message.data);
    ml_buffer_free(&message);
    return note;
}

static ml_status fail_type(const ml_json_field *field, ml_error *err)
{
    static const struct {
        int type;
        const char *name;
    } names[] = { { cJSON_String, "text in quotes" },
                  { cJSON_Array, "a list in [ ]" },
                  { cJSON_Number, "a number" },
                  { cJSON_Object, "an object in { }" },
                  { cJSON_True, "true or false" } };
    ml_buffer wanted = { 0 };

    for (size_t i = 0; i < ML_COUNT(names); i++)
        if (field->types & names[i].type)
            ml_buffer_printf(&wanted, "%s%s", wanted.size ? " or " : "", names[i].name);
    ml_error_set(err, "\"%s\" must be %s", field->key, wanted.data);
    ml_buffer_free(&wanted);
    return ML_INVALID;
}

ml_status ml_json_check(const cJSON *json, const ml_json_field *fields, ml_error *err)
{
    const char *keys[64] = { 0 };
    const cJSON *member;

    if (!cJSON_IsObject(json)) return ml_fail(err, ML_INVALID, "expected an object in { }");
    for (size_t i = 0; fields[i].key && i + 1 < ML_COUNT(keys); i++)
        keys[i] = fields[i].key;
    cJSON_ArrayForEach (member, json) {
        int known = ml_text_find(member->string, keys);
        if (known < 0) {
            ml_error_unknown(err, "key", member->string, keys);
            return ML_INVALID;
        }
        if (cJSON_GetObjectItemCaseSensitive(json, member->string) != member)
            return ml_fail(err, ML_INVALID, "\"%s\" is given twice; keep one", member->string);
        if (!(member->type & (fields[known].types | cJSON_NULL)))
            return fail_type(&fields[known], err);
    }
    for (; fields->key; fields++)
        if (fields->required && !ml_json_get(json, fields->key))
            return ml_fail(err, ML_INVALID, "\"%s\" is missing", fields->key);
    return ML_OK;
}
