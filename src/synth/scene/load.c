/* A frame of a scene: colour, and depth decoded to the camera's z. */
#include <stdlib.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "src/synth/scene/track.h"

/* `peak` is 0 for a map of real numbers. */
static double decode_depth(const ml_depth_coding *coding, double value, unsigned peak)
{
    switch (coding->encoding) {
    case ML_DEPTH_INVERSE:
        return 1 / (value / peak * (1 / coding->near - 1 / coding->far) + 1 / coding->far);
    case ML_DEPTH_LINEAR:
        return coding->far - value / peak * (coding->far - coding->near);
    case ML_DEPTH_DISPARITY:
        return peak && value == 0 ? 0
                                  : coding->numerator / (value / coding->scale + coding->offset);
    default:
        return value;
    }
}

/* Turns codes into depth, in place. */
static ml_status decode_map(const ml_source_view *source, unsigned peak, ml_map *depth,
                            ml_error *err)
{
    const ml_depth_coding *coding = &source->coding;
    const ml_camera *camera = &source->camera;
    /* By how much the world's z grows along a pixel's ray, for each unit of the camera's. */
    const ml_vector climb = ml_inverse(ml_multiply(camera->K, camera->R)).rows[2];
    const double start = ml_camera_position(camera).z;
    bool any_known = false;

    if (coding->encoding == ML_DEPTH_METRIC && peak)
        return ml_fail(err, ML_INVALID, "metric depth must be a PFM file of distances");
    if (coding->encoding <= ML_DEPTH_LINEAR && !peak)
        return ml_fail(err, ML_INVALID, "a PFM file needs the depth encoding \"metric\"");
    for (int y = 0; y < depth->height; y++) {
        for (int x = 0; x < depth->width; x++) {
            float *value = &depth->values[ml_index(depth->width, x, y)];
            double z = decode_depth(coding, *value, peak);
            if (coding->of_world) z = (z - start) / ml_dot(climb, (ml_vector){ x, y, 1 });
            *value = ml_is_depth(z) ? (float)z : 0;
            any_known |= *value > 0;
        }
    }
    if (any_known) return ML_OK;
    return ml_fail(err, ML_INVALID, "no pixel has a known depth%s",
                   coding->of_world ? " in front of the camera; check the depth range" : "");
}

static ml_status load_depth(const ml_source_view *source, int frame, ml_view *view, ml_error *err)
{
    const ml_plane *colour = view->colour.planes;
    unsigned peak;

    ML_TRY(ml_track_codes(&source->depth, frame, &view->depth, &peak, err));
    char *colour_path = ml_path_of_frame(source->colour.path, frame);
    char *depth_path = ml_path_of_frame(source->depth.path, frame);
    ml_status status = decode_map(source, peak, &view->depth, err);
    if (status != ML_OK)
        ml_error_locate(err, "%s", depth_path);
    else if (view->depth.width != colour->width || view->depth.height != colour->height)
        status = ml_fail(
            err, ML_INVALID, "%s is %dx%d, but %s is %dx%d; they must be the same size", depth_path,
            view->depth.width, view->depth.height, colour_path, colour->width, colour->height);
    free(colour_path);
    free(depth_path);
    return status;
}

/* `other` says what `model` is; only the shape of that is read. */
static ml_status check_alike(const ml_track *track, int frame, const ml_picture *picture,
                             const ml_picture *model, const char *other, ml_error *err)
{
    const ml_plane *a = picture->planes, *b = model->planes;

    if (a->width == b->width && a->height == b->height && a->bits == b->bits &&
        picture->channels == model->channels)
        return ML_OK;
    char *path = ml_path_of_frame(track->path, frame);
    ml_error_set(err, "%s is %dx%d %d-bit %s, but %s is %dx%d %d-bit %s; they must be alike", path,
                 a->width, a->height, a->bits, picture->channels == 1 ? "grey" : "colour", other,
                 b->width, b->height, b->bits, model->channels == 1 ? "grey" : "colour");
    free(path);
    return ML_INVALID;
}

ml_status ml_scene_load(const ml_scene *scene, int frame, ml_view views[ML_MAX_SOURCES],
                        ml_error *err)
{
    for (int i = 0; i < ML_MAX_SOURCES; i++)
        views[i] = (ml_view){ 0 };
    for (int i = 0; i < scene->source_count; i++) {
        const ml_source_view *source = &scene->sources[i];
        ML_TRY(ml_track_colour(&source->colour, frame, scene->keep_levels, &views[i].colour, err));
        ML_TRY(check_alike(&source->colour, frame, &views[i].colour, &views->colour,
                           "the first source view", err));
        if (source->depth.path) ML_TRY(load_depth(source, frame, &views[i], err));
    }
    return ML_OK;
}

ml_status ml_scene_check_frames(const ml_scene *scene, ml_error *err)
{
    ml_view views[ML_MAX_SOURCES];
    ml_picture shape = { 0 };
    ml_status status = ML_OK;

    for (int n = 0; scene->frame_count > 1 && n < scene->frame_count && status == ML_OK; n++) {
        status = ml_scene_load(scene, scene->first_frame + n, views, err);
        if (n == 0) shape = views->colour;
        if (status == ML_OK)
            status = check_alike(&scene->sources->colour, scene->first_frame + n, &views->colour,
                                 &shape, "the first frame", err);
        ml_views_free(views);
    }
    return status;
}

void ml_view_free(ml_view *view)
{
    ml_picture_free(&view->colour);
    ml_map_free(&view->depth);
}

void ml_views_free(ml_view views[ML_MAX_SOURCES])
{
    for (int i = 0; i < ML_MAX_SOURCES; i++)
        ml_view_free(&views[i]);
}
