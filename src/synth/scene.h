/* A scene of any format, reduced to what one synthesis needs: source views and a target camera. */
#ifndef ML_SRC_SYNTH_SCENE_H
#define ML_SRC_SYNTH_SCENE_H

#include "lib/picture/sequence.h"
#include "src/synth/camera.h"

enum { ML_MAX_SOURCES = 2 };

/* All but `path` may be zero, for "not given". */
typedef struct {
    const char *path;
    const char *from;       /* one view, or two with a comma between */
    const char *to;         /* without it, the first source */
    double disparity_scale; /* grey levels a pixel */
    double near, far;       /* in place of the scene's own */
    bool has_move;
    ml_vector move;                          /* of the target, along its own axes */
    const char *pixel_format, *depth_format; /* of raw YUV */
    bool depth_optional;
} ml_scene_request;

typedef enum {
    ML_DEPTH_INVERSE,   /* codes, even steps of 1 / z from far to near */
    ML_DEPTH_LINEAR,    /* codes, even steps of z from far to near */
    ML_DEPTH_METRIC,    /* z itself */
    ML_DEPTH_DISPARITY, /* z = numerator / (value / scale + offset) */
} ml_depth_encoding;

typedef struct {
    ml_depth_encoding encoding;
    double near, far;
    double numerator, scale, offset;
    bool of_world; /* z is the world's coordinate, not the camera's */
} ml_depth_coding;

/* Where the frames of a view's colour or depth are. */
typedef struct {
    char *path;         /* a picture, a numbered pattern, Y4M or raw YUV */
    ml_reading reading; /* has a size for raw YUV only */
    int length;         /* of Y4M and raw YUV; 0 for pictures */
} ml_track;

typedef struct {
    char *name;
    ml_camera camera;
    ml_track colour, depth;
    ml_depth_coding coding;
} ml_source_view;

typedef struct {
    ml_source_view sources[ML_MAX_SOURCES];
    int source_count;
    ml_camera target;
    int first_frame, frame_count;
    char *output; /* where the scene's file wants the result; may be NULL */

    /* Of colour that is stored as YUV; else `bits` is 0. */
    ml_frame_layout yuv;
    /* Leaves limited-range YUV unstretched, so that it can be written back without loss. */
    bool keep_levels;
} ml_scene;

typedef struct {
    ml_picture colour;
    ml_map depth; /* 0 where unknown */
} ml_view;

/* Reads nothing of the target view but its camera. Free the scene even after a failure. */
ml_status ml_scene_open(const ml_scene_request *request, ml_scene *scene, cJSON *notes,
                        ml_error *err);
void ml_scene_free(ml_scene *scene);

/* Narrows the scene to one of its frames; `name` is for the message. */
ml_status ml_scene_pick_frame(ml_scene *scene, const char *name, int frame, ml_error *err);

/* Loads one frame of each source, all of one size and kind. Free them even after a failure. */
ml_status ml_scene_load(const ml_scene *scene, int frame, ml_view views[ML_MAX_SOURCES],
                        ml_error *err);
void ml_view_free(ml_view *view);
void ml_views_free(ml_view views[ML_MAX_SOURCES]);

/* Reads a sequence through, so that a faulty frame is found before anything is written. */
ml_status ml_scene_check_frames(const ml_scene *scene, ml_error *err);

/* Whether writing that frame to `path` would replace a file of a source view. */
bool ml_scene_reads(const ml_scene *scene, const char *path, int frame);

#endif
