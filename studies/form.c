#include "studies/form.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"
#include "lib/text.h"
#include "studies/limits.h"
#include "studies/settle.h"

typedef enum { CHOICE, CHOICES, TEXT, PARAGRAPH, NUMBER, SLIDER } field_type;

static const char *const type_names[] = { "choice", "choices", "text", "paragraph",
                                          "number", "slider",  NULL };

enum { VALUE = cJSON_String | cJSON_Number };

#define LARGEST 1e15

static const ml_json_field field_keys[] = {
    { "name", cJSON_String, true },
    { "label", cJSON_String, false },
    { "type", cJSON_String, false },
    { "options", cJSON_Array, false },
    { "min", cJSON_Number, false },
    { "max", cJSON_Number, false },
    { "required", ML_JSON_BOOLEAN, false },
    { "expect", VALUE | cJSON_Array, false },
    { "html", cJSON_String, false },
    { "width", cJSON_Number, false },
    { 0 },
};

static field_type type_of(const cJSON *field)
{
    return (field_type)ml_text_find(ml_json_string(field, "type"), type_names);
}

static bool is_option(const cJSON *field, const cJSON *value)
{
    const cJSON *options = ml_json_get(field, "options"), *option;

    cJSON_ArrayForEach (option, options)
        if (cJSON_Compare(ml_json_get(option, "value"), value, true)) return true;
    return false;
}

/* A bare text or number is both value and label. */
static ml_status settle_options(cJSON *options, ml_error *err)
{
    static const ml_json_field keys[] = { { "value", VALUE, true },
                                          { "label", cJSON_String, false },
                                          { "html", cJSON_String, false },
                                          { 0 } };
    char number[ML_NUMBER_SIZE];

    if (cJSON_GetArraySize(options) > ML_MAX_OPTIONS)
        return ml_fail(err, ML_INVALID, "a field has at most %d options", ML_MAX_OPTIONS);
    for (cJSON *option = options ? options->child : NULL; option; option = option->next) {
        if (option->type & VALUE) {
            cJSON *whole = cJSON_CreateObject();
            cJSON_AddItemToObject(whole, "value", cJSON_Duplicate(option, false));
            cJSON_ReplaceItemViaPointer(options, option, whole);
            option = whole;
        }
        ML_TRY(ml_json_check(option, keys, err));
        const cJSON *value = ml_json_get(option, "value");
        ml_text_of_number(value->valuedouble, number);
        if (!ml_json_get(option, "html"))
            ml_settle_text(option, "label", cJSON_IsString(value) ? value->valuestring : number);
    }
    return ML_OK;
}

static ml_status check_expectation(const cJSON *field, ml_error *err)
{
    const cJSON *expect = ml_json_get(field, "expect");
    const field_type type = type_of(field);
    const bool listed = cJSON_IsArray(expect);
    bool fits = type != CHOICES && (!listed || expect->child);

    if (!expect) return ML_OK;
    for (const cJSON *one = listed ? expect->child : expect; one; one = listed ? one->next : NULL)
        fits &= type == CHOICE   ? is_option(field, one)
                : type >= NUMBER ? cJSON_IsNumber(one)
                                 : cJSON_IsString(one);
    if (fits && listed && type >= NUMBER)
        fits = cJSON_GetArraySize(expect) == 2 &&
               expect->child->valuedouble <= cJSON_GetNumberValue(expect->child->next);
    return fits ? ML_OK
                : ml_fail(err, ML_INVALID,
                          "\"expect\" must list options of a choice, texts of a text, or be a "
                          "number or [low, high]");
}

static ml_status settle_field(cJSON *field, ml_names *names, ml_error *err)
{
    ML_TRY(ml_json_check(field, field_keys, err));
    const char *name = ml_settle_text(field, "name", NULL);
    cJSON *options = ml_json_get(field, "options");
    const int known = names->count;
    int type = options ? CHOICE : TEXT;
    double min, max, width;

    if (ml_names_add(names, name) != known)
        return ml_fail(err, ML_INVALID, "each field needs a \"name\" of its own");
    if (!ml_json_get(field, "html")) ml_settle_text(field, "label", name);
    ml_settle_flag(field, "required", true);
    ML_TRY(ml_settle_choice(field, "type", type_names, &type, err));
    if (type != SLIDER && (type <= CHOICES) != (cJSON_GetArraySize(options) > 0))
        return ml_fail(err, ML_INVALID, "a choice needs \"options\"; a text or number has none");
    ML_TRY(settle_options(options, err));
    ML_TRY(ml_settle_number(
        field, "min", (ml_bounds){ type == SLIDER ? 0 : -INFINITY, -LARGEST, LARGEST }, &min, err));
    ML_TRY(ml_settle_number(field, "max",
                            (ml_bounds){ type == SLIDER ? 100 : INFINITY, -LARGEST, LARGEST }, &max,
                            err));
    ML_TRY(ml_settle_number(field, "width", (ml_bounds){ 0, 1, ML_MAX_SHOWN_PIXELS }, &width, err));
    if (min >= max) return ml_fail(err, ML_INVALID, "\"min\" must be less than \"max\"");
    return check_expectation(field, err);
}

