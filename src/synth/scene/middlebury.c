/* Middlebury stereo folders: rectified views on a line, and disparity between two of them. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/picture/formats.h"
#include "lib/text.h"
#include "src/synth/scene/formats.h"

/* In the sets of 2003 to 2006, disparity is the shift over this many views. */
enum { VIEWS_A_DISPARITY = 4 };

/* Of the sets of 2005 and 2006: pixels at full size, and millimetres over four views. */
enum { FOCAL_LENGTH = 3740, BASELINE = 160 };

/* Lengths in the picture are in pixels. */
typedef struct {
    double focal, centre_x, centre_y; /* of view 0 */
    double baseline, offset; /* of position and principal point, between the views of a map */
    double views;            /* how many numbers lie between those views */
    double scale;
} camera_row;

/* "3", "view3" or "im3"; a target may lie between views. */
static ml_status view_number(const char *name, double *number, ml_error *err)
{
    size_t prefix = strncasecmp(name, "view", 4) == 0 ? 4 : strncasecmp(name, "im", 2) == 0 ? 2 : 0;
    if (ml_text_number(name + prefix, number) && fabs(*number) < 1000) return ML_OK;
    return ml_fail(err, ML_USAGE, "\"%s\" is not a Middlebury view; give a number such as 1", name);
}

/* `suffixes` is NULL-ended. */
static char *existing(const char *folder, const char *prefix, double view,
                      const char *const *suffixes)
{
    for (; *suffixes; suffixes++) {
        char *path = ml_format("%s/%s%g%s", folder, prefix, view, *suffixes);
        if (ml_is_file(path)) return path;
        free(path);
    }
    return NULL;
}

static ml_status find_files(const ml_scene_request *request, ml_source_view *source, ml_error *err)
{
    static const char *const pictures[] = { ".png", ".ppm", ".pgm", NULL };
    static const char *const maps[] = { "GT.pfm", ".pfm", ".png", ".pgm", NULL };
    const char *folder = request->path;
    double view;

    ML_TRY(view_number(source->name, &view, err));
    if (!(source->colour.path = existing(folder, "view", view, pictures)) &&
        !(source->colour.path = existing(folder, "im", view, pictures)))
        return ml_fail(err, ML_NOT_FOUND, "%s: there is no view%g.png, im%g.png or scene.json here",
                       folder, view, view);
    if ((source->depth.path = existing(folder, "disp", view, maps)) || request->depth_optional)
        return ML_OK;
    return ml_fail(err, ML_NOT_FOUND,
                   "%s: there is no disp%g.png or disp%g.pfm; --from needs a view with disparity",
                   folder, view, view);
}

/* No file states the scale, but each published resolution has a height of its own. */
static ml_status scale_by_height(const char *path, int width, int height, double *scale,
                                 cJSON *notes, ml_error *err)
{
    static const struct {
        int height, scale;
        const char *size;
    } published[] = { { 1110, 1, "2005/2006 full" }, { 555, 2, "2005/2006 half" },
                      { 370, 3, "2005/2006 third" }, { 1500, 1, "2003 full" },
                      { 750, 2, "2003 half" },       { 375, 4, "2003 quarter" } };

    for (size_t i = 0; i < ML_COUNT(published); i++) {
        if (published[i].height != height) continue;
        *scale = published[i].scale;
        ml_json_add_note(notes, "disparity_scale",
                         "using --disparity-scale %d, as %dx%d is Middlebury's %s size",
                         published[i].scale, width, height, published[i].size);
        return ML_OK;
    }
    return ml_fail(err, ML_USAGE,
                   "%s: %dx%d is none of Middlebury's sizes, so the scale of the disparity map is "
                   "unknown; give --disparity-scale, in grey levels a pixel",
                   path, width, height);
}

/* How far the pictures were cropped against each other, at full size; 0 if no file says. */
static ml_status read_least_disparity(const char *folder, double *least, ml_error *err)
{
    char *path = ml_format("%s/dmin.txt", folder);
    ml_buffer text = { 0 };
    ml_status status = ml_is_file(path) ? ml_text_read(path, ML_MIB, &text, NULL, err) : ML_OK;

    *least = 0;
    if (text.data &&
        !(ml_text_number(ml_text_trim(text.data), least) && *least >= 0 && *least <= ML_MAX_SIDE))
        status = ml_fail(err, ML_INVALID, "%s: it must hold one number, such as 200", path);
    ml_buffer_free(&text);
    free(path);
    return status;
}

