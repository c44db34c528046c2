/* The "scale" of a study. */
#include <math.h>

#include "lib/memory.h"
#include "studies/limits.h"
#include "studies/method.h"
#include "studies/settle.h"

static const ml_json_field scale_fields[] = {
    { "question", cJSON_String, false },
    { "labels", cJSON_Array, false },
    { "levels", cJSON_Array, false },
    { "min", cJSON_Number, false },
    { "max", cJSON_Number, false },
    { "continuous", ML_JSON_BOOLEAN, false },
    { 0 },
};

static const ml_json_field level_fields[] = { { "value", cJSON_Number, true },
                                              { "label", cJSON_String, false },
                                              { 0 } };

static void add_level(cJSON *levels, double value, const char *label)
{
    cJSON *level = ml_json_add_row(levels);

    cJSON_AddNumberToObject(level, "value", value);
    cJSON_AddStringToObject(level, "label", label);
}

/* On a slider each label names an equal band, and stands in its middle. */
static ml_status spread_labels(const cJSON *labels, const ml_rating_scale *scale, cJSON *levels,
                               ml_error *err)
{
    const int count = cJSON_GetArraySize(labels);
    const double length = scale->max - scale->min;
    const cJSON *label;
    int place = 0;

    cJSON_ArrayForEach (label, labels)
        if (!cJSON_IsString(label)) return ml_fail(err, ML_INVALID, "\"labels\" must be texts");
    if (scale->continuous) {
        cJSON_ArrayForEach (label, labels)
            add_level(levels, scale->min + length * (place++ + 0.5) / count, label->valuestring);
        return ML_OK;
    }
    if (length != floor(length) || length >= ML_MAX_LEVELS)
        return ml_fail(err, ML_INVALID,
                       "from %g to %g is no scale of at most %d whole steps; list \"levels\", or "
                       "set \"continuous\"",
                       scale->min, scale->max, ML_MAX_LEVELS);
    if (count < 2 || (int)length % (count - 1) != 0)
        return ml_fail(err, ML_INVALID,
                       "%d labels cannot be spread evenly from %g to %g; give \"labels\" that can, "
                       "or \"levels\"",
                       count, scale->min, scale->max);
    for (const int stride = (int)length / (count - 1); place <= (int)length; place++)
        add_level(levels, scale->min + place,
                  place % stride ? "" : cJSON_GetArrayItem(labels, place / stride)->valuestring);
    return ML_OK;
}

static ml_status make_levels(cJSON *json, const ml_method *method, ml_language language,
                             ml_rating_scale *scale, ml_error *err)
{
    const cJSON *own = ml_json_get(json, "labels");
    const int count = cJSON_GetArraySize(own);
    int presets = 0;

    /* Labels alone say how long the scale is. */
    if (own && !scale->continuous && !ml_json_get(json, "max")) {
        if (method->showing == ML_SHOW_WITH_REFERENCE && !ml_json_get(json, "min"))
            scale->min = -(count - 1) / 2.0;
        scale->max = scale->min + count - 1;
    }
    if (!(scale->min < scale->max))
        return ml_fail(err, ML_INVALID, "\"min\" must be less than \"max\"");
    while (method->words[language].labels[presets])
        presets++;
    cJSON *labels = own ? cJSON_DetachItemFromObjectCaseSensitive(json, "labels")
                        : cJSON_CreateStringArray(method->words[language].labels, presets);
    ml_status status =
        spread_labels(labels, scale, ml_json_set(json, "levels", cJSON_CreateArray()), err);
    cJSON_Delete(labels);
    return status;
}

