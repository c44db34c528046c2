#include "studies/qc/php.h"

#include <stdlib.h>
#include <string.h>

#include "lib/text.h"

static cJSON *read_scalar(const char **at, const char *end)
{
    const char kind = **at, *digits;
    ml_buffer text = { 0 };
    long long number;
    cJSON *value;
    char *after;

    if (ml_text_after(*at, "N;")) {
        *at += 2;
        return cJSON_CreateNull();
    }
    if (!kind || (*at)[1] != ':') return NULL;
    digits = *at + 2;
    number = strtoll(digits, &after, 10);
    if (after == digits) return NULL;
    if ((kind == 'i' || kind == 'b') && *after == ';') {
        *at = after + 1;
        return kind == 'i' ? cJSON_CreateNumber((double)number) : cJSON_CreateBool(number != 0);
    }
    if (kind != 's' || !ml_text_after(after, ":\"") || number < 0 || number > end - after - 2 ||
        !ml_text_after(after + 2 + number, "\";"))
        return NULL;
    ml_buffer_add(&text, after + 2, (size_t)number);
    value = cJSON_CreateString(number ? text.data : "");
    ml_buffer_free(&text);
    *at = after + 2 + number + 2;
    return value;
}

cJSON *ml_php_unserialize(const ml_buffer *bytes)
{
    const char *at = bytes->data, *end;
    cJSON *array;

    if (!bytes->size) return NULL;
    end = at + bytes->size;
    if (!ml_text_after(at, "a:")) return read_scalar(&at, end);
    at += 2 + strspn(at + 2, "0123456789");
    if (!(at = ml_text_after(at, ":{"))) return NULL;
    for (array = cJSON_CreateObject(); array && *at != '}';) {
        cJSON *key = read_scalar(&at, end), *value = key ? read_scalar(&at, end) : NULL;
        char number[ML_NUMBER_SIZE];

        if (value) {
            ml_text_of_number(key->valuedouble, number);
            cJSON_AddItemToObject(array, cJSON_IsString(key) ? key->valuestring : number, value);
        } else {
            cJSON_Delete(array);
            array = NULL;
        }
        cJSON_Delete(key);
    }
    return array;
}

static bool ends_cell(char c, char separator)
{
    return !c || c == separator || c == '\n';
}

/* What follows the cell, or NULL. */
static const char *read_quoted(const char *at, char separator, bool backslash_may_end,
                               ml_buffer *cell)
{
    for (at++; *at; at++) {
        bool escaped = at[-1] == '\\' && !(backslash_may_end && ends_cell(at[1], separator));

        if (*at == '"' && !escaped && *++at != '"') return ends_cell(*at, separator) ? at : NULL;
        ml_buffer_add(cell, at, 1);
    }
    return NULL;
}

cJSON *ml_php_csv_row(const char **at, char separator, bool backslash_may_end)
{
    cJSON *row = cJSON_CreateArray();
    const char *next = *at;

    for (bool more = true; more; next += *next != '\0') {
        ml_buffer cell = { 0 };

        if (*next == '"') {
            next = read_quoted(next, separator, backslash_may_end, &cell);
        } else {
            ml_buffer_add(&cell, next, strcspn(next, (char[]){ separator, '\n', '\0' }));
            next += cell.size;
        }
        cJSON_AddItemToArray(row, cJSON_CreateString(cell.size ? cell.data : ""));
        ml_buffer_free(&cell);
        if (!next) {
            cJSON_Delete(row);
            return NULL;
        }
        more = *next == separator;
    }
    *at = next;
    return row;
}
