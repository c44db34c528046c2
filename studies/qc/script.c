/* What compiling, converting and reading results share: switches, paths and notes. */
#include "studies/qc/script.h"

#include <string.h>

#include "lib/text.h"

enum { MAX_NOTES = 10 };

bool ml_qc_is_on(const cJSON *value)
{
    const char *text = cJSON_GetStringValue(value);

    return text ? *text && !ml_text_is_one_of(text, "0|false|no|off") : cJSON_IsTrue(value);
}

char *ml_qc_inner_path(const char *path)
{
    ml_buffer inner = { 0 };
    bool leaves = path[0] == '/' || path[0] == '\\' || (path[0] && path[1] == ':');

    for (const char *at = path; *at && !leaves; at += *at != '\0') {
        size_t size = strcspn(at, "/\\");

        if (size == 2 && at[0] == '.' && at[1] == '.') {
            leaves = !inner.size;
            while (inner.size && inner.data[--inner.size] != '/')
                continue;
        } else if (size > 1 || (size == 1 && at[0] != '.')) {
            if (inner.size) ml_buffer_puts(&inner, "/");
            ml_buffer_add(&inner, at, size);
        }
        at += size;
    }
    if (leaves || !inner.size)
        ml_buffer_free(&inner);
    else
        inner.data[inner.size] = '\0';
    return inner.data;
}

void ml_qc_note(cJSON *notes, const char *code, const char *file, int line, const char *format, ...)
{
    ml_buffer message = { 0 };
    const cJSON *note;
    int alike = 0;
    va_list args;

    ml_buffer_printf(&message, "%s: ", file);
    if (line) ml_buffer_printf(&message, "line %d: ", line);
    va_start(args, format);
    ml_buffer_vprintf(&message, format, args);
    va_end(args);
    cJSON_ArrayForEach (note, notes) {
        if (strcmp(ml_json_string(note, "message"), message.data) == 0) alike = MAX_NOTES + 1;
        alike += strcmp(ml_json_string(note, "code"), code) == 0;
    }
    if (alike < MAX_NOTES) ml_json_add_note(notes, code, "%s", message.data);
    if (alike == MAX_NOTES)
        ml_json_add_note(notes, code, "%s; further notes of this kind are left out", message.data);
    ml_buffer_free(&message);
}