/* Sorts them too, as people list scales from the top as often as from the bottom. */
static ml_status read_levels(cJSON *json, ml_rating_scale *scale, ml_error *err)
{
    cJSON *levels = ml_json_get(json, "levels"), *level;
    const int count = cJSON_GetArraySize(levels);

    if (ml_json_get(json, "labels"))
        return ml_fail(err, ML_INVALID, "give \"labels\" or \"levels\", not both");
    if (count > ML_MAX_LEVELS || (count < 2 && !scale->continuous))
        return ml_fail(err, ML_INVALID, "list from 2 to %d \"levels\"", ML_MAX_LEVELS);
    cJSON_ArrayForEach (level, levels) {
        double value;
        ML_TRY(ml_json_check(level, level_fields, err));
        ML_TRY(ml_settle_number(level, "value", (ml_bounds){ 0, -ML_MAX_VOTE, ML_MAX_VOTE }, &value,
                                err));
        ml_settle_text(level, "label", "");
        if (scale->continuous && (value < scale->min || value > scale->max))
            return ml_fail(err, ML_INVALID, "the level %g is not from %g to %g", value, scale->min,
                           scale->max);
    }
    for (int left = count; left > 0; left--) {
        cJSON *lowest = levels->child;
        level = lowest->next;
        for (int i = 1; i < left; i++, level = level->next) {
            const double above = ml_json_number(level, "value") - ml_json_number(lowest, "value");
            if (above == 0 && !scale->continuous)
                return ml_fail(err, ML_INVALID, "two levels have the value %g",
                               ml_json_number(level, "value"));
            if (above < 0) lowest = level;
        }
        cJSON_AddItemToArray(levels, cJSON_DetachItemViaPointer(levels, lowest));
    }
    if (scale->continuous)
        return scale->min < scale->max
                   ? ML_OK
                   : ml_fail(err, ML_INVALID, "\"min\" must be less than \"max\"");
    scale->min = ml_json_number(levels->child, "value");
    scale->max = ml_json_number(cJSON_GetArrayItem(levels, count - 1), "value");
    if ((ml_json_get(json, "min") && ml_json_number(json, "min") != scale->min) ||
        (ml_json_get(json, "max") && ml_json_number(json, "max") != scale->max))
        return ml_fail(err, ML_INVALID,
                       "the \"levels\" run from %g to %g, not from \"min\" to \"max\"", scale->min,
                       scale->max);
    return ML_OK;
}

static ml_status check_against_method(const ml_rating_scale *scale, const ml_method *method,
                                      ml_error *err)
{
    const cJSON *levels = ml_json_get(scale->json, "levels"), *level;
    bool symmetric = scale->min == -scale->max;

    if (method->showing == ML_SHOW_PAIRS && (scale->continuous || scale->min != 0 ||
                                             scale->max != 1 || cJSON_GetArraySize(levels) != 2))
        return ml_fail(err, ML_INVALID, "a paired comparison has two \"labels\", for A and for B");
    cJSON_ArrayForEach (level, levels)
        symmetric &= ml_scale_accepts(scale, -ml_json_number(level, "value"));
    if (method->showing == ML_SHOW_WITH_REFERENCE && !symmetric)
        return ml_fail(err, ML_INVALID,
                       "ccr shows the reference on either side, so its scale must be symmetric "
                       "about 0");
    return ML_OK;
}

ml_status ml_scale_settle(cJSON *json, const ml_method *method, ml_language language,
                          ml_rating_scale *scale, ml_error *err)
{
    ML_TRY(ml_json_check(json, scale_fields, err));
    const cJSON *min = ml_json_get(json, "min"), *max = ml_json_get(json, "max");

    *scale = (ml_rating_scale){ min ? min->valuedouble : method->min,
                                max ? max->valuedouble : method->max,
                                ml_settle_flag(json, "continuous", method->continuous), json };
    if (fabs(scale->min) > ML_MAX_VOTE || fabs(scale->max) > ML_MAX_VOTE)
        return ml_fail(err, ML_INVALID, "a scale ends within a million of 0");
    ml_settle_text(json, "question", method->words[language].question);
    ML_TRY(ml_json_get(json, "levels") ? read_levels(json, scale, err)
                                       : make_levels(json, method, language, scale, err));
    ml_json_set(json, "min", cJSON_CreateNumber(scale->min));
    ml_json_set(json, "max", cJSON_CreateNumber(scale->max));
    return check_against_method(scale, method, err);
}

bool ml_scale_accepts(const ml_rating_scale *scale, double vote)
{
    const cJSON *levels = ml_json_get(scale->json, "levels"), *level;

    if (scale->continuous) return vote >= scale->min && vote <= scale->max;
    cJSON_ArrayForEach (level, levels)
        if (vote == ml_json_number(level, "value")) return true;
    return false;
}

double ml_scale_vote_at(const ml_rating_scale *scale, double share)
{
    const cJSON *levels = ml_json_get(scale->json, "levels");

    share = ML_CLAMP(share, 0, 1);
    if (scale->continuous)
        return fmin(scale->min + round(100 * share) * (scale->max - scale->min) / 100, scale->max);
    return ml_json_number(
        cJSON_GetArrayItem(levels, (int)lround(share * (cJSON_GetArraySize(levels) - 1))), "value");
}
