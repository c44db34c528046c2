#include "src/synth/synth.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/file.h"
#include "lib/picture/formats.h"
#include "src/synth/fill/filler.h"
#include "src/synth/warp.h"

enum { WARP, FILLER, STAGES };

typedef struct {
    const ml_synth_request *request;
    const ml_filler *filler;
    void *params[STAGES];
    ml_scene scene;
} synthesis;

static bool same_file(const char *pattern_a, const char *pattern_b, int frame)
{
    char *a = ml_path_of_frame(pattern_a, frame), *b = ml_path_of_frame(pattern_b, frame);
    bool same = strcmp(a, b) == 0 || ml_is_same_file(a, b);
    free(a);
    free(b);
    return same;
}

static ml_status check_output(const ml_scene *scene, const char *path, ml_error *err)
{
    const char *extension = strrchr(path, '.');

    if (extension && !strchr(extension, '/') && strcasecmp(extension, ".png") != 0)
        return ml_fail(err, ML_USAGE, "%s: pictures are written as PNG; end the name in .png",
                       path);
    if (scene->frame_count > 1 && !ml_path_is_numbered(path))
        return ml_fail(err, ML_USAGE,
                       "%s: the scene has %d frames; give a numbered name such as out-%%03d.png, "
                       "or pick one with --frame",
                       path, scene->frame_count);
    if (same_file(path, scene->colour_path, scene->first_frame) ||
        same_file(path, scene->depth_path, scene->first_frame))
        return ml_fail(err, ML_USAGE, "%s: this would overwrite the source view", path);
    return ML_OK;
}

static ml_status choose_frames(const ml_synth_request *request, ml_scene *scene, ml_error *err)
{
    int last = scene->first_frame + scene->frame_count - 1;

    if (request->frame != ML_ALL_FRAMES) {
        if (request->frame < scene->first_frame || request->frame > last)
            return ml_fail(err, ML_INVALID, "%s: there is no frame %d; the frames are %d to %d",
                           request->scene.path, request->frame, scene->first_frame, last);
        scene->first_frame = request->frame;
        scene->frame_count = 1;
    }
    ML_TRY(check_output(scene, request->output, err));
    if (!request->holes) return ML_OK;
    if (same_file(request->holes, request->output, scene->first_frame))
        return ml_fail(err, ML_USAGE, "%s: the view and its holes need two files", request->holes);
    return check_output(scene, request->holes, err);
}

static ml_status fill_and_save(const synthesis *job, int frame, ml_warped *warped, cJSON *row,
                               ml_error *err)
{
    const ml_synth_request *request = job->request;
    size_t holes = ml_mask_count(&warped->holes);
    size_t area = ml_area(warped->holes.width, warped->holes.height);

    if (holes == area)
        return ml_fail(err, ML_INVALID,
                       "%s: view %s sees nothing of view %s; check the cameras and the depth range",
                       request->scene.path, request->scene.to, request->scene.from);
    const ml_fill_job fill = { .picture = &warped->view.colour,
                               .holes = &warped->holes,
                               .depth = &warped->view.depth };
    ML_TRY(ml_fill(job->filler, job->params[FILLER], &fill, err));

    char *output = ml_path_of_frame(request->output, frame);
    char *mask = request->holes ? ml_path_of_frame(request->holes, frame) : NULL;
    cJSON_AddNumberToObject(row, "frame", frame);
    cJSON_AddStringToObject(row, "output", output);
    ml_json_add_string(row, "holes", mask);
    cJSON_AddNumberToObject(row, "hole_fraction", (double)holes / (double)area);
    ml_status status = ml_picture_save(output, &warped->view.colour, err);
    if (status == ML_OK && mask) status = ml_plane_save(mask, &warped->holes, err);
    free(output);
    free(mask);
    return status;
}

static ml_status synthesize_frame(const synthesis *job, int frame, cJSON *row, ml_error *err)
{
    ml_view source;
    ml_status status = ml_scene_load(&job->scene, frame, &source, err);

    if (status == ML_OK) {
        ml_warped warped =
            ml_warp(job->params[WARP], &source, &job->scene.source, &job->scene.target);
        status = fill_and_save(job, frame, &warped, row, err);
        ml_warped_free(&warped);
    }
    ml_view_free(&source);
    return status;
}

static ml_status run(synthesis *job, cJSON *result, ml_error *err)
{
    const ml_synth_request *request = job->request;
    cJSON *frames = cJSON_AddArrayToObject(result, "frames");
    cJSON *settings = cJSON_AddObjectToObject(result, "settings");
    cJSON *notes = cJSON_AddArrayToObject(result, "notes");

    ML_TRY(ml_filler_find(request->filler, &job->filler, err));
    const ml_configurable *stages[] = { [WARP] = &ml_warp_config, [FILLER] = &job->filler->config };
    ML_TRY(ml_settings_resolve(stages, STAGES, request->assignments, job->params, err));
    ML_TRY(ml_scene_open(&request->scene, &job->scene, notes, err));
    ML_TRY(choose_frames(request, &job->scene, err));

    cJSON_AddStringToObject(settings, "fill", job->filler->config.name);
    for (int i = 0; i < STAGES; i++)
        ml_settings_record(stages[i], job->params[i], settings);
    if (job->scene.depth.encoding == ML_DEPTH_DISPARITY)
        cJSON_AddNumberToObject(settings, "disparity_scale", job->scene.depth.scale);
    for (int i = 0; i < job->scene.frame_count; i++) {
        ML_TRY(synthesize_frame(job, job->scene.first_frame + i, ml_json_add_row(frames), err));
        if (request->on_progress)
            request->on_progress((size_t)i + 1, (size_t)job->scene.frame_count);
    }
    return ML_OK;
}

ml_status ml_synthesize(const ml_synth_request *request, cJSON *result, ml_error *err)
{
    synthesis job = { .request = request };
    ml_status status = run(&job, result, err);

    ml_scene_free(&job.scene);
    for (int i = 0; i < STAGES; i++)
        free(job.params[i]);
    return status;
}
