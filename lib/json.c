#include "lib/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"

#define MAX_INPUT_SIZE (64 * ML_MIB)
enum { MAX_DEPTH = 100, MAX_INPUT_VALUES = 4000000 };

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

/* cJSON cuts a string short at \u0000 and at a malformed \u, and does not say so. */
static const char *find_bad_escape(const char *text)
{
    for (const char *at = strchr(text, '\\'); at; at = strchr(at + 2, '\\')) {
        if (!at[1] || !strchr("\"\\/bfnrtu", at[1])) return at;
        if (at[1] != 'u') continue;
        for (int i = 2; i < 6; i++)
            if (!at[i] || !strchr("0123456789abcdefABCDEF", at[i])) return at;
        if (strncmp(at + 2, "0000", 4) == 0) return at;
    }
    return NULL;
}

static ml_status fail_at(const char *text, const char *at, const char *cause, ml_error *err)
{
    size_t line = 1, column = 1;
    for (; text < at; text++) {
        column = *text == '\n' ? 1 : column + ((*text & 0xC0) != 0x80);
        line += *text == '\n';
    }
    return ml_fail(err, ML_INVALID, "line %zu, column %zu: not valid JSON: %s", line, column,
                   cause);
}

static const char *likely_cause(const char *text, const char *at)
{
    /* Where it wants a key, cJSON points one byte past the fault. */
    for (const char *near = at > text ? at - 1 : at; near <= at && *near; near++) {
        const char *before = near;
        while (before > text && strchr(" \t\n\r", before[-1]))
            before--;
        if (strchr("]}", *near) && before > text && before[-1] == ',')
            return "remove the comma before the closing bracket";
        if (*near == '/' || *near == '#') return "comments are not allowed";
        if (*near == '\'' || strncmp(near, "\xE2\x80", 2) == 0)
            return "text needs straight double quotes";
    }
    if (!at[strspn(at, " \t\n\r")]) return "it ends too early; a quote or bracket is left open";
    return "look for a missing comma, quote or bracket";
}

/* A value takes cJSON forty times the bytes of its text, so they are counted first. */
static ml_status check_shape(const char *text, size_t most_values, ml_error *err)
{
    size_t values = 0;
    int depth = 0;

    for (const char *at = text; *at && depth >= 0; at++) {
        if (*at == '"') {
            while (*(at += 1 + strcspn(at + 1, "\"\\")) == '\\' && at[1])
                at++;
            if (!*at) break;
        }
        const bool opens = *at == '[' || *at == '{';
        depth += opens - (*at == ']' || *at == '}');
        if (depth > MAX_DEPTH)
            return ml_fail(err, ML_INVALID, "the JSON is nested deeper than the limit of %d levels",
                           MAX_DEPTH);
        if ((values += opens || *at == ',') > most_values)
            return ml_fail(err, ML_INVALID, "the JSON has more than the limit of %zu values",
                           most_values);
    }
    return ML_OK;
}

static ml_status parse(const char *text, size_t size, size_t most_values, cJSON **json,
                       ml_error *err)
{
    const char *end = text;

    *json = NULL;
    if (strlen(text) != size || !ml_text_is_utf8(text, size))
        return ml_fail(err, ML_INVALID, "not valid JSON: it is not UTF-8 text");
    if (!text[strspn(text, " \t\n\r")])
        return ml_fail(err, ML_INVALID, "not valid JSON: it is empty");
    const char *escape = find_bad_escape(text);
    if (escape) return fail_at(text, escape, "a bad escape; write a backslash as \\\\", err);
    ML_TRY(check_shape(text, most_values, err));
    *json = cJSON_ParseWithLengthOpts(text, size + 1, &end, true);
    return *json ? ML_OK : fail_at(text, end, likely_cause(text, end), err);
}

ml_status ml_json_parse(const char *text, size_t size, cJSON **json, ml_error *err)
{
    return parse(text, size, SIZE_MAX, json, err);
}

ml_status ml_json_parse_input(const char *text, size_t size, cJSON **json, ml_error *err)
{
    *json = NULL;
    if (size <= MAX_INPUT_SIZE) return parse(text, size, MAX_INPUT_VALUES, json, err);
    return ml_fail(err, ML_INVALID, "the JSON is larger than the limit of %zu MiB",
                   MAX_INPUT_SIZE / ML_MIB);
}

