/* The outputs that moslab makes itself: by a filler, and the ceiling. */
#include <stdlib.h>

#include "lib/picture/formats.h"
#include "lib/runtime.h"
#include "lib/text.h"
#include "src/board/job.h"
#include "src/board/plan.h"
#include "src/synth/inpaint.h"

static void keep_notes(ml_work *work, cJSON *result)
{
    if (!ml_json_get(work->record, "fill_notes"))
        ml_json_set(work->record, "fill_notes", cJSON_DetachItemFromObject(result, "notes"));
}

static ml_status synthesize(ml_work *work, cJSON *footage, cJSON *seconds, ml_error *err)
{
    const cJSON *case_job = ml_json_get(work->job, "case"), *frame;
    /* YUV goes back into YUV with its levels untouched, as from `moslab synth`. */
    const bool as_video = work->shape.is_yuv && ml_json_flag(case_job, "scene_is_yuv");
    const ml_synth_request request = {
        .filler = ml_json_string(work->algorithm, "fill"),
        .output = ml_pool_format(&work->pool, "%s/made/%s", work->draft,
                                 as_video ? "output.y4m" : "%d.png"),
        .timing = ml_json_flag(work->algorithm, "own_warp") ? ML_TIME_WARP_AND_FILL : ML_TIME_FILL,
    };
    cJSON *result = cJSON_CreateObject();
    const ml_status status = ml_case_synthesize(
        work->shop, case_job, ml_json_get(work->algorithm, "set"), request, result, err);
    const cJSON *frames = ml_json_get(result, "frames");

    if (status == ML_OK) {
        ml_json_merge(footage, ml_footage_of_frames(result, "output"));
        cJSON_ArrayForEach (frame, frames)
            cJSON_AddItemToArray(seconds, cJSON_CreateNumber(ml_json_number(frame, "seconds")));
        keep_notes(work, result);
    }
    cJSON_Delete(result);
    return status;
}

static const char *input_frame(ml_work *work, const char *input, int frame)
{
    const char *pattern = ml_work_input(work, input);
    return pattern ? ml_pool_keep(&work->pool, ml_path_of_frame(pattern, frame)) : NULL;
}

static const char *add_output(ml_work *work, int frame, cJSON *footage)
{
    const char *path = ml_pool_format(&work->pool, "%s/made/%d.png", work->draft, frame);

    ml_footage_add_file(footage, path);
    return path;
}

static ml_status inpaint(ml_work *work, cJSON *footage, cJSON *seconds, ml_error *err)
{
    ml_assignments set = ml_assignments_of(ml_json_get(work->algorithm, "set"));
    ml_status status = ML_OK;
    int kept = 0;

    for (int i = 0; i < set.count; i++)
        if (!ml_text_after(set.items[i], "warp.")) set.items[kept++] = set.items[i];
    for (int frame = 0; frame < work->shape.frames && status == ML_OK; frame++) {
        const ml_inpaint_request request = { .picture = input_frame(work, "image", frame),
                                             .mask = input_frame(work, "mask", frame),
                                             .depth = input_frame(work, "depth", frame),
                                             .output = add_output(work, frame, footage),
                                             .filler = ml_json_string(work->algorithm, "fill"),
                                             .assignments = { set.items, kept },
                                             .seed = work->shop->seed };
        cJSON *result = cJSON_CreateObject();
        const double start = ml_seconds_now();
        status = ml_inpaint(&request, result, err);
        cJSON_AddItemToArray(seconds, cJSON_CreateNumber(ml_seconds_now() - start));
        cJSON_Delete(result);
    }
    free(set.items);
    return status;
}

ml_status ml_make_by_filler(ml_work *work, cJSON *footage, cJSON *seconds, ml_error *err)
{
    return ml_json_get(ml_json_get(work->job, "case"), "scene")
               ? synthesize(work, footage, seconds, err)
               : inpaint(work, footage, seconds, err);
}

typedef struct {
    ml_work *work;
    cJSON *footage;
} ceiling;

static ml_status fill_from(const ml_picture *truth, const ml_plane *holes, ml_picture *image,
                           ml_error *err)
{
    const ml_plane *own = image->planes, *other = truth->planes;

    if (own->width != other->width || own->height != other->height || own->bits != other->bits ||
        image->channels != truth->channels)
        return ml_fail(err, ML_INVALID, "the image and the true view differ in size or colours");
    for (size_t i = 0; i < ml_area(own->width, own->height); i++)
        if (ml_plane_get(holes, i)) ml_picture_copy_pixel(image, i, truth, i);
    return ML_OK;
}

static ml_status ceiling_frame(void *context, int number, const ml_frame *frame, ml_error *err)
{
    const ceiling *c = context;
    ml_picture truth = ml_frame_as_picture(frame), image = { 0 }, mask = { 0 };
    ml_status status = ml_picture_load(input_frame(c->work, "image", number), &image, err);

    if (status == ML_OK) status = ml_picture_load(input_frame(c->work, "mask", number), &mask, err);
    if (status == ML_OK) status = fill_from(&truth, mask.planes, &image, err);
    if (status == ML_OK)
        status = ml_picture_save(add_output(c->work, number, c->footage), &image, err);
    ml_picture_free(&truth);
    ml_picture_free(&image);
    ml_picture_free(&mask);
    return status;
}

ml_status ml_make_ceiling(ml_work *work, cJSON *footage, cJSON *seconds, ml_error *err)
{
    cJSON *truth = cJSON_CreateObject();
    ml_status status =
        ml_footage_at(ml_work_input(work, "reference"), NULL, (ml_span){ 0 }, truth, err);

    (void)seconds;
    if (status == ML_OK)
        status = ml_footage_each(truth, ceiling_frame, &(ceiling){ work, footage }, err);
    cJSON_Delete(truth);
    return status;
}
