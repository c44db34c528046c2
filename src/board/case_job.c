/* Finds the files of a case, and keys its job by what is in them. */
#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/tree.h"
#include "src/board/cache.h"
#include "src/board/job.h"
#include "src/board/plan.h"
#include "src/demo/render.h"

static const char *const inputs[] = { "reference", "source", "image", "mask", "depth" };

static ml_status render_into(const ml_workshop *shop, ml_render_request *request, const char *key,
                             ml_error *err)
{
    cJSON *record = ml_cache_find(shop->root, key);
    char *draft = NULL;
    ml_status status = ML_OK;

    if (!record) {
        record = cJSON_CreateObject();
        status = ml_cache_begin(shop->scratch, &draft, err);
        request->folder = draft;
        if (status == ML_OK) status = ml_render_scene(request, err);
        if (status == ML_OK) status = ml_cache_commit(shop->root, key, draft, record, err);
        request->folder = NULL;
    }
    ml_folder_discard(draft);
    free(draft);
    cJSON_Delete(record);
    return status;
}

static ml_status place_scene(const ml_workshop *shop, const cJSON *definition, cJSON *job,
                             ml_error *err)
{
    const cJSON *render = ml_json_get(definition, "render");
    const ml_reading size = ml_case_reading(render);
    const double rate = ml_json_number(definition, "fps");
    ml_render_request request = { .width = size.width ? size.width : ML_RENDER_WIDTH,
                                  .height = size.width ? size.height : ML_RENDER_HEIGHT,
                                  .frames = (int)fmax(ml_json_number(render, "frames"), 1),
                                  .frames_a_second = rate > 0 ? rate : ML_DEFAULT_FPS };

    if (render) {
        ml_key key = { 0 };
        ml_key_add_json(&key, ml_json_get(shop->setup, "program"));
        ML_KEY_ADD(&key, request.width, request.height, request.frames, request.frames_a_second);
        ml_key_finish(&key, job, "rendered");
        ML_TRY(render_into(shop, &request, ml_json_string(job, "rendered"), err));
    }
    char *path = render ? ml_cache_path(shop->root, ml_json_string(job, "rendered"), NULL)
                        : ml_path_beside(shop->plan, ml_json_string(definition, "scene"));
    cJSON_AddStringToObject(job, "scene", path);
    free(path);
    return ML_OK;
}

static void add_camera(ml_key *key, const ml_camera *camera)
{
    cJSON *json = cJSON_CreateObject();

    ml_camera_to_json(camera, json);
    ml_key_add_json(key, json);
    cJSON_Delete(json);
}

static ml_status add_track(ml_key *key, const ml_track *track, ml_span span, ml_error *err)
{
    cJSON *footage = cJSON_CreateObject();
    ml_status status = ml_footage_at(track->path, &track->reading, span, footage, err);

    if (status == ML_OK) status = ml_footage_add_to_key(footage, key, err);
    cJSON_Delete(footage);
    return status;
}

/* The scene as it was understood, so that no file that it names can be overlooked. */
static ml_status add_scene(ml_key *key, const ml_scene *scene, ml_span span, ml_error *err)
{
    add_camera(key, &scene->target);
    for (int i = 0; i < scene->source_count; i++) {
        const ml_source_view *source = &scene->sources[i];
        const ml_depth_coding *coding = &source->coding;
        add_camera(key, &source->camera);
        ML_KEY_ADD(key, coding->encoding, coding->near, coding->far, coding->numerator,
                   coding->scale, coding->offset, coding->of_world);
        ML_TRY(add_track(key, &source->colour, span, err));
        ML_TRY(add_track(key, &source->depth, span, err));
    }
    return ML_OK;
}

