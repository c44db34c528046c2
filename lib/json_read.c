/* Strict reading of JSON, with errors that say what to mend. */
#include <string.h>

#include "lib/file.h"
#include "lib/json.h"
#include "lib/text.h"

#define MAX_INPUT_SIZE (64 * ML_MIB)
enum { MAX_DEPTH = 100, MAX_INPUT_VALUES = 4000000 };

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
