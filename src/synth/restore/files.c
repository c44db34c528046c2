#include "src/synth/restore/files.h"

#include <math.h>
#include <stdlib.h>

#include "lib/picture/formats.h"
#include "src/synth/mask.h"
#include "src/synth/restore/restore.h"

typedef struct {
    const char *path, *mask_path, *output;
    double noise; /* NaN until it is known */
    void *params;
    ml_map depth;  /* NaN where missing */
    unsigned peak; /* 0 for PFM */
    ml_plane mask;
} restoration;

static ml_status check_output(const restoration *job, ml_error *err)
{
    if (!ml_path_has_extension(job->output, ".png") && !ml_path_has_extension(job->output, ".pfm"))
        return ml_fail(err, ML_USAGE, "%s: end the name in .png or .pfm", job->output);
    if (ml_is_same_file(job->output, job->path) ||
        (job->mask_path && ml_is_same_file(job->output, job->mask_path)))
        return ml_fail(err, ML_USAGE, "%s: this would overwrite an input", job->output);
    return ML_OK;
}

static ml_status load_mask(restoration *job, cJSON *notes, ml_error *err)
{
    ML_TRY(ml_mask_load(job->mask_path, "missing", &job->mask, notes, err));
    if (job->mask.width == job->depth.width && job->mask.height == job->depth.height) return ML_OK;
    return ml_fail(err, ML_INVALID, "%s is %dx%d, but %s is %dx%d; they must be the same size",
                   job->mask_path, job->mask.width, job->mask.height, job->path, job->depth.width,
                   job->depth.height);
}

/* Returns how many pixels are missing. */
static size_t mark_missing(restoration *job, cJSON *notes)
{
    size_t missing = 0, zeros = 0;

    for (size_t i = 0; i < ml_area(job->depth.width, job->depth.height); i++) {
        float *value = &job->depth.values[i];
        if (!isfinite(*value) || (job->mask_path ? ml_plane_get(&job->mask, i) : *value == 0))
            *value = NAN;
        missing += isnan(*value) != 0;
        zeros += *value == 0;
    }
    if (zeros > (ml_area(job->depth.width, job->depth.height) - missing) / 2)
        ml_json_add_note(notes, "zero_samples",
                         "%s: most samples that it leaves are zero; a mask is white where depth is "
                         "missing, so this one may be inverted",
                         job->mask_path);
    return missing;
}

static ml_status save(const restoration *job, const ml_map *restored, ml_error *err)
{
    if (ml_path_has_extension(job->output, ".pfm")) return ml_map_save(job->output, restored, err);
    ml_plane codes = ml_plane_new(restored->width, restored->height, job->peak > 255 ? 16 : 8);

    for (size_t i = 0; i < ml_area(codes.width, codes.height); i++)
        ml_plane_set_real(&codes, i, restored->values[i]);
    ml_status status = ml_plane_save(job->output, &codes, err);
    ml_plane_free(&codes);
    return status;
}

static ml_status restore(restoration *job, cJSON *result, ml_error *err)
{
    cJSON *notes = cJSON_AddArrayToObject(result, "notes");
    const bool estimated = isnan(job->noise);

    ML_TRY(ml_map_load(job->path, &job->depth, &job->peak, err));
    if (!job->peak && !ml_path_has_extension(job->output, ".pfm"))
        return ml_fail(err, ML_USAGE, "%s: %s holds real numbers; end the name in .pfm",
                       job->output, job->path);
    if (job->mask_path) ML_TRY(load_mask(job, notes, err));
    const size_t area = ml_area(job->depth.width, job->depth.height);
    const size_t missing = mark_missing(job, notes);
    if (missing == area)
        return ml_fail(err, ML_INVALID, "%s: every pixel is missing; %s", job->path,
                       job->mask_path ? "the mask must be black where depth is known"
                                      : "without --mask, zero means missing");
    if (estimated) job->noise = ml_estimate_depth_noise(&job->depth);
    if (isnan(job->noise))
        return ml_fail(err, ML_INVALID,
                       "%s: the samples are too few or too far apart to tell their noise; give "
                       "--noise",
                       job->path);

    cJSON_AddStringToObject(result, "output", job->output);
    cJSON_AddNumberToObject(result, "missing_fraction", (double)missing / (double)area);
    cJSON_AddNumberToObject(result, "noise", job->noise);
    cJSON_AddBoolToObject(result, "noise_estimated", estimated);
    ml_settings_record(&ml_restore_config, job->params,
                       cJSON_AddObjectToObject(result, "settings"));
    ml_map restored = ml_restore_depth(job->params, &job->depth, job->noise);
    ml_status status = save(job, &restored, err);
    ml_map_free(&restored);
    return status;
}

ml_status ml_restore_file(const ml_restore_request *request, cJSON *result, ml_error *err)
{
    const ml_configurable *owner = &ml_restore_config;
    restoration job = { .path = request->depth,
                        .mask_path = request->mask,
                        .output = request->output,
                        .noise = request->noise };
    ml_status status = check_output(&job, err);

    if (status == ML_OK)
        status = ml_settings_resolve(&owner, 1, request->assignments, &job.params, err);
    if (status == ML_OK) status = restore(&job, result, err);
    ml_plane_free(&job.mask);
    ml_map_free(&job.depth);
    free(job.params);
    return status;
}
