/* After Fusiello, Trucco and Verri 2000: both cameras stay where they are, turn until their x axes
 * lie along the baseline, and get one lens. */
#include "src/synth/rectify.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"
#include "lib/text.h"
#include "src/synth/warp/raster.h"

/* The cosine of the largest turn that leaves a usable picture: 60 degrees. */
#define LARGEST_TURN 0.5

typedef struct {
    const char *folder;
    ml_scene scene;
    ml_camera cameras[2];
    char *colour[2], *depth[2]; /* relative to the folder; `depth` may be NULL */
} rectification;

static ml_status choose_rotation(const ml_source_view *sources, ml_matrix *turn, ml_error *err)
{
    const ml_camera *a = &sources[0].camera, *b = &sources[1].camera;
    const ml_vector baseline = ml_subtract(ml_camera_position(b), ml_camera_position(a));
    const ml_vector ahead = ml_add_scaled(a->R.rows[2], b->R.rows[2], 1);

    if (!isnormal(ml_dot(baseline, baseline)))
        return ml_fail(err, ML_INVALID, "both cameras stand at one place, so there is no baseline");
    /* Of the two ways along the baseline, the one that keeps the pictures upright. */
    const ml_vector x = ml_scale(ml_unit(baseline), ml_dot(baseline, a->R.rows[0]) < 0 ? -1 : 1);
    const ml_vector y = ml_unit(ml_cross(ahead, x)), z = ml_cross(x, y);
    *turn = (ml_matrix){ { x, y, z } };
    if (ml_dot(z, a->R.rows[2]) > LARGEST_TURN && ml_dot(z, b->R.rows[2]) > LARGEST_TURN)
        return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "a camera would have to turn by over 60 degrees; rectification needs cameras "
                   "that stand side by side");
}

/* Each keeps the middle of its picture in the middle column, and both share their rows. */
static ml_status choose_cameras(rectification *job, int width, int height, ml_error *err)
{
    const ml_source_view *sources = job->scene.sources;
    const double middle_x = (width - 1) / 2.0, middle_y = (height - 1) / 2.0;
    double focal = 0, centre_y = 0;
    ml_matrix turn;

    ML_TRY(choose_rotation(sources, &turn, err));
    for (int i = 0; i < 2; i++)
        focal += (fabs(sources[i].camera.K.rows[0].x) + fabs(sources[i].camera.K.rows[1].y)) / 4;
    for (int i = 0; i < 2; i++) {
        ml_camera *camera = &job->cameras[i];
        *camera = (ml_camera){
            .K = { { { focal, 0, 0 }, { 0, focal, 0 }, { 0, 0, 1 } } },
            .R = turn,
            .t = ml_scale(ml_apply(&turn, ml_camera_position(&sources[i].camera)), -1),
        };
        const ml_reprojection way = ml_reprojection_between(&sources[i].camera, camera);
        const ml_vector middle = ml_apply(&way.matrix, (ml_vector){ middle_x, middle_y, 1 });
        camera->K.rows[0].z = middle_x - middle.x / middle.z;
        centre_y += (middle_y - middle.y / middle.z) / 2;
    }
    job->cameras[0].K.rows[1].z = job->cameras[1].K.rows[1].z = centre_y;
    return ML_OK;
}

/* What the old picture does not have is black, and of unknown depth. */
static ml_view turned(const ml_view *view, const ml_camera *from, const ml_camera *to)
{
    const ml_matrix back = ml_reprojection_between(to, from).matrix;
    ml_raster colour = ml_raster_of(&view->colour);
    const int width = colour.width, height = colour.height;
    ml_view result = { ml_picture_new(width, height, view->colour.planes->bits,
                                      view->colour.channels),
                       ml_map_new(width, height) };

#pragma omp parallel for
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            const ml_vector ray = ml_apply(&back, (ml_vector){ x, y, 1 });
            const ml_vector seen = { ray.x / ray.z, ray.y / ray.z, ray.z };
            const size_t at = ml_index(width, x, y);
            if (!ml_lies_within(seen, width, height)) continue;
            ml_colour_set(&result.colour, at, ml_raster_cubic(&colour, seen.x, seen.y));
            if (view->depth.values)
                result.depth.values[at] =
                    (float)(view->depth.values[ml_nearest_pixel(seen, width)] / ray.z);
        }
    }
    ml_raster_free(&colour);
    return result;
}