static ml_status describe_2003_to_2006(const ml_scene_request *request,
                                       const ml_source_view *source, camera_row *row, cJSON *notes,
                                       ml_error *err)
{
    const char *path = source->depth.path ? source->depth.path : source->colour.path;
    double scale = request->disparity_scale, least;
    ml_picture picture = { 0 };

    ML_TRY(ml_picture_load(path, &picture, err));
    const int width = picture.planes->width, height = picture.planes->height;
    const double reduction = (double)height / 1110;
    ml_picture_free(&picture);
    if (!scale) ML_TRY(scale_by_height(path, width, height, &scale, notes, err));
    ML_TRY(read_least_disparity(request->path, &least, err));
    *row = (camera_row){ .focal = FOCAL_LENGTH * reduction,
                         .centre_x = (width - 1) / 2.0 - least * reduction * 3 / VIEWS_A_DISPARITY,
                         .centre_y = (height - 1) / 2.0,
                         .baseline = BASELINE,
                         .offset = least * reduction,
                         .views = VIEWS_A_DISPARITY,
                         .scale = scale };
    return ML_OK;
}

/* Number `index` of a key=value line, counted from 0; NaN if there is none. */
static double calibration_value(const char *text, const char *key, int index)
{
    for (const char *line = text; line; line = strchr(line, '\n')) {
        line += strspn(line, " \t\n");
        if (strncasecmp(line, key, strlen(key)) != 0) continue;
        const char *value = line + strlen(key);
        double number = NAN;
        value += strspn(value, " \t");
        if (*value != '=') continue;
        for (char *end; index >= 0; index--, value = end) {
            value += strspn(value, "=[; \t");
            number = strtod(value, &end);
            if (end == value || *value == '\n' || *end == ',') return NAN;
        }
        return number;
    }
    return NAN;
}

static ml_status describe_2014(const ml_scene_request *request, const char *path, camera_row *row,
                               ml_error *err)
{
    ml_buffer text = { 0 };

    ML_TRY(ml_text_read(path, ML_MIB, &text, NULL, err));
    *row = (camera_row){ .focal = calibration_value(text.data, "cam0", 0),
                         .centre_x = calibration_value(text.data, "cam0", 2),
                         .centre_y = calibration_value(text.data, "cam0", 5),
                         .baseline = calibration_value(text.data, "baseline", 0),
                         .offset = calibration_value(text.data, "doffs", 0),
                         .views = 1,
                         .scale = request->disparity_scale ? request->disparity_scale : 1 };
    ml_buffer_free(&text);
    if (row->focal > 0 && row->baseline > 0 &&
        isfinite(row->focal * row->baseline + row->offset + row->centre_x + row->centre_y))
        return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "%s: needs lines cam0=[f 0 cx; 0 f cy; 0 0 1], doffs= and baseline=, each with "
                   "its numbers",
                   path);
}

static ml_status place_camera(const camera_row *row, const char *name, ml_camera *camera,
                              ml_error *err)
{
    double view;

    ML_TRY(view_number(name, &view, err));
    const double along = view / row->views;
    *camera = (ml_camera){ .K = { { { row->focal, 0, row->centre_x + along * row->offset },
                                    { 0, row->focal, row->centre_y },
                                    { 0, 0, 1 } } },
                           .R = ML_IDENTITY,
                           .t = { -along * row->baseline, 0, 0 } };
    return ML_OK;
}

ml_status ml_scene_read_middlebury(const ml_scene_request *request, const char *path,
                                   ml_scene *scene, cJSON *notes, ml_error *err)
{
    const ml_source_view *first = scene->sources;
    camera_row row = { 0 };

    for (int i = 0; i < scene->source_count; i++)
        ML_TRY(find_files(request, &scene->sources[i], err));
    char *calibration = ml_format("%s/calib.txt", path);
    const bool is_2014 = first->depth.path ? ml_path_has_extension(first->depth.path, ".pfm")
                                           : ml_is_file(calibration);
    const ml_status status = is_2014 ? describe_2014(request, calibration, &row, err)
                                     : describe_2003_to_2006(request, first, &row, notes, err);
    free(calibration);
    ML_TRY(status);
    for (int i = 0; i < scene->source_count; i++) {
        ML_TRY(place_camera(&row, scene->sources[i].name, &scene->sources[i].camera, err));
        scene->sources[i].coding = (ml_depth_coding){ .encoding = ML_DEPTH_DISPARITY,
                                                      .numerator = row.focal * row.baseline,
                                                      .scale = row.scale,
                                                      .offset = row.offset };
    }
    return place_camera(&row, request->to, &scene->target, err);
}
