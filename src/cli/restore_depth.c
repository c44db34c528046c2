#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/picture/formats.h"
#include "lib/picture/frame.h"
#include "lib/text.h"
#include "src/cli/output.h"
#include "src/synth/restore/restore.h"

typedef struct {
    const char *path, *mask_path, *output;
    double noise; /* NaN until it is known */
    void *params;
    ml_map depth;  /* NaN where missing */
    unsigned peak; /* 0 for PFM */
    ml_plane mask;
} restoration;

static bool ends_in(const char *path, const char *extension)
{
    const char *last = strrchr(path, '.');
    return last && strcasecmp(last, extension) == 0;
}

static ml_status read_options(const ml_args *args, restoration *job, ml_error *err)
{
    const char *noise = ml_args_text(args, "--noise", NULL);
    const ml_configurable *owner = &ml_restore_config;

    if (noise && !(ml_text_number(noise, &job->noise) && job->noise >= 0 && job->noise <= 1e30))
        return ml_fail(err, ML_USAGE, "--noise %s: give a number from 0 up, in the map's units",
                       noise);
    if (!ends_in(job->output, ".png") && !ends_in(job->output, ".pfm"))
        return ml_fail(err, ML_USAGE, "%s: end the name in .png or .pfm", job->output);
    if (ml_is_same_file(job->output, job->path) ||
        (job->mask_path && ml_is_same_file(job->output, job->mask_path)))
        return ml_fail(err, ML_USAGE, "%s: this would overwrite an input", job->output);
    return ml_settings_resolve(&owner, 1, args->assignments, &job->params, err);
}

static ml_status load_mask(restoration *job, cJSON *notes, ml_error *err)
{
    ml_frame frame = { 0 };
    bool lifted;

    ML_TRY(ml_picture_load(job->mask_path, &frame.picture, err));
    if (frame.picture.lossy)
        ml_json_add_note(notes, "lossy_mask",
                         "%s: any noise from compression counts as missing; a mask should be "
                         "lossless",
                         job->mask_path);
    job->mask = ml_frame_as_mask(&frame, &lifted);
    ml_frame_free(&frame);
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
    if (ends_in(job->output, ".pfm")) return ml_map_save(job->output, restored, err);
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
    if (!job->peak && !ends_in(job->output, ".pfm"))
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

static ml_status restore_depth(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = { { .key = "output" },
                                         { .key = "missing_fraction", .decimals = 4 },
                                         { .key = "noise", .decimals = 4 },
                                         { .key = "noise_estimated" },
                                         { 0 } };
    restoration job = { .path = args->operands[0],
                        .mask_path = ml_args_text(args, "--mask", NULL),
                        .output = ml_args_text(args, "--output", NULL),
                        .noise = NAN };
    cJSON *result = cJSON_CreateObject();
    ml_status status = read_options(args, &job, err);

    if (status == ML_OK) status = restore(&job, result, err);
    if (status == ML_OK) ml_print_row(args, result, result, columns);
    cJSON_Delete(result);
    ml_plane_free(&job.mask);
    ml_map_free(&job.depth);
    free(job.params);
    return status;
}

static void describe_settings(ml_buffer *out)
{
    ml_buffer_puts(out, "\nDEPTH is a grey picture of 8 or 16 bits, or PFM.\n\nSettings, with "
                        "defaults:\n");
    ml_settings_describe(&ml_restore_config, out);
}

static const ml_option options[] = {
    { .name = "--output",
      .alias = "-o",
      .value = "OUT",
      .help = "a PNG file of the input's depth, or a PFM file",
      .required = true },
    { .name = "--mask",
      .value = "MISSING",
      .help = "white where depth is missing; without it, zero is missing" },
    { .name = "--noise",
      .value = "SIGMA",
      .help = "the noise's deviation in the map's units; estimated by default" },
    { .name = "--set", .value = "NAME.KEY=VALUE", .help = "change a setting; may be repeated" },
    { 0 },
};

const ml_command ml_restore_commands[] = {
    { .name = "restore-depth",
      ML_ONE_OPERAND("DEPTH"),
      .summary = "Fill and denoise a sparsely sampled depth map",
      .options = options,
      .more_help = describe_settings,
      .run = restore_depth },
    { 0 },
};
