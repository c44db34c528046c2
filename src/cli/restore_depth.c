#include <math.h>

#include "lib/text.h"
#include "src/cli/output.h"
#include "src/synth/restore/files.h"
#include "src/synth/restore/restore.h"

static ml_status restore_depth(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = { { .key = "output" },
                                         { .key = "missing_fraction", .decimals = 4 },
                                         { .key = "noise", .decimals = 4 },
                                         { .key = "noise_estimated" },
                                         { 0 } };
    const char *noise = ml_args_text(args, "--noise", NULL);
    ml_restore_request request = { .depth = args->operands[0],
                                   .mask = ml_args_text(args, "--mask", NULL),
                                   .output = ml_args_text(args, "--output", NULL),
                                   .noise = NAN,
                                   .assignments = args->assignments };

    if (noise &&
        !(ml_text_number(noise, &request.noise) && request.noise >= 0 && request.noise <= 1e30))
        return ml_fail(err, ML_USAGE, "--noise %s: give a number from 0 up, in the map's units",
                       noise);
    cJSON *result = cJSON_CreateObject();
    const ml_status status = ml_restore_file(&request, result, err);
    if (status == ML_OK) ml_print_row(args, result, result, columns);
    cJSON_Delete(result);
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
