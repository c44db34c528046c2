/* Makes what the algorithms of a case share. The picture, mask and depth that they get are always
 * PNG files, numbered from 0. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"
#include "lib/tree.h"
#include "src/board/job.h"
#include "src/board/plan.h"

ml_status ml_case_synthesize(const ml_workshop *shop, const cJSON *case_job, const cJSON *set,
                             ml_synth_request request, cJSON *result, ml_error *err)
{
    const cJSON *definition = ml_json_get(case_job, "definition");

    request.scene = ml_case_scene_request(definition);
    request.scene.path = ml_json_string(case_job, "scene");
    request.frame =
        ml_json_get(definition, "frame") ? (int)ml_json_number(definition, "frame") : ML_ALL_FRAMES;
    request.seed = shop->seed;
    request.assignments = ml_assignments_of(set);
    const ml_status status = ml_synthesize(&request, result, err);
    free(request.assignments.items);
    ML_TRY(status);
    return ml_check_unchanged(ml_json_get(case_job, "watched"), err);
}

cJSON *ml_footage_of_frames(const cJSON *result, const char *key)
{
    const cJSON *frames = ml_json_get(result, "frames"), *frame;
    cJSON *footage = ml_footage_new(NULL);

    cJSON_ArrayForEach (frame, frames)
        if (frame == frames->child ||
            strcmp(ml_json_string(frame, key), ml_json_string(frames->child, key)) != 0)
            ml_footage_add_file(footage, ml_json_string(frame, key));
    return footage;
}

static ml_status keep_warp(ml_work *work, const cJSON *result, ml_error *err)
{
    static const char *const parts[][2] = { { "output", "image" },
                                            { "holes", "mask" },
                                            { "depth", "depth" } };
    const cJSON *frames = ml_json_get(result, "frames"), *frame;
    const ml_shape as_png = { .frames = work->shape.frames, .layout = work->shape.layout };
    double holes = 0;

    for (size_t i = 0; i < ML_COUNT(parts); i++) {
        cJSON *footage = ml_footage_of_frames(result, parts[i][0]);
        const ml_destination to = { work->draft, parts[i][1], &as_png, .move = true };
        const ml_status status =
            ml_footage_store(footage, &to, &(ml_shape){ 0 }, work->record, err);
        cJSON_Delete(footage);
        if (status != ML_OK) ml_error_locate(err, "the warped view");
        ML_TRY(status);
    }
    cJSON_ArrayForEach (frame, frames)
        holes += ml_json_number(frame, "hole_fraction");
    cJSON_AddNumberToObject(work->record, "hole_fraction", holes / work->shape.frames);
    cJSON_AddNumberToObject(work->record, "first_frame", ml_json_number(frames->child, "frame"));
    return ml_folder_remove(ml_pool_format(&work->pool, "%s/made", work->draft), err);
}

static ml_status warp(ml_work *work, ml_error *err)
{
    const ml_synth_request request = {
        .filler = "none",
        .output = ml_pool_format(&work->pool, "%s/made/image-%%d.png", work->draft),
        .holes = ml_pool_format(&work->pool, "%s/made/mask-%%d.png", work->draft),
        .depth = ml_pool_format(&work->pool, "%s/made/depth-%%d.png", work->draft),
    };
    cJSON *result = cJSON_CreateObject();
    ml_status status = ml_case_synthesize(
        work->shop, work->job, ml_json_get(work->shop->setup, "warp_set"), request, result, err);

    if (status == ML_OK) status = keep_warp(work, result, err);
    cJSON_Delete(result);
    return status;
}

typedef struct {
    ml_work *work;
    const char *input, *pattern;
    int count;
    double holes;
} unpacking;

/* Whoever gives the original as the image must not hand out what the holes hide. */
static ml_status blank_holes(const ml_work *work, int number, ml_picture *image, ml_error *err)
{
    const char *name = ml_json_string(work->record, "mask");
    ml_picture mask;

    if (!name) return ML_OK;
    ML_TRY(ml_stored_frame(work->draft, name, number, &mask, err));
    const ml_plane *holes = mask.planes;
    const bool fits =
        holes->width == image->planes->width && holes->height == image->planes->height;
    for (size_t i = 0; fits && i < ml_area(holes->width, holes->height); i++)
        for (int c = 0; c < image->channels && ml_plane_get(holes, i); c++)
            ml_plane_set(&image->planes[c], i, 0);
    ml_picture_free(&mask);
    return ML_OK;
}