ml_status ml_fields_settle(const cJSON *fields, ml_error *err)
{
    ml_names names = { 0 };
    ml_status status = ML_OK;
    int place = 0;

    if (cJSON_GetArraySize(fields) > ML_MAX_FIELDS)
        return ml_fail(err, ML_INVALID, "a form has at most %d fields", ML_MAX_FIELDS);
    for (cJSON *field = fields ? fields->child : NULL; field && status == ML_OK;
         field = field->next, place++)
        if ((status = settle_field(field, &names, err)) != ML_OK)
            ml_error_locate(err, "fields[%d]", place);
    ml_names_free(&names);
    return status;
}

bool ml_field_fits_scale(const cJSON *field, const ml_rating_scale *scale)
{
    const cJSON *options = ml_json_get(field, "options"), *option;
    bool fits = type_of(field) == CHOICE;

    if (type_of(field) == SLIDER)
        return scale->continuous && ml_json_number(field, "min") == scale->min &&
               ml_json_number(field, "max") == scale->max;
    cJSON_ArrayForEach (option, options)
        fits &= ml_scale_accepts(scale, ml_json_number(option, "value"));
    return fits;
}

static bool is_empty(const cJSON *value)
{
    if (cJSON_IsString(value)) return !value->valuestring[strspn(value->valuestring, " \t\r\n")];
    return !value || (cJSON_IsArray(value) && !value->child);
}

static bool is_valid(const cJSON *field, const cJSON *value)
{
    const cJSON *one;
    bool valid = cJSON_IsArray(value) &&
                 cJSON_GetArraySize(value) <= cJSON_GetArraySize(ml_json_get(field, "options"));

    switch (type_of(field)) {
    case CHOICE:
        return is_option(field, value);
    case CHOICES:
        cJSON_ArrayForEach (one, value)
            valid = valid && is_option(field, one);
        return valid;
    case TEXT:
    case PARAGRAPH:
        return cJSON_IsString(value) && ml_text_length(value->valuestring) <= ML_LONGEST_ANSWER;
    default:
        return cJSON_IsNumber(value) && fabs(value->valuedouble) <= LARGEST &&
               !(value->valuedouble < ml_json_number(field, "min")) &&
               !(value->valuedouble > ml_json_number(field, "max"));
    }
}

static bool reads_alike(const char *a, const char *b)
{
    char *first = ml_text_folded(a), *second = ml_text_folded(b);
    const bool alike = strcmp(ml_text_trim(first), ml_text_trim(second)) == 0;

    free(first);
    free(second);
    return alike;
}

static bool is_expected(const cJSON *field, const cJSON *expect, const cJSON *value)
{
    const bool listed = cJSON_IsArray(expect);

    if (listed && type_of(field) >= NUMBER)
        return value->valuedouble >= expect->child->valuedouble &&
               value->valuedouble <= expect->child->next->valuedouble;
    for (const cJSON *one = listed ? expect->child : expect; one; one = listed ? one->next : NULL)
        if (type_of(field) == TEXT || type_of(field) == PARAGRAPH
                ? reads_alike(one->valuestring, value->valuestring)
                : cJSON_Compare(one, value, true))
            return true;
    return false;
}

ml_status ml_form_read(const cJSON *fields, const cJSON *answers, cJSON *kept, int *missed,
                       ml_error *err)
{
    const cJSON *field;
    int known = 0;

    if (!cJSON_IsObject(answers))
        return ml_fail(err, ML_INVALID, "The value must be an object of answers, by field name.");
    cJSON_ArrayForEach (field, fields) {
        const char *name = ml_json_string(field, "name");
        const cJSON *value = ml_json_get(answers, name), *expect = ml_json_get(field, "expect");
        const bool empty = is_empty(value);
        known += cJSON_GetObjectItemCaseSensitive(answers, name) != NULL;
        if (empty && ml_json_flag(field, "required"))
            return ml_fail(err, ML_INVALID, "\"%s\" needs an answer.", name);
        if (!empty && !is_valid(field, value))
            return ml_fail(err, ML_INVALID, "This is no possible answer to \"%s\".", name);
        if (!empty) cJSON_AddItemToObject(kept, name, cJSON_Duplicate(value, true));
        *missed += expect && (empty || !is_expected(field, expect, value));
    }
    return known == cJSON_GetArraySize(answers)
               ? ML_OK
               : ml_fail(err, ML_INVALID,
                         "The value answers a field that this form does not have.");
}
