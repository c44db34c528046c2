/* JSON on top of cJSON: strict reading, exact writing, and checked access to members. */
#ifndef ML_LIB_JSON_H
#define ML_LIB_JSON_H

#include <cjson/cJSON.h>
#include <stdbool.h>

#include "lib/buffer.h"

/* Makes cJSON allocate like the rest of moslab, so that no member is silently left out. */
void ml_json_init(void);

/* `text` has a NUL at `size`. Errors give line and column. */
ml_status ml_json_parse(const char *text, size_t size, cJSON **json, ml_error *err);

/* The same for a user's text, whose size and number of values are limited. */
ml_status ml_json_parse_input(const char *text, size_t size, cJSON **json, ml_error *err);

/* A user's file. `notes` may be NULL. */
ml_status ml_json_read(const char *path, cJSON **json, cJSON *notes, ml_error *err);

typedef enum { ML_JSON_COMPACT, ML_JSON_INDENTED } ml_json_layout;

/* A new string. Numbers read back exactly; NaN and infinity become null. */
char *ml_json_text(const cJSON *json, ml_json_layout layout);
ml_status ml_json_write(const char *path, const cJSON *json, ml_error *err);

/* Members by exact key. Without one of that type: NULL, NULL, NaN, false. */
cJSON *ml_json_get(const cJSON *object, const char *key);
const char *ml_json_string(const cJSON *object, const char *key);
double ml_json_number(const cJSON *object, const char *key);
bool ml_json_flag(const cJSON *object, const char *key);

/* Adds a string, or null for NULL. */
void ml_json_add_string(cJSON *object, const char *key, const char *text);

/* Adds or replaces a member, and returns it. */
cJSON *ml_json_set(cJSON *object, const char *key, cJSON *value);

/* Appends an empty object to an array and returns it. */
cJSON *ml_json_add_row(cJSON *array);

/* Moves the members of `source`, which may be NULL, into `object`, and frees it. */
void ml_json_merge(cJSON *object, cJSON *source);

/* A new array that refers to `row` without owning it. */
cJSON *ml_json_one_row(const cJSON *row);

/* Appends {"code", "message"}: something that the user should know about a result. */
cJSON *ml_json_add_note(cJSON *notes, const char *code, const char *format, ...) ML_PRINTF(3, 4);

enum { ML_JSON_BOOLEAN = cJSON_True | cJSON_False };

typedef struct {
    const char *key;
    int types; /* cJSON_String | cJSON_Number ... */
    bool required;
} ml_json_field;

/* Checks that `json` is an object of these fields (ended by { 0 }), each at most once and of its
 * type. null counts as left out. */
ml_status ml_json_check(const cJSON *json, const ml_json_field *fields, ml_error *err);

#endif