static ml_status unpack_frame(void *context, int number, const ml_frame *frame, ml_error *err)
{
    unpacking *u = context;
    const ml_frame_layout *layout = &u->work->shape.layout;
    const ml_plane *plane = frame->picture.planes;
    const bool is_mask = strcmp(u->input, "mask") == 0, is_image = strcmp(u->input, "image") == 0;
    bool lifted;

    if (u->count++ >= u->work->shape.frames) return ML_OK;
    if (is_mask && (plane->width != layout->width || plane->height != layout->height))
        return ml_fail(err, ML_INVALID, "it is %dx%d, but the true view is %dx%d", plane->width,
                       plane->height, layout->width, layout->height);
    if (!is_mask && !is_image && frame->picture.format && strcmp(frame->picture.format, "PFM") == 0)
        return ml_fail(err, ML_INVALID, "give a picture in which larger values are nearer");
    ml_picture picture = is_mask ? (ml_picture){ .channels = 1 } : ml_frame_as_picture(frame);
    if (is_mask) {
        picture.planes[0] = ml_frame_as_mask(frame, &lifted);
        u->holes +=
            (double)ml_mask_count(picture.planes) / (double)ml_area(plane->width, plane->height);
    }
    char *path = ml_path_of_frame(u->pattern, number);
    ml_status status = is_image ? blank_holes(u->work, number, &picture, err) : ML_OK;
    if (status == ML_OK) status = ml_picture_save(path, &picture, err);
    free(path);
    ml_picture_free(&picture);
    return status;
}

static ml_status unpack(ml_work *work, const char *input, ml_error *err)
{
    const int frames = work->shape.frames;
    const char *name = ml_pool_keep(&work->pool, ml_numbered_name(input, frames, ".png"));
    unpacking u = { .work = work,
                    .input = input,
                    .pattern = ml_pool_format(&work->pool, "%s/%s", work->draft, name) };

    ML_TRY(ml_footage_each(ml_json_get(work->job, input), unpack_frame, &u, err));
    if (u.count != frames && (u.count != 1 || strcmp(input, "image") == 0))
        return ml_fail(err, ML_INVALID, "it has %d frames, but the true view has %d", u.count,
                       frames);
    /* One mask or depth serves for all frames. */
    for (int frame = u.count; frame < frames; frame++)
        ML_TRY(ml_file_copy(ml_pool_keep(&work->pool, ml_path_of_frame(u.pattern, 0)),
                            ml_pool_keep(&work->pool, ml_path_of_frame(u.pattern, frame)), err));
    cJSON_AddStringToObject(work->record, input, name);
    if (strcmp(input, "mask") == 0)
        cJSON_AddNumberToObject(work->record, "hole_fraction", u.holes / u.count);
    return ML_OK;
}

static ml_status take_input(ml_work *work, const char *input, ml_error *err)
{
    const cJSON *footage = ml_json_get(work->job, input);
    const bool is_reference = strcmp(input, "reference") == 0;
    const ml_destination to = { work->draft, input, is_reference ? NULL : &work->shape, false };
    ml_shape shape;

    if (!footage) return ML_OK;
    const ml_status status =
        is_reference || strcmp(input, "source") == 0
            ? ml_footage_store(footage, &to, is_reference ? &work->shape : &shape, work->record,
                               err)
            : unpack(work, input, err);
    if (status != ML_OK) ml_error_locate(err, "%s", input);
    return status;
}

/* By content, so that a command's results outlast a new build of moslab. */
static ml_status digest_content(ml_work *work, ml_error *err)
{
    ml_fingerprints known = { 0 };
    ml_key key = { .known = &known };
    const ml_status status = ml_key_add_tree(&key, work->draft, err);

    ml_key_finish(&key, work->record, "content");
    ml_fingerprints_free(&known);
    return status;
}

ml_status ml_case_make(ml_work *work, ml_error *err)
{
    static const char *const inputs[] = { "reference", "source", "mask", "image", "depth" };

    for (size_t i = 0; i < ML_COUNT(inputs); i++)
        ML_TRY(take_input(work, inputs[i], err));
    ml_shape_to_json(&work->shape, work->record);
    if (ml_json_get(work->job, "scene")) ML_TRY(warp(work, err));
    ML_TRY(digest_content(work, err));
    return ml_case_views(work, err);
}
