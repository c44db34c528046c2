#include "src/synth/inpaint.h"

#include <math.h>
#include <stdlib.h>

#include "lib/buffer.h"
#include "lib/picture/formats.h"
#include "src/synth/mask.h"
#include "src/synth/warp/depth.h"

typedef struct {
    const ml_inpaint_request *request;
    const ml_filler *filler;
    void *params;
    ml_picture picture;
    ml_plane holes;
    ml_map depth;
    cJSON *notes;
} inpainting;

static ml_status fail_without_depth(const char *name, ml_error *err)
{
    ml_buffer others = { 0 };

    for (const ml_filler *const *filler = ml_fillers; *filler; filler++)
        if ((*filler)->depth != ML_NEEDS_DEPTH && !(*filler)->needs_warp &&
            *filler != &ml_filler_none)
            ml_buffer_printf(&others, "%s%s", others.size ? ", " : "", (*filler)->config.name);
    ml_error_set(err, "the filler %s needs depth; give --depth FILE, or --fill one of %s", name,
                 others.data);
    ml_buffer_free(&others);
    return ML_USAGE;
}

static ml_status choose_filler(inpainting *job, ml_error *err)
{
    const ml_inpaint_request *request = job->request;

    ML_TRY(
        ml_filler_find(request->filler ? request->filler : ML_DEFAULT_FILLER, &job->filler, err));
    const ml_configurable *config = &job->filler->config;
    if (job->filler->needs_warp)
        return ml_fail(err, ML_USAGE, "the filler %s works only within `moslab synth`",
                       config->name);
    if (job->filler->depth == ML_NEEDS_DEPTH && !request->depth)
        return fail_without_depth(config->name, err);
    if (job->filler->depth == ML_IGNORES_DEPTH && request->depth)
        ml_json_add_note(job->notes, "depth_unused", "the filler %s makes no use of depth",
                         config->name);
    return ml_settings_resolve(&config, 1, request->assignments, &job->params, err);
}

static ml_status check_output(const ml_inpaint_request *request, ml_error *err)
{
    const char *inputs[] = { request->picture, request->mask, request->depth };

    if (!ml_path_has_extension(request->output, ".png"))
        return ml_fail(err, ML_USAGE, "%s: pictures are written as PNG; end the name in .png",
                       request->output);
    for (size_t i = 0; i < sizeof inputs / sizeof *inputs; i++)
        if (inputs[i] && ml_is_same_file(inputs[i], request->output))
            return ml_fail(err, ML_USAGE, "%s: this would overwrite an input", request->output);
    return ML_OK;
}

static ml_status check_size(const inpainting *job, const char *path, int width, int height,
                            ml_error *err)
{
    const ml_plane *picture = job->picture.planes;

    if (width == picture->width && height == picture->height) return ML_OK;
    return ml_fail(err, ML_INVALID, "%s is %dx%d, but %s is %dx%d; they must have one size", path,
                   width, height, job->request->picture, picture->width, picture->height);
}

static ml_status load_mask(inpainting *job, ml_error *err)
{
    const char *path = job->request->mask;

    ML_TRY(ml_mask_load(path, "holes", &job->holes, job->notes, err));
    ML_TRY(check_size(job, path, job->holes.width, job->holes.height, err));
    if (ml_mask_count(&job->holes) < ml_area(job->holes.width, job->holes.height)) return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "%s: the mask covers everything, so there is nothing to fill from; it must be "
                   "black where the picture is known",
                   path);
}

/* Depth under the mask that is nearer than both ends of its run is that of what is being removed,
 * not of what lies behind it. */
static void forget_foreground(ml_map *depth, const uint8_t *holes)
{
    const float rounding = 0.999F;

    for (int y = 0; y < depth->height; y++) {
        const uint8_t *hole = holes + ml_index(depth->width, 0, y);
        float *z = depth->values + ml_index(depth->width, 0, y);
        for (int start = 1, end; start < depth->width; start = end + 1) {
            for (end = start; end < depth->width && hole[end];)
                end++;
            if (hole[start - 1] || end == depth->width) continue;
            for (int x = start; x < end; x++)
                if (z[x] < rounding * fminf(z[start - 1], z[end])) z[x] = 0;
        }
    }
}

static ml_status load_depth(inpainting *job, ml_error *err)
{
    const char *path = job->request->depth;
    const uint8_t *holes = job->holes.samples;
    ml_map *depth = &job->depth;
    size_t known = 0;
    unsigned peak;

    ML_TRY(ml_map_load(path, depth, &peak, err));
    ML_TRY(check_size(job, path, depth->width, depth->height, err));
    for (size_t at = 0; at < ml_area(depth->width, depth->height); at++) {
        const float value = depth->values[at];
        if (peak) /* Any distance serves whose inverse grows evenly with the code. */
            depth->values[at] = value == 0 && holes[at] ? 0 : 1 / (1 + value / (float)peak);
        else if (!isnormal(value) || value < 0)
            depth->values[at] = 0;
        known += depth->values[at] > 0;
    }
    if (!known)
        return ml_fail(err, ML_INVALID,
                       "%s: no depth is known; a PFM file must hold distances above 0", path);
    forget_foreground(depth, holes);
    ml_depth_fill_behind(depth, &(ml_reprojection){ .offset.x = 1 });
    return ML_OK;
}

static ml_status run(inpainting *job, cJSON *result, ml_error *err)
{
    const ml_inpaint_request *request = job->request;
    const ml_fill_job fill = { .picture = &job->picture,
                               .holes = &job->holes,
                               .depth = request->depth ? &job->depth : NULL,
                               .seed = request->seed,
                               .on_progress = request->on_progress,
                               .notes = job->notes };

    ML_TRY(choose_filler(job, err));
    ML_TRY(check_output(request, err));
    ML_TRY(ml_picture_load(request->picture, &job->picture, err));
    if (job->picture.remark)
        ml_json_add_note(job->notes, "converted", "%s: %s", request->picture, job->picture.remark);
    ml_picture_widen(&job->picture);
    ML_TRY(load_mask(job, err));
    if (request->depth) ML_TRY(load_depth(job, err));
    ML_TRY(ml_fill(job->filler, job->params, &fill, err));

    const double holes = (double)ml_mask_count(&job->holes);
    if (holes == 0)
        ml_json_add_note(job->notes, "empty_mask",
                         "%s: the mask is all black, so nothing was filled", request->mask);
    cJSON_AddStringToObject(result, "output", request->output);
    cJSON_AddStringToObject(result, "fill", job->filler->config.name);
    cJSON_AddNumberToObject(result, "hole_fraction",
                            holes / (double)ml_area(job->holes.width, job->holes.height));
    ml_settings_record(&job->filler->config, job->params,
                       cJSON_AddObjectToObject(result, "settings"));
    return ml_picture_save(request->output, &job->picture, err);
}

ml_status ml_inpaint(const ml_inpaint_request *request, cJSON *result, ml_error *err)
{
    inpainting job = { .request = request, .notes = cJSON_CreateArray() };
    const ml_status status = run(&job, result, err);

    cJSON_AddItemToObject(result, "notes", job.notes);
    free(job.params);
    ml_picture_free(&job.picture);
    ml_plane_free(&job.holes);
    ml_map_free(&job.depth);
    return status;
}