static char *frame_path(const rectification *job, const char *pattern, int frame)
{
    char *name = ml_path_of_frame(pattern, frame), *path = ml_format("%s/%s", job->folder, name);
    free(name);
    return path;
}

static ml_status write_view(const rectification *job, int index, int number, const ml_view *view,
                            ml_error *err)
{
    ml_view result = turned(view, &job->scene.sources[index].camera, &job->cameras[index]);
    char *colour = frame_path(job, job->colour[index], number);
    char *depth = job->depth[index] ? frame_path(job, job->depth[index], number) : NULL;
    ml_status status = ml_picture_save(colour, &result.colour, err);

    if (status == ML_OK && depth) status = ml_map_save(depth, &result.depth, err);
    free(colour);
    free(depth);
    ml_view_free(&result);
    return status;
}

static ml_status write_frame(rectification *job, int number, ml_error *err)
{
    ml_view views[ML_MAX_SOURCES];
    const ml_plane *shape = views->colour.planes;
    ml_status status = ml_scene_load(&job->scene, job->scene.first_frame + number, views, err);

    if (status == ML_OK) status = choose_cameras(job, shape->width, shape->height, err);
    for (int i = 0; i < 2 && status == ML_OK; i++)
        status = write_view(job, i, number, &views[i], err);
    ml_views_free(views);
    return status;
}

static ml_status name_files(rectification *job, const char *description, ml_error *err)
{
    const char *number = job->scene.frame_count > 1 ? "-%03d" : "";

    if (job->scene.source_count != 2 ||
        strcmp(job->scene.sources[0].name, job->scene.sources[1].name) == 0)
        return ml_fail(err, ML_USAGE, "name two views, as in --from left,right");
    if (ml_is_file(description))
        return ml_fail(err, ML_CONFLICT, "%s: there is a scene here already; use another folder",
                       description);
    for (int i = 0; i < 2; i++) {
        const ml_source_view *source = &job->scene.sources[i];
        job->colour[i] = ml_format("rectified-%c%s.png", 'a' + i, number);
        if (source->depth.path) job->depth[i] = ml_format("rectified-%c%s.pfm", 'a' + i, number);
    }
    return ML_OK;
}

static ml_status describe(const rectification *job, const char *path, cJSON *rows, ml_error *err)
{
    cJSON *scene = cJSON_CreateObject();

    cJSON_AddStringToObject(cJSON_AddObjectToObject(scene, "depth"), "encoding", "metric");
    cJSON *views = cJSON_AddObjectToObject(scene, "views");
    for (int i = 0; i < 2; i++) {
        cJSON *view = cJSON_AddObjectToObject(views, job->scene.sources[i].name);
        cJSON_AddStringToObject(view, "color", job->colour[i]);
        if (job->depth[i]) cJSON_AddStringToObject(view, "depth", job->depth[i]);
        ml_camera_to_json(&job->cameras[i], view);
        cJSON *row = cJSON_Duplicate(view, true);
        cJSON_AddStringToObject(row, "name", job->scene.sources[i].name);
        cJSON_AddItemToArray(rows, row);
    }
    const ml_status status = ml_json_write(path, scene, err);
    cJSON_Delete(scene);
    return status;
}

ml_status ml_rectify(const ml_scene_request *request, const char *folder,
                     void (*on_progress)(size_t done, size_t total), cJSON *result, ml_error *err)
{
    rectification job = { .folder = folder };
    ml_scene_request pair = *request;
    cJSON *rows = cJSON_AddArrayToObject(result, "views");
    char *description = ml_format("%s/scene.json", folder);

    pair.depth_optional = true;
    ml_status status =
        ml_scene_open(&pair, &job.scene, cJSON_AddArrayToObject(result, "notes"), err);
    if (status == ML_OK) status = name_files(&job, description, err);
    if (status == ML_OK) status = ml_scene_check_frames(&job.scene, err);
    for (int number = 0; status == ML_OK && number < job.scene.frame_count; number++) {
        status = write_frame(&job, number, err);
        if (on_progress) on_progress((size_t)number + 1, (size_t)job.scene.frame_count);
    }
    if (status == ML_OK) status = describe(&job, description, rows, err);
    for (int i = 0; i < 2; i++) {
        free(job.colour[i]);
        free(job.depth[i]);
    }
    free(description);
    ml_scene_free(&job.scene);
    return status;
}