static ml_status find_true_view(const ml_scene_request *request, ml_span span, cJSON *footage,
                                ml_error *err)
{
    const ml_scene_request as_source = { .path = request->path,
                                         .from = request->to,
                                         .disparity_scale = request->disparity_scale,
                                         .pixel_format = request->pixel_format,
                                         .depth_format = request->depth_format,
                                         .depth_optional = true };
    cJSON *notes = cJSON_CreateArray();
    ml_scene scene;
    ml_status status = ml_scene_open(&as_source, &scene, notes, err);

    if (status == ML_OK)
        status = ml_footage_at(scene.sources->colour.path, &scene.sources->colour.reading, span,
                               footage, err);
    else
        ml_error_locate(err, "no true view was found; name its file as \"reference\"");
    ml_scene_free(&scene);
    cJSON_Delete(notes);
    return status;
}

static ml_status find_given(const ml_workshop *shop, const cJSON *definition, const char *input,
                            const ml_reading *reading, ml_span span, cJSON *job, ml_error *err)
{
    char *path = ml_path_beside(shop->plan, ml_json_string(definition, input));
    const ml_status status =
        ml_footage_at(path, reading, span, cJSON_AddObjectToObject(job, input), err);

    free(path);
    return status;
}

static ml_status find_in_scene(const ml_workshop *shop, const cJSON *definition, ml_scene *scene,
                               ml_key *key, cJSON *job, ml_error *err)
{
    ml_scene_request request = ml_case_scene_request(definition);

    ML_TRY(place_scene(shop, definition, job, err));
    request.path = ml_json_string(job, "scene");
    ML_TRY(ml_scene_open(&request, scene, cJSON_AddArrayToObject(job, "notes"), err));
    if (ml_json_get(definition, "frame"))
        ML_TRY(ml_scene_pick_frame(scene, request.path, (int)ml_json_number(definition, "frame"),
                                   err));
    const ml_span span = { scene->first_frame, scene->frame_count };
    const ml_track *colour = &scene->sources->colour;

    cJSON_AddBoolToObject(job, "scene_is_yuv", scene->yuv.bits);
    ML_TRY(add_scene(key, scene, span, err));
    ml_key_add_json(key, ml_json_get(shop->setup, "warp_set"));
    ML_TRY(ml_footage_at(colour->path, &colour->reading, span,
                         cJSON_AddObjectToObject(job, "source"), err));
    if (ml_json_get(definition, "reference"))
        return find_given(shop, definition, "reference", &colour->reading, span, job, err);
    return find_true_view(&request, span, cJSON_AddObjectToObject(job, "reference"), err);
}

static ml_status find_files(const ml_workshop *shop, const cJSON *definition, ml_key *key,
                            cJSON *job, ml_error *err)
{
    const ml_reading reading = ml_case_reading(definition);

    if (ml_case_has_scene(definition)) {
        ml_scene scene = { 0 };
        const ml_status status = find_in_scene(shop, definition, &scene, key, job, err);
        ml_scene_free(&scene);
        ML_TRY(status);
    } else {
        for (size_t i = 0; i < ML_COUNT(inputs); i++)
            if (ml_json_get(definition, inputs[i]))
                ML_TRY(find_given(shop, definition, inputs[i], &reading, (ml_span){ 0 }, job, err));
    }
    for (size_t i = 0; i < ML_COUNT(inputs); i++)
        ML_TRY(ml_footage_add_to_key(ml_json_get(job, inputs[i]), key, err));
    return ML_OK;
}

ml_status ml_case_job(const ml_workshop *shop, const cJSON *definition, ml_fingerprints *known,
                      cJSON *job, ml_error *err)
{
    ml_key key = { .known = known, .watched = cJSON_AddArrayToObject(job, "watched") };

    ml_json_set(job, "definition", cJSON_Duplicate(definition, true));
    ml_key_add_json(&key, ml_json_get(shop->setup, "program"));
    const ml_status status = find_files(shop, definition, &key, job, err);
    ml_key_finish(&key, job, "key");
    cJSON_AddStringToObject(job, "id", ml_json_string(job, "key"));
    return status;
}
