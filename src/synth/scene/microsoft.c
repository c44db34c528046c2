/* Microsoft Research 3D video (Zitnick et al. 2004): rows count from the bottom, and depth is the
 * world's z. */
#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/picture/formats.h"
#include "lib/text.h"
#include "src/synth/scene/formats.h"

#define CALIBRATION "calibParams"

static int is_calibration(const struct dirent *entry)
{
    const char *extension = strrchr(entry->d_name, '.');
    return strncasecmp(entry->d_name, CALIBRATION, strlen(CALIBRATION)) == 0 && extension &&
           strcasecmp(extension, ".txt") == 0;
}

char *ml_microsoft_calibration(const char *folder)
{
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, is_calibration, alphasort);
    char *path = count > 0 ? ml_format("%s/%s", folder, entries[0]->d_name) : NULL;

    for (int i = 0; i < count; i++)
        free(entries[i]);
    free(entries);
    return path;
}

/* No file holds the range, but the calibration file bears the name of its sequence. */
static ml_status choose_range(const ml_scene_request *request, const char *path,
                              ml_depth_coding *coding, cJSON *notes, ml_error *err)
{
    static const struct {
        const char *file;
        double near, far;
    } published[] = { { CALIBRATION "-breakdancers.txt", 44, 120 },
                      { CALIBRATION "-ballet.txt", 42, 130 } };

    *coding = (ml_depth_coding){ .encoding = ML_DEPTH_INVERSE, .of_world = true };
    if (request->near) return ML_OK;
    for (size_t i = 0; i < ML_COUNT(published); i++) {
        if (strcasecmp(strrchr(path, '/') + 1, published[i].file) != 0) continue;
        coding->near = published[i].near;
        coding->far = published[i].far;
        ml_json_add_note(notes, "depth_range", "using --depth-range %g,%g, which goes with %s",
                         coding->near, coding->far, published[i].file);
        return ML_OK;
    }
    return ml_fail(err, ML_USAGE,
                   "%s: such a file does not state the range of depth; give --depth-range NEAR,FAR",
                   path);
}

/* "3" or "cam3". */
static ml_status camera_number(const char *name, int *number, ml_error *err)
{
    int64_t value;

    if (!ml_text_whole(name + (strncasecmp(name, "cam", 3) == 0 ? 3 : 0), 0, 9999, &value))
        return ml_fail(err, ML_USAGE, "\"%s\" is no camera of this scene; give one such as cam1",
                       name);
    *number = (int)value;
    return ML_OK;
}

/* The files lie side by side, or in a folder for each camera. */
static ml_status find_track(const char *folder, const char *kind, int camera, ml_track *track,
                            ml_error *err)
{
    static const char *const extensions[] = { "png", "bmp", "jpg", "jpeg" };
    char *places[] = { ml_strdup(folder), ml_format("%s/cam%d", folder, camera) };

    for (size_t i = 0; i < 2 * ML_COUNT(extensions) && !track->path; i++) {
        char *pattern =
            ml_format("%s/%s-cam%d-f%%03d.%s", places[i % 2], kind, camera, extensions[i / 2]);
        if (ml_path_frames_end(pattern))
            track->path = pattern;
        else
            free(pattern);
    }
    free(places[0]);
    free(places[1]);
    if (track->path) return ML_OK;
    return ml_fail(err, ML_NOT_FOUND, "%s: there is no %s-cam%d-f000 picture, here or in cam%d/",
                   folder, kind, camera, camera);
}

static ml_status height_of(const ml_track *track, int *height, ml_error *err)
{
    char *path = ml_path_of_frame(track->path, ml_path_frames_end(track->path) - 1);
    ml_picture picture = { 0 };
    ml_status status = ml_picture_load(path, &picture, err);

    *height = picture.planes->height;
    ml_picture_free(&picture);
    free(path);
    return status;
}

/* Mirrors the y axis of the picture, the camera and the world, which leaves z as it is. */
static ml_status read_camera(const char *path, const char *name, int height, ml_camera *camera,
                             ml_error *err)
{
    const ml_matrix mirror = { { { 1, 0, 0 }, { 0, -1, 0 }, { 0, 0, 1 } } };
    const ml_matrix from_top = { { { 1, 0, 0 }, { 0, -1, height - 1 }, { 0, 0, 1 } } };
    char text[ML_NUMBER_SIZE];
    int number;

    ML_TRY(camera_number(name, &number, err));
    ml_text_of_number(number, text);
    ML_TRY(ml_camera_from_list(path, text, camera, err));
    camera->K = ml_multiply(ml_multiply(from_top, camera->K), mirror);
    camera->R = ml_multiply(ml_multiply(mirror, camera->R), mirror);
    camera->t = ml_apply(&mirror, camera->t);
    return ML_OK;
}

ml_status ml_scene_read_microsoft(const ml_scene_request *request, const char *path,
                                  ml_scene *scene, cJSON *notes, ml_error *err)
{
    ml_depth_coding coding;
    int number, height = 0;

    ML_TRY(choose_range(request, path, &coding, notes, err));
    for (int i = 0; i < scene->source_count; i++) {
        ml_source_view *source = &scene->sources[i];
        ML_TRY(camera_number(source->name, &number, err));
        ML_TRY(find_track(request->path, "color", number, &source->colour, err));
        const ml_status depth = find_track(request->path, "depth", number, &source->depth, err);
        if (!request->depth_optional) ML_TRY(depth);
        if (i == 0) ML_TRY(height_of(&source->colour, &height, err));
        ML_TRY(read_camera(path, source->name, height, &source->camera, err));
        source->coding = coding;
    }
    return read_camera(path, request->to, height, &scene->target, err);
}
