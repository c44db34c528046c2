#include <stdlib.h>

#include "src/cli/output.h"
#include "src/synth/inpaint.h"

static ml_status inpaint(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = {
        { .key = "output" }, { .key = "fill" }, { .key = "hole_fraction", .decimals = 4 }, { 0 }
    };
    const ml_inpaint_request request = {
        .picture = args->operands[0],
        .mask = args->operands[1],
        .depth = ml_args_text(args, "--depth", NULL),
        .output = ml_args_text(args, "--output", NULL),
        .filler = ml_args_text(args, "--fill", NULL),
        .assignments = args->assignments,
        .seed = args->seed ? *args->seed : 0,
        .on_progress = ml_print_progress,
    };
    cJSON *result = cJSON_CreateObject();
    const ml_status status = ml_inpaint(&request, result, err);

    if (status == ML_OK) ml_print_row(args, result, result, columns);
    cJSON_Delete(result);
    return status;
}

static void describe_fillers(ml_buffer *out)
{
    ml_buffer_puts(
        out, "\nMASK is not black in the holes. Fillers, and their settings with defaults:\n");
    for (const ml_filler *const *filler = ml_fillers; *filler; filler++) {
        if ((*filler)->needs_warp) continue;
        ml_buffer_printf(out, "  %-12s%s%s\n", (*filler)->config.name, (*filler)->summary,
                         (*filler)->depth == ML_NEEDS_DEPTH ? "; needs --depth" : "");
        ml_settings_describe(&(*filler)->config, out);
    }
}

static ml_status list_fillers(const ml_args *args, ml_error *err)
{
    static const char *const depth_uses[] = {
        [ML_IGNORES_DEPTH] = "unused", [ML_TAKES_DEPTH] = "optional", [ML_NEEDS_DEPTH] = "needed"
    };
    static const ml_column columns[] = { { .key = "name" },    { .key = "depth" },
                                         { .key = "inpaint" }, { .key = "temporal" },
                                         { .key = "summary" }, { 0 } };
    cJSON *result = cJSON_CreateObject(), *rows = cJSON_AddArrayToObject(result, "fillers");
    ml_buffer settings = { 0 };

    (void)err;
    cJSON_AddStringToObject(result, "default", ML_DEFAULT_FILLER);
    ml_buffer_puts(&settings, "\nSettings with their defaults, for --set:\n");
    for (const ml_filler *const *filler = ml_fillers; *filler; filler++) {
        cJSON *row = ml_json_add_row(rows);
        cJSON_AddStringToObject(row, "name", (*filler)->config.name);
        cJSON_AddStringToObject(row, "depth", depth_uses[(*filler)->depth]);
        cJSON_AddBoolToObject(row, "inpaint", !(*filler)->needs_warp);
        cJSON_AddBoolToObject(row, "temporal", (*filler)->reach != NULL);
        cJSON_AddBoolToObject(row, "for_video", (*filler)->for_video);
        cJSON_AddStringToObject(row, "summary", (*filler)->summary);
        ml_settings_list(&(*filler)->config, cJSON_AddArrayToObject(row, "settings"));
        ml_settings_describe(&(*filler)->config, &settings);
    }
    ml_print_result(args, result, rows, columns);
    if (args->format == ML_FORMAT_TEXT) ml_print_buffer(&settings);
    ml_buffer_free(&settings);
    cJSON_Delete(result);
    return ML_OK;
}

static const ml_option options[] = {
    { .name = "--output", .alias = "-o", .value = "OUT", .help = "a PNG file", .required = true },
    { .name = "--fill",
      .value = "NAME",
      .help = "how to fill the holes; default " ML_DEFAULT_FILLER },
    { .name = "--depth",
      .value = "FILE",
      .help = "a grey picture, larger nearer; or a PFM of distances" },
    { .name = "--set", .value = "NAME.KEY=VALUE", .help = "change a setting; may be repeated" },
    { 0 },
};

const ml_command ml_inpaint_commands[] = {
    { .name = "inpaint",
      .operands = "PICTURE MASK",
      .min_operands = 2,
      .max_operands = 2,
      .summary = "Fill the holes of a picture",
      .options = options,
      .more_help = describe_fillers,
      .run = inpaint },
    { .name = "fillers",
      .summary = "List the fillers, with their needs and settings",
      .run = list_fillers },
    { 0 },
};
