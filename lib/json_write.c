/* JSON whose numbers read back exactly. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/json.h"
#include "lib/text.h"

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
