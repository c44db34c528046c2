/* The pinhole camera. x_camera = R x_world + t, with x right, y down and z forward; pixel centres
 * lie on whole numbers from the top left; depth is the camera's z. */
#ifndef ML_SRC_SYNTH_CAMERA_H
#define ML_SRC_SYNTH_CAMERA_H

#include "lib/geometry.h"
#include "lib/json.h"

typedef struct {
    ml_matrix K, R;
    ml_vector t;
} ml_camera;

/* Reads and checks the members K, R and t of an object. */
ml_status ml_camera_from_json(const cJSON *object, ml_camera *camera, ml_error *err);
void ml_camera_to_json(const ml_camera *camera, cJSON *object);
ml_status ml_camera_check(const ml_camera *camera, ml_error *err);

/* In the world. */
ml_vector ml_camera_position(const ml_camera *camera);

/* Carries a pixel and its depth from one camera to another. */
typedef struct {
    ml_matrix matrix;
    ml_vector offset;
} ml_reprojection;

ml_reprojection ml_reprojection_between(const ml_camera *from, const ml_camera *to);

/* Returns column, row and depth; a depth that is not positive lies behind the camera. */
static inline ml_vector ml_reproject(const ml_reprojection *way, double x, double y, double depth)
{
    ml_vector p = ml_add_scaled(way->offset, ml_apply(&way->matrix, (ml_vector){ x, y, 1 }), depth);
    return (ml_vector){ p.x / p.z, p.y / p.z, p.z };
}

/* Whether a float can hold it as the depth of something in front of the camera. */
static inline bool ml_is_depth(double z)
{
    return z > 1e-15 && z < 1e15;
}

/* Whether a reprojected point lies on a picture. */
static inline bool ml_lies_within(ml_vector p, int width, int height)
{
    return p.z > 0 && p.x > -0.5 && p.x < width - 0.5 && p.y > -0.5 && p.y < height - 0.5;
}

/* The index of the pixel that such a point lies on. */
static inline size_t ml_nearest_pixel(ml_vector p, int width)
{
    return (size_t)(int)(p.y + 0.5) * (size_t)width + (size_t)(int)(p.x + 0.5);
}

/* Which way a point at (x, y) of the second camera moves as it comes nearer, in pixels for each
 * unit of 1 / z. */
static inline ml_vector ml_drift(const ml_reprojection *way, double x, double y)
{
    return (ml_vector){ way->offset.x - x * way->offset.z, way->offset.y - y * way->offset.z, 0 };
}

/* From a source camera to a target. */
typedef struct {
    ml_reprojection forward, back;
    float parallax; /* the mean drift within the picture */
} ml_move;

ml_move ml_move_between(const ml_camera *from, const ml_camera *to, int width, int height);

#endif
