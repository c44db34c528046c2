#include "src/synth/scene.h"

#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "src/synth/scene/formats.h"
#include "src/synth/scene/track.h"

/* Sets *file to a new string. */
static ml_scene_reader *choose_reader(const char *path, char **file)
{
    if (!ml_is_folder(path)) {
        *file = ml_strdup(path);
        return ml_path_has_extension(path, ".cfg") ? ml_scene_read_vsrs : ml_scene_read_json;
    }
    *file = ml_format("%s/scene.json", path);
    if (ml_is_file(*file)) return ml_scene_read_json;
    free(*file);
    if ((*file = ml_microsoft_calibration(path))) return ml_scene_read_microsoft;
    *file = ml_strdup(path);
    return ml_scene_read_middlebury;
}

static ml_status name_sources(const char *list, ml_scene *scene, ml_error *err)
{
    char *copy = ml_strdup(list), *rest = copy;
    bool valid = true;

    while (rest && scene->source_count < ML_MAX_SOURCES) {
        const char *name = ml_text_trim(strsep(&rest, ","));
        scene->sources[scene->source_count++].name = ml_strdup(name);
        valid &= *name != '\0';
    }
    valid &= !rest;
    free(copy);
    if (valid) return ML_OK;
    return ml_fail(err, ML_USAGE, "--from %s: give one view, or two with a comma between", list);
}

/* An option that has no effect must not pass for one that has. */
static ml_status check_options(const ml_scene_request *request, ml_scene_reader *reader,
                               ml_error *err)
{
    if (request->disparity_scale && reader != ml_scene_read_middlebury)
        return ml_fail(err, ML_USAGE, "%s: it states its depth coding; leave out --disparity-scale",
                       request->path);
    if (reader == ml_scene_read_vsrs) return ML_OK;
    if (request->pixel_format || request->depth_format)
        return ml_fail(err, ML_USAGE,
                       "%s: only a VSRS .cfg has raw YUV; leave out --pix-fmt and --depth-pix-fmt",
                       request->path);
    if (!request->from) return ml_fail(err, ML_USAGE, "this scene needs --from VIEW");
    if (request->to || request->depth_optional || request->has_move) return ML_OK;
    return ml_fail(err, ML_USAGE, "this scene needs --to VIEW, or --move X,Y,Z");
}

static void replace_range(const ml_scene_request *request, ml_depth_coding *coding)
{
    if (!request->near || coding->encoding > ML_DEPTH_LINEAR) return;
    const double sign = coding->near < 0 ? -1 : 1;
    coding->near = sign * request->near;
    coding->far = sign * request->far;
}

ml_status ml_scene_open(const ml_scene_request *request, ml_scene *scene, cJSON *notes,
                        ml_error *err)
{
    ml_scene_request full = *request;
    char *file;
    ml_scene_reader *reader = choose_reader(request->path, &file);
    ml_status status = check_options(request, reader, err);

    *scene = (ml_scene){ 0 };
    if (status == ML_OK && request->from) status = name_sources(request->from, scene, err);
    if (!full.to && (reader != ml_scene_read_vsrs || request->depth_optional))
        full.to = scene->source_count ? scene->sources->name : "Left";
    if (status == ML_OK) status = reader(&full, file, scene, notes, err);
    free(file);
    ML_TRY(status);
    for (int i = 0; i < scene->source_count; i++)
        replace_range(request, &scene->sources[i].coding);
    scene->target.t = ml_subtract(scene->target.t, request->move);
    return ml_scene_count_frames(scene, notes, err);
}

void ml_scene_free(ml_scene *scene)
{
    for (int i = 0; i < scene->source_count; i++) {
        free(scene->sources[i].name);
        free(scene->sources[i].colour.path);
        free(scene->sources[i].depth.path);
    }
    free(scene->output);
    *scene = (ml_scene){ 0 };
}

ml_status ml_scene_pick_frame(ml_scene *scene, const char *name, int frame, ml_error *err)
{
    const int last = scene->first_frame + scene->frame_count - 1;

    if (frame < scene->first_frame || frame > last)
        return ml_fail(err, ML_INVALID, "%s: there is no frame %d; the frames are %d to %d", name,
                       frame, scene->first_frame, last);
    scene->first_frame = frame;
    scene->frame_count = 1;
    return ML_OK;
}

bool ml_scene_reads(const ml_scene *scene, const char *path, int frame)
{
    for (int i = 0; i < scene->source_count; i++) {
        const ml_source_view *source = &scene->sources[i];
        if (ml_is_same_frame(path, source->colour.path, frame) ||
            (source->depth.path && ml_is_same_frame(path, source->depth.path, frame)))
            return true;
    }
    return false;
}
