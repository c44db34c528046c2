/* The .cfg file of MPEG's view synthesis reference software, with its camera file and raw YUV. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/text.h"
#include "src/synth/scene/formats.h"

typedef struct {
    const char *path;
    cJSON *values; /* by key, in lower case */
} configuration;

static const char *const sides[] = { "Left", "Right" };

static char *unquoted(char *value)
{
    const size_t length = strlen(value);

    if (length < 2 || *value != '"' || value[length - 1] != '"') return value;
    value[length - 1] = '\0';
    return value + 1;
}

static ml_status parse(char *text, configuration *cfg, ml_error *err)
{
    enum { MOST_KEYS = 1000 };
    ml_status status = ML_OK;
    int keys = 0;
    char *line;

    for (int number = 1; status == ML_OK && (line = strsep(&text, "\n")); number++) {
        line[strcspn(line, "#")] = '\0';
        line = ml_text_trim(line);
        const char *word = strsep(&line, " \t");
        if (!line) continue;
        if (++keys > MOST_KEYS)
            return ml_fail(err, ML_INVALID, "%s: more than the limit of %d settings", cfg->path,
                           MOST_KEYS);
        char *key = ml_text_folded(word);
        const char *value = unquoted(ml_text_trim(line));
        const char *earlier = ml_json_string(cfg->values, key);
        if (!earlier)
            cJSON_AddStringToObject(cfg->values, key, value);
        else if (strcmp(earlier, value) != 0)
            status = ml_fail(err, ML_INVALID, "%s: line %d: %s is given twice; keep one", cfg->path,
                             number, word);
        free(key);
    }
    return status;
}

/* The key is `side` and `rest` together. */
static const char *value_of(const configuration *cfg, const char *side, const char *rest)
{
    char *key = ml_format("%s%s", side, rest);
    const cJSON *item = cJSON_GetObjectItem(cfg->values, key); /* ignores letter case */

    free(key);
    return cJSON_GetStringValue(item);
}

static ml_status need(const configuration *cfg, const char *side, const char *rest,
                      const char **value, ml_error *err)
{
    if ((*value = value_of(cfg, side, rest))) return ML_OK;
    return ml_fail(err, ML_INVALID, "%s: it needs a line %s%s", cfg->path, side, rest);
}

static ml_status need_number(const configuration *cfg, const char *side, const char *rest,
                             double *number, ml_error *err)
{
    const char *text;

    ML_TRY(need(cfg, side, rest, &text, err));
    if (ml_text_number(text, number)) return ML_OK;
    return ml_fail(err, ML_INVALID, "%s: %s%s is \"%s\"; give a number, with a decimal point",
                   cfg->path, side, rest, text);
}

/* Leaves *number as it is if the key is not there and not `required`. */
static ml_status read_whole(const configuration *cfg, const char *key, bool required, int min,
                            int max, int *number, ml_error *err)
{
    const char *text;
    int64_t value;

    if (!required && !value_of(cfg, "", key)) return ML_OK;
    ML_TRY(need(cfg, "", key, &text, err));
    if (!ml_text_whole(text, min, max, &value))
        return ml_fail(err, ML_INVALID, "%s: %s is \"%s\"; give a whole number from %d to %d",
                       cfg->path, key, text, min, max);
    *number = (int)value;
    return ML_OK;
}

/* A path from another machine leads nowhere, so its last part is also tried beside the .cfg. */
static ml_status need_file(const configuration *cfg, const char *side, const char *rest,
                           char **path, cJSON *notes, ml_error *err)
{
    const char *value;

    ML_TRY(need(cfg, side, rest, &value, err));
    *path = ml_path_beside(cfg->path, value);
    if (ml_is_file(*path)) return ML_OK;
    const char *name = value + strlen(value);
    while (name > value && !strchr("/\\", name[-1]))
        name--;
    char *beside = ml_path_beside(cfg->path, name);
    if (ml_is_file(beside)) {
        ml_json_add_note(notes, "path", "there is no %s; using %s", value, beside);
        free(*path);
        *path = beside;
    } else {
        free(beside);
    }
    return ML_OK;
}

/* `name` is one of the camera file, or left, right or virtual. */
static ml_status read_camera(const configuration *cfg, const char *file, const char *name,
                             ml_camera *camera, ml_error *err)
{
    if (ml_text_is_one_of(name, "left|right|virtual"))
        ML_TRY(need(cfg, name, "CameraName", &name, err));
    ML_TRY(ml_camera_from_list(file, name, camera, err));
    camera->t = ml_scale(ml_apply(&camera->R, camera->t), -1); /* the file has the position */
    return ML_OK;
}

