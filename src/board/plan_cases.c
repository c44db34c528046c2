/* A plan's cases: a view of a scene, or pictures that are given. */
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "src/board/plan.h"

bool ml_case_has_scene(const cJSON *definition)
{
    return ml_json_get(definition, "scene") || ml_json_get(definition, "render");
}

static double number_at(const cJSON *definition, const char *key, int index)
{
    const cJSON *item = cJSON_GetArrayItem(ml_json_get(definition, key), index);
    return item ? item->valuedouble : 0;
}

ml_scene_request ml_case_scene_request(const cJSON *definition)
{
    return (ml_scene_request){
        .from = ml_json_string(definition, "from"),
        .to = ml_json_string(definition, "to"),
        .disparity_scale = fmax(ml_json_number(definition, "disparity_scale"), 0),
        .near = number_at(definition, "depth_range", 0),
        .far = number_at(definition, "depth_range", 1),
        .has_move = ml_json_get(definition, "move"),
        .move = { number_at(definition, "move", 0), number_at(definition, "move", 1),
                  number_at(definition, "move", 2) },
        .pixel_format = ml_json_string(definition, "pix_fmt"),
        .depth_format = ml_json_string(definition, "depth_pix_fmt"),
    };
}

ml_reading ml_case_reading(const cJSON *definition)
{
    return (ml_reading){ .width = (int)number_at(definition, "size", 0),
                         .height = (int)number_at(definition, "size", 1),
                         .pixel_format = ml_json_string(definition, "pix_fmt") };
}

static bool has_numbers(const cJSON *list, int count)
{
    const cJSON *item;

    cJSON_ArrayForEach (item, list)
        if (!cJSON_IsNumber(item) || fabs(item->valuedouble) >= 1e12) return false;
    return cJSON_GetArraySize(list) == count;
}

static ml_status check_size(const cJSON *object, ml_error *err)
{
    const double width = number_at(object, "size", 0), height = number_at(object, "size", 1);

    if (!ml_json_get(object, "size")) return ML_OK;
    if (!has_numbers(ml_json_get(object, "size"), 2) || width != floor(width) ||
        height != floor(height))
        return ml_fail(err, ML_INVALID, "write \"size\" as in [1024, 768]");
    return ml_check_picture_size(width, height, err);
}

static ml_status check_render(const cJSON *render, ml_error *err)
{
    static const ml_json_field fields[] = { { "size", cJSON_Array, false },
                                            { "frames", cJSON_Number, false },
                                            { 0 } };

    ML_TRY(ml_json_check(render, fields, err));
    ML_TRY(ml_plan_check_number(render, "frames", 1, 100000, true, err));
    return check_size(render, err);
}

static ml_status check_values(const cJSON *definition, ml_error *err)
{
    static const char *const formats[] = { "pix_fmt", "depth_pix_fmt" };
    const cJSON *move = ml_json_get(definition, "move"),
                *range = ml_json_get(definition, "depth_range");
    const ml_scene_request request = ml_case_scene_request(definition);

    ML_TRY(ml_plan_check_number(definition, "disparity_scale", 1e-6, 1e6, false, err));
    ML_TRY(ml_plan_check_number(definition, "frame", 0, 1 << 24, true, err));
    ML_TRY(ml_plan_check_number(definition, "fps", 0.1, 1000, false, err));
    ML_TRY(check_size(definition, err));
    if (move && !has_numbers(move, 3))
        return ml_fail(err, ML_INVALID, "write \"move\" as in [0.1, 0, -0.5]");
    if (range && !(has_numbers(range, 2) && request.near > 1e-12 && request.near < request.far))
        return ml_fail(err, ML_INVALID, "write \"depth_range\" as [NEAR, FAR], 0 < NEAR < FAR");
    for (size_t i = 0; i < ML_COUNT(formats); i++) {
        const char *format = ml_json_string(definition, formats[i]);
        if (format && !ml_frame_layout_parse(format, &(ml_frame_layout){ 0 }))
            return ml_fail(err, ML_INVALID, "\"%s\" must be a planar format such as yuv420p",
                           formats[i]);
    }
    return ml_json_get(definition, "render") ? check_render(ml_json_get(definition, "render"), err)
                                             : ML_OK;
}

