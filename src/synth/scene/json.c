/* scene.json: moslab's own format, described in docs/synthesis.md. */
#include <string.h>

#include "lib/file.h"
#include "lib/names.h"
#include "lib/text.h"
#include "src/synth/scene/formats.h"

static const ml_json_field scene_fields[] = {
    { "depth", cJSON_Object, true },
    { "views", cJSON_Object, true },
    { 0 },
};

static const ml_json_field depth_fields[] = {
    { "encoding", cJSON_String, true },
    { "near", cJSON_Number, false },
    { "far", cJSON_Number, false },
    { 0 },
};

static const ml_json_field view_fields[] = {
    { "K", cJSON_Array, true },       { "R", cJSON_Array, true },       { "t", cJSON_Array, true },
    { "color", cJSON_String, false }, { "depth", cJSON_String, false }, { 0 },
};

static ml_status read_coding(const cJSON *json, ml_depth_coding *coding, ml_error *err)
{
    static const char *const encodings[] = { [ML_DEPTH_INVERSE] = "inverse",
                                             [ML_DEPTH_LINEAR] = "linear",
                                             [ML_DEPTH_METRIC] = "metric",
                                             NULL };

    ML_TRY(ml_json_check(json, depth_fields, err));
    int encoding = ml_text_find(ml_json_string(json, "encoding"), encodings);
    if (encoding < 0) {
        ml_error_unknown(err, "encoding", ml_json_string(json, "encoding"), encodings);
        return ML_INVALID;
    }
    *coding = (ml_depth_coding){ .encoding = (ml_depth_encoding)encoding,
                                 .near = ml_json_number(json, "near"),
                                 .far = ml_json_number(json, "far") };
    if (encoding == ML_DEPTH_METRIC ||
        (coding->near > 0 && coding->near < coding->far && isfinite(coding->far)))
        return ML_OK;
    return ml_fail(err, ML_INVALID, "give \"near\" and \"far\", with 0 < near < far");
}

static ml_status read_view(const cJSON *views, const char *name, ml_camera *camera, ml_error *err)
{
    const cJSON *view = NULL, *item;
    ml_names names = { 0 };
    bool twice = false;

    cJSON_ArrayForEach (item, views) {
        ml_names_add(&names, item->string);
        if (strcmp(item->string, name) != 0) continue;
        twice = view != NULL;
        view = item;
    }
    if (!view) ml_error_unknown(err, "view", name, ml_names_list(&names));
    ml_names_free(&names);
    if (!view) return ML_INVALID;
    if (twice) return ml_fail(err, ML_INVALID, "view \"%s\" is given twice; keep one", name);
    if (ml_json_check(view, view_fields, err) == ML_OK &&
        ml_camera_from_json(view, camera, err) == ML_OK)
        return ML_OK;
    ml_error_locate(err, "view \"%s\"", name);
    return ML_INVALID;
}

static ml_status read_scene(const cJSON *json, const ml_scene_request *request, const char *path,
                            ml_scene *scene, ml_error *err)
{
    const cJSON *views = ml_json_get(json, "views");
    ml_depth_coding coding;

    ML_TRY(ml_json_check(json, scene_fields, err));
    if (read_coding(ml_json_get(json, "depth"), &coding, err) != ML_OK) {
        ml_error_locate(err, "depth");
        return ML_INVALID;
    }
    for (int i = 0; i < scene->source_count; i++) {
        ml_source_view *source = &scene->sources[i];
        const char *colour = ml_json_string(ml_json_get(views, source->name), "color");
        const char *depth = ml_json_string(ml_json_get(views, source->name), "depth");
        ML_TRY(read_view(views, source->name, &source->camera, err));
        if (!colour || (!depth && !request->depth_optional))
            return ml_fail(err, ML_INVALID, "view \"%s\" needs \"color\"%s to be a source",
                           source->name, request->depth_optional ? "" : " and \"depth\"");
        source->colour.path = ml_path_beside(path, colour);
        source->depth.path = depth ? ml_path_beside(path, depth) : NULL;
        source->coding = coding;
    }
    return read_view(views, request->to, &scene->target, err);
}

ml_status ml_scene_read_json(const ml_scene_request *request, const char *path, ml_scene *scene,
                             cJSON *notes, ml_error *err)
{
    cJSON *json;

    ML_TRY(ml_json_read(path, &json, notes, err));
    ml_status status = read_scene(json, request, path, scene, err);
    if (status != ML_OK) ml_error_locate(err, "%s", path);
    cJSON_Delete(json);
    return status;
}