static ml_status find_side(const configuration *cfg, const char *name, const char **side,
                           ml_error *err)
{
    for (size_t i = 0; i < ML_COUNT(sides); i++) {
        const char *camera = value_of(cfg, sides[i], "CameraName");
        *side = sides[i];
        if (strcasecmp(name, sides[i]) == 0 || (camera && strcmp(name, camera) == 0)) return ML_OK;
    }
    return ml_fail(err, ML_USAGE,
                   "%s: view \"%s\" has no pictures; --from takes left, right or their cameras' "
                   "names",
                   cfg->path, name);
}

static ml_status read_coding(const configuration *cfg, const char *side, ml_depth_coding *coding,
                             ml_error *err)
{
    int type = 0;

    *coding = (ml_depth_coding){ .encoding = ML_DEPTH_INVERSE };
    ML_TRY(read_whole(cfg, "DepthType", true, 0, 1, &type, err));
    ML_TRY(need_number(cfg, side, "NearestDepthValue", &coding->near, err));
    ML_TRY(need_number(cfg, side, "FarthestDepthValue", &coding->far, err));
    if (!(coding->near * coding->far > 0) || coding->near == coding->far)
        return ml_fail(err, ML_INVALID,
                       "%s: %sNearestDepthValue and %sFarthestDepthValue must differ, and have one "
                       "sign",
                       cfg->path, side, side);
    coding->of_world = type == 1;
    if (coding->of_world) return ML_OK;
    /* Rigs that look down the world's -z axis write distances as negative. */
    coding->near = fabs(coding->near);
    coding->far = fabs(coding->far);
    return ML_OK;
}

static ml_status read_source(const ml_scene_request *request, const configuration *cfg,
                             const char *cameras, ml_source_view *source, cJSON *notes,
                             ml_error *err)
{
    ml_reading *reading = &source->colour.reading;
    const char *side;

    ML_TRY(find_side(cfg, source->name, &side, err));
    ML_TRY(read_camera(cfg, cameras, side, &source->camera, err));
    ML_TRY(read_whole(cfg, "SourceWidth", true, 1, ML_MAX_SIDE, &reading->width, err));
    ML_TRY(read_whole(cfg, "SourceHeight", true, 1, ML_MAX_SIDE, &reading->height, err));
    ML_TRY(ml_check_picture_size(reading->width, reading->height, err));
    source->depth.reading = *reading;
    source->depth.reading.pixel_format = request->depth_format;
    reading->pixel_format = request->pixel_format;
    ML_TRY(need_file(cfg, side, "ViewImageName", &source->colour.path, notes, err));
    if (request->depth_optional && !value_of(cfg, side, "DepthMapName")) return ML_OK;
    ML_TRY(need_file(cfg, side, "DepthMapName", &source->depth.path, notes, err));
    return read_coding(cfg, side, &source->coding, err);
}

static ml_status read_views(const ml_scene_request *request, const configuration *cfg,
                            const char *cameras, ml_scene *scene, cJSON *notes, ml_error *err)
{
    const char *output = value_of(cfg, "", "OutputVirtualViewImageName");

    for (size_t i = 0; i < ML_COUNT(sides) && !request->from; i++)
        if (value_of(cfg, sides[i], "ViewImageName"))
            scene->sources[scene->source_count++].name = ml_strdup(sides[i]);
    if (!scene->source_count)
        return ml_fail(err, ML_INVALID, "%s: it needs a line LeftViewImageName", cfg->path);
    for (int i = 0; i < scene->source_count; i++)
        ML_TRY(read_source(request, cfg, cameras, &scene->sources[i], notes, err));
    if (output) scene->output = ml_path_beside(cfg->path, output);
    ML_TRY(read_whole(cfg, "StartFrame", false, 0, 1 << 24, &scene->first_frame, err));
    ML_TRY(read_whole(cfg, "TotalNumberOfFrames", false, 1, 1 << 24, &scene->frame_count, err));
    return read_camera(cfg, cameras, request->to ? request->to : "Virtual", &scene->target, err);
}

ml_status ml_scene_read_vsrs(const ml_scene_request *request, const char *path, ml_scene *scene,
                             cJSON *notes, ml_error *err)
{
    ml_buffer text = { 0 };
    char *cameras = NULL;

    ML_TRY(ml_text_read(path, ML_MIB, &text, notes, err));
    configuration cfg = { path, cJSON_CreateObject() };
    ml_status status = parse(text.data, &cfg, err);
    if (status == ML_OK) status = need_file(&cfg, "", "CameraParameterFile", &cameras, notes, err);
    if (status == ML_OK) status = read_views(request, &cfg, cameras, scene, notes, err);
    free(cameras);
    cJSON_Delete(cfg.values);
    ml_buffer_free(&text);
    return status;
}
