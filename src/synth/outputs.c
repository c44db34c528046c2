#include "src/synth/outputs.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"

enum { DEPTH_BITS = 16, DEPTH_PEAK = (1 << DEPTH_BITS) - 1 };

/* Later frames may come this much nearer, or lie this much farther, than the first. */
#define ROOM_FOR_MOTION 2.0

static ml_status check_names(const ml_outputs *outputs, const ml_scene *scene, ml_error *err)
{
    const char *paths[] = { outputs->view.path, outputs->holes.path, outputs->depth.path };

    for (size_t i = 0; i < ML_COUNT(paths); i++) {
        if (!paths[i]) continue;
        ML_TRY(ml_writer_check(paths[i], scene->frame_count, i == 2 ? ".pfm" : NULL, err));
        if (ml_scene_reads(scene, paths[i], scene->first_frame))
            return ml_fail(err, ML_USAGE, "%s: this would overwrite the source view", paths[i]);
        for (size_t other = 0; other < i; other++)
            if (paths[other] && ml_is_same_frame(paths[i], paths[other], scene->first_frame))
                return ml_fail(
                    err, ML_USAGE,
                    "%s: the view, its holes and its depth each need a file of their own",
                    paths[i]);
    }
    return ML_OK;
}

ml_status ml_outputs_open(const ml_synth_request *request, ml_scene *scene, ml_outputs *outputs,
                          ml_error *err)
{
    const ml_depth_coding *coding = &scene->sources->coding;
    const bool coded = request->depth && !ml_path_has_extension(request->depth, ".pfm");

    *outputs = (ml_outputs){ .view.path = request->output ? request->output : scene->output,
                             .holes.path = request->holes,
                             .depth.path = request->depth,
                             .is_sequence = scene->frame_count > 1,
                             .source_coding = *coding };
    if (!outputs->view.path) return ml_fail(err, ML_USAGE, "this scene needs --output OUT");
    if (request->scene.near && coding->encoding > ML_DEPTH_LINEAR) {
        if (!coded)
            return ml_fail(err, ML_USAGE,
                           "%s: its depth needs no range, so --depth-range can only be that of a "
                           "--depth-out picture",
                           request->scene.path);
        outputs->near = request->scene.near;
        outputs->far = request->scene.far;
    }
    outputs->view.layout.rate = outputs->holes.layout.rate = outputs->depth.layout.rate =
        scene->yuv.rate;
    if (scene->yuv.bits && ml_is_video_path(outputs->view.path)) {
        outputs->view.layout = scene->yuv;
        scene->keep_levels = true;
    }
    return check_names(outputs, scene, err);
}

/* The scene's own range, if it has one that holds the frame; one range serves all frames. */
static void choose_range(ml_outputs *outputs, const ml_map *depth)
{
    const ml_depth_coding *own = &outputs->source_coding;
    const double room = outputs->is_sequence ? ROOM_FOR_MOTION : 1, slack = 1 + 1e-6;
    float least, most;

    ml_map_range(depth, &least, &most);
    const bool stated = own->encoding <= ML_DEPTH_LINEAR && own->near > 0 && own->near < own->far;
    outputs->near = stated && own->near <= least * slack ? own->near : least / room;
    outputs->far = stated && own->far * slack >= most ? own->far : most * room;
    if (outputs->far <= outputs->near) outputs->far = 2 * outputs->near;
}

static ml_status put_depth(ml_outputs *outputs, int frame, const ml_map *depth, ml_error *err)
{
    ml_status status;

    if (ml_path_has_extension(outputs->depth.path, ".pfm")) {
        char *path = ml_path_of_frame(outputs->depth.path, frame);
        status = ml_map_save(path, depth, err);
        free(path);
        return status;
    }
    if (!outputs->near) choose_range(outputs, depth);
    ml_picture codes = ml_picture_new(depth->width, depth->height, DEPTH_BITS, 1);
    const double gain = DEPTH_PEAK / (1 / outputs->near - 1 / outputs->far);
    for (size_t at = 0; at < ml_area(depth->width, depth->height); at++) {
        const double code = (1.0 / depth->values[at] - 1 / outputs->far) * gain;
        outputs->clipped |= code < -1 || code > DEPTH_PEAK + 1;
        ml_plane_set_real(codes.planes, at, code);
    }
    status = ml_writer_put(&outputs->depth, frame, &codes, err);
    ml_picture_free(&codes);
    return status;
}

static void name_file(cJSON *row, const char *key, const ml_writer *writer, int frame)
{
    char *path = writer->path ? ml_path_of_frame(writer->path, frame) : NULL;

    ml_json_add_string(row, key, path);
    free(path);
}

ml_status ml_outputs_put(ml_outputs *outputs, int frame, const ml_warped *warped, cJSON *row,
                         ml_error *err)
{
    const ml_picture mask = { .channels = 1, .planes = { warped->holes } };
    const size_t area = ml_area(warped->holes.width, warped->holes.height);

    cJSON_AddNumberToObject(row, "frame", frame);
    name_file(row, "output", &outputs->view, frame);
    name_file(row, "holes", &outputs->holes, frame);
    name_file(row, "depth", &outputs->depth, frame);
    cJSON_AddNumberToObject(row, "hole_fraction",
                            (double)ml_mask_count(&warped->holes) / (double)area);
    ML_TRY(ml_writer_put(&outputs->view, frame, &warped->view.colour, err));
    if (outputs->holes.path) ML_TRY(ml_writer_put(&outputs->holes, frame, &mask, err));
    return outputs->depth.path ? put_depth(outputs, frame, &warped->view.depth, err) : ML_OK;
}

ml_status ml_outputs_close(ml_outputs *outputs, ml_status status, cJSON *result, ml_error *err)
{
    cJSON *settings = ml_json_get(result, "settings"), *notes = ml_json_get(result, "notes");

    if (status == ML_OK && outputs->near) {
        cJSON_AddNumberToObject(settings, "depth_out_near", outputs->near);
        cJSON_AddNumberToObject(settings, "depth_out_far", outputs->far);
        ml_json_add_note(notes, "depth_out",
                         "%s has equal steps of 1 / z, from %g at 0 to %g at %d",
                         outputs->depth.path, outputs->far, outputs->near, DEPTH_PEAK);
    }
    if (outputs->clipped)
        ml_json_add_note(notes, "depth_clipped",
                         "some depth lies outside that range and was clipped; .pfm keeps it all");
    status = ml_writer_close(&outputs->view, status, err);
    status = ml_writer_close(&outputs->holes, status, err);
    return ml_writer_close(&outputs->depth, status, err);
}