ml_status ml_json_read(const char *path, cJSON **json, cJSON *notes, ml_error *err)
{
    ml_buffer text = { 0 };

    *json = NULL;
    ML_TRY(ml_text_read(path, MAX_INPUT_SIZE, &text, notes, err));
    ml_status status = ml_json_parse_input(text.data, text.size, json, err);
    if (status != ML_OK) ml_error_locate(err, "%s", path);
    ml_buffer_free(&text);
    return status;
}

static void put_string(ml_buffer *out, const char *text)
{
    /* File names, and messages that quote them, can hold any bytes. */
    bool valid = ml_text_is_utf8(text, strlen(text));

    ml_buffer_puts(out, "\"");
    for (; *text; text++) {
        unsigned char byte = (unsigned char)*text;
        if (byte == '"' || byte == '\\')
            ml_buffer_printf(out, "\\%c", byte);
        else if (byte == '\n')
            ml_buffer_puts(out, "\\n");
        else if (byte < ' ' || (byte >= 0x80 && !valid))
            ml_buffer_printf(out, "\\u%04x", byte);
        else {
            const char *first = text;
            while (text[1] >= ' ' && text[1] <= '~' && text[1] != '"' && text[1] != '\\')
                text++;
            ml_buffer_add(out, first, (size_t)(text - first) + 1);
        }
    }
    ml_buffer_puts(out, "\"");
}

static bool holds_objects(const cJSON *json)
{
    const cJSON *item;
    cJSON_ArrayForEach (item, json)
        if (cJSON_IsObject(item) || holds_objects(item)) return true;
    return false;
}

static void put_value(ml_buffer *out, const cJSON *json, ml_json_layout layout, int depth);

/* Indented, a row of plain values takes one line, so that output can be read and grepped. */
static void put_members(ml_buffer *out, const cJSON *json, ml_json_layout layout, int depth)
{
    bool object = cJSON_IsObject(json), spaced = layout == ML_JSON_INDENTED;
    bool broken = spaced && json->child && (depth == 0 || holds_objects(json));
    const cJSON *item;

    ml_buffer_puts(out, object ? "{" : "[");
    cJSON_ArrayForEach (item, json) {
        if (item != json->child) ml_buffer_puts(out, spaced && !broken ? ", " : ",");
        if (broken) ml_buffer_printf(out, "\n%*s", 2 * depth + 2, "");
        if (object) {
            put_string(out, item->string);
            ml_buffer_puts(out, spaced ? ": " : ":");
        }
        put_value(out, item, layout, depth + 1);
    }
    if (broken) ml_buffer_printf(out, "\n%*s", 2 * depth, "");
    ml_buffer_puts(out, object ? "}" : "]");
}

static void put_value(ml_buffer *out, const cJSON *json, ml_json_layout layout, int depth)
{
    char number[ML_NUMBER_SIZE];

    if (cJSON_IsObject(json) || cJSON_IsArray(json)) {
        put_members(out, json, layout, depth);
    } else if (cJSON_IsString(json)) {
        put_string(out, json->valuestring);
    } else if (cJSON_IsNumber(json) && isfinite(json->valuedouble)) {
        ml_text_of_number(json->valuedouble, number);
        ml_buffer_puts(out, number);
    } else {
        ml_buffer_puts(out, cJSON_IsTrue(json) ? "true" : cJSON_IsFalse(json) ? "false" : "null");
    }
}

char *ml_json_text(const cJSON *json, ml_json_layout layout)
{
    ml_buffer out = { 0 };
    put_value(&out, json, layout, 0);
    if (layout == ML_JSON_INDENTED) ml_buffer_puts(&out, "\n");
    return ml_buffer_take(&out);
}

ml_status ml_json_write(const char *path, const cJSON *json, ml_error *err)
{
    char *text = ml_json_text(json, ML_JSON_INDENTED);
    ml_status status = ml_file_write(path, text, strlen(text), ML_WRITE_PLAIN, err);
    free(text);
    return status;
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