/* A key that has no effect must not pass for one that has. */
static ml_status check_kind(const cJSON *definition, ml_error *err)
{
    static const char *const of_scenes[] = {
        "from", "to", "move", "disparity_scale", "depth_range", "frame", "depth_pix_fmt", NULL
    };
    static const char *const of_pictures[] = { "image", "mask", "depth", "source", "size", NULL };
    const bool has_scene = ml_case_has_scene(definition);
    const char *const *foreign = has_scene ? of_pictures : of_scenes;

    if (ml_json_get(definition, "scene") && ml_json_get(definition, "render"))
        return ml_fail(err, ML_INVALID, "give \"scene\" or \"render\", not both");
    if (!has_scene && !ml_json_get(definition, "reference"))
        return ml_fail(err, ML_INVALID, "a case needs a \"scene\", \"render\" or a \"reference\"");
    for (; *foreign; foreign++)
        if (ml_json_get(definition, *foreign))
            return ml_fail(err, ML_INVALID, "\"%s\" is for a case %s a scene", *foreign,
                           has_scene ? "without" : "with");
    if (ml_json_get(definition, "reference") ||
        (ml_json_get(definition, "to") && !ml_json_get(definition, "move")))
        return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "there is no true view to score against: give \"to\" without \"move\", or name "
                   "the true view's file as \"reference\"");
}

/* Middlebury's views are numbers, and people write them so. */
static void spell_view(cJSON *definition, const char *key)
{
    char text[ML_NUMBER_SIZE];

    if (!cJSON_IsNumber(ml_json_get(definition, key))) return;
    ml_text_of_number(ml_json_number(definition, key), text);
    ml_json_set(definition, key, cJSON_CreateString(text));
}

static void name_after_file(cJSON *definition)
{
    const char *scene = ml_json_string(definition, "scene"),
               *reference = ml_json_string(definition, "reference");
    char *path = ml_strdup(scene ? scene : reference ? reference : "terrace");

    for (size_t end = strlen(path); end > 1 && path[end - 1] == '/'; end--)
        path[end - 1] = '\0';
    char *stem = ml_path_stem(path);
    ml_json_set(definition, "name", cJSON_CreateString(stem));
    free(stem);
    free(path);
}

ml_status ml_plan_read_case(const cJSON *written, cJSON *cases, ml_error *err)
{
    static const ml_json_field fields[] = {
        { "name", cJSON_String, false },
        { "scene", cJSON_String, false },
        { "render", cJSON_Object, false },
        { "from", cJSON_String | cJSON_Number, false },
        { "to", cJSON_String | cJSON_Number, false },
        { "move", cJSON_Array, false },
        { "disparity_scale", cJSON_Number, false },
        { "depth_range", cJSON_Array, false },
        { "frame", cJSON_Number, false },
        { "pix_fmt", cJSON_String, false },
        { "depth_pix_fmt", cJSON_String, false },
        { "fps", cJSON_Number, false },
        { "reference", cJSON_String, false },
        { "image", cJSON_String, false },
        { "mask", cJSON_String, false },
        { "depth", cJSON_String, false },
        { "source", cJSON_String, false },
        { "size", cJSON_Array, false },
        { 0 },
    };

    ML_TRY(ml_json_check(written, fields, err));
    ML_TRY(check_kind(written, err));
    ML_TRY(check_values(written, err));
    cJSON *definition = cJSON_Duplicate(written, true);
    cJSON_AddItemToArray(cases, definition);
    spell_view(definition, "from");
    spell_view(definition, "to");
    if (!ml_json_get(definition, "name")) name_after_file(definition);
    return ml_plan_check_name(ml_json_string(definition, "name"), err);
}
