#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "lib/text.h"
#include "src/cli/output.h"
#include "src/synth/fill/filler.h"
#include "src/synth/rectify.h"
#include "src/synth/synth.h"
#include "src/synth/warp.h"

/* Whether the text is that many numbers, with commas between. */
static bool read_numbers(const char *text, int count, double *numbers)
{
    char *copy = ml_strdup(text), *rest = copy;
    bool valid = true;

    for (int i = 0; i < count && valid; i++)
        valid = rest && ml_text_number(ml_text_trim(strsep(&rest, ",")), &numbers[i]) &&
                fabs(numbers[i]) < 1e12;
    valid &= !rest;
    free(copy);
    return valid;
}

static ml_status read_format(const ml_args *args, const char *name, const char **format,
                             ml_error *err)
{
    ml_frame_layout layout = { 0 };

    *format = ml_args_text(args, name, NULL);
    if (!*format || ml_frame_layout_parse(*format, &layout)) return ML_OK;
    return ml_fail(err, ML_USAGE,
                   "%s %s: give a planar format such as yuv420p, yuv420p10le, gray or gray16le",
                   name, *format);
}

static ml_status read_scene_options(const ml_args *args, ml_scene_request *scene, ml_error *err)
{
    const char *move = ml_args_text(args, "--move", "0,0,0");
    const char *range = ml_args_text(args, "--depth-range", NULL);
    double shift[3], ends[2] = { 0 };

    if (!read_numbers(move, 3, shift))
        return ml_fail(err, ML_USAGE, "--move %s: give three numbers, as in 0.1,0,-0.5", move);
    if (range && !(read_numbers(range, 2, ends) && ends[0] > 1e-12 && ends[0] < ends[1]))
        return ml_fail(err, ML_USAGE, "--depth-range %s: give NEAR,FAR with 0 < NEAR < FAR", range);
    *scene = (ml_scene_request){ .path = args->operands[0],
                                 .from = ml_args_text(args, "--from", NULL),
                                 .to = ml_args_text(args, "--to", NULL),
                                 .near = ends[0],
                                 .far = ends[1],
                                 .has_move = ml_args_text(args, "--move", NULL),
                                 .move = { shift[0], shift[1], shift[2] } };
    ML_TRY(read_format(args, "--pix-fmt", &scene->pixel_format, err));
    ML_TRY(read_format(args, "--depth-pix-fmt", &scene->depth_format, err));
    return ml_args_positive(args, "--disparity-scale", &scene->disparity_scale, err);
}

static ml_status synth(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = {
        { .key = "frame" }, { .key = "output" },
        { .key = "holes" }, { .key = "hole_fraction", .decimals = 4 },
        { .key = "depth" }, { 0 }
    };
    ml_synth_request request = {
        .filler = ml_args_text(args, "--fill", ML_DEFAULT_FILLER),
        .assignments = args->assignments,
        .seed = args->seed ? *args->seed : 0,
        .frame = ML_ALL_FRAMES,
        .output = ml_args_text(args, "--output", NULL),
        .holes = ml_args_text(args, "--holes", NULL),
        .depth = ml_args_text(args, "--depth-out", NULL),
        .on_progress = ml_print_progress,
    };

    ML_TRY(read_scene_options(args, &request.scene, err));
    ML_TRY(ml_args_whole(args, "--frame", 0, INT32_MAX, &request.frame, err));
    ml_keep_freed_memory();
    cJSON *result = cJSON_CreateObject();
    ml_status status = ml_synthesize(&request, result, err);
    if (status == ML_OK) ml_print_result(args, result, ml_json_get(result, "frames"), columns);
    cJSON_Delete(result);
    return status;
}

static ml_status rectify(const ml_args *args, ml_error *err)
{
    static const ml_column columns[] = {
        { .key = "name" }, { .key = "color" }, { .key = "depth" }, { 0 }
    };
    ml_scene_request request;

    ML_TRY(read_scene_options(args, &request, err));
    cJSON *result = cJSON_CreateObject();
    ml_status status =
        ml_rectify(&request, ml_args_text(args, "--output", NULL), ml_print_progress, result, err);
    if (status == ML_OK) ml_print_result(args, result, ml_json_get(result, "views"), columns);
    cJSON_Delete(result);
    return status;
}

static void describe_scenes(ml_buffer *out)
{
    ml_buffer_puts(out, "\nSCENE is a Middlebury or Microsoft Research folder, a VSRS .cfg, or a "
                        "scene.json or its folder.\n");
}

static void describe_stages(ml_buffer *out)
{
    describe_scenes(out);
    ml_buffer_puts(out, "A .cfg names its own views and output.\n\n"
                        "Settings of the warp, with defaults:\n");
    ml_settings_describe(&ml_warp_config, out);
    ml_buffer_puts(out, "\nFillers, and their settings with defaults:\n");
    for (const ml_filler *const *filler = ml_fillers; *filler; filler++) {
        ml_buffer_printf(out, "  %-14s%s\n", (*filler)->config.name, (*filler)->summary);
        ml_settings_describe(&(*filler)->config, out);
    }
}

/* clang-format off */
#define SCENE_OPTIONS \
    { .name = "--disparity-scale", .value = "S", \
      .help = "Middlebury: grey levels a pixel; default by size" }, \
    { .name = "--depth-range", .value = "NEAR,FAR", \
      .help = "the depths of the largest code and of 0" }, \
    { .name = "--pix-fmt", .value = "NAME", \
      .help = "VSRS: of the colour; default " ML_DEFAULT_PIXEL_FORMAT }, \
    { .name = "--depth-pix-fmt", .value = "NAME", \
      .help = "VSRS: of the depth, such as gray16le; default by length" }
/* clang-format on */

static const ml_option synth_options[] = {
    { .name = "--from", .value = "VIEW[,VIEW]", .help = "one or two views with colour and depth" },
    { .name = "--to", .value = "VIEW", .help = "the view to make; only its camera is read" },
    { .name = "--move",
      .value = "X,Y,Z",
      .help = "shift that camera, or the source's: right, down, forward" },
    { .name = "--output",
      .alias = "-o",
      .value = "OUT",
      .help = "a PNG file; for a sequence out-%03d.png, .y4m or .yuv" },
    { .name = "--fill",
      .value = "NAME",
      .help = "how to fill the holes; default " ML_DEFAULT_FILLER },
    { .name = "--holes",
      .value = "MASK",
      .help = "also write a picture that is white in the holes" },
    { .name = "--depth-out",
      .value = "FILE",
      .help = "also write the depth: 16 bits, larger is nearer; or .pfm" },
    { .name = "--frame", .value = "N", .help = "only this frame of a sequence" },
    SCENE_OPTIONS,
    { .name = "--set", .value = "NAME.KEY=VALUE", .help = "change a setting; may be repeated" },
    { 0 },
};

static const ml_option rectify_options[] = {
    { .name = "--from", .value = "VIEW,VIEW", .help = "the pair; depth is optional" },
    { .name = "--output",
      .alias = "-o",
      .value = "FOLDER",
      .help = "for the pictures, their depth and a scene.json",
      .required = true },
    SCENE_OPTIONS,
    { 0 },
};

const ml_command ml_synth_commands[] = {
    { .name = "synth",
      ML_ONE_OPERAND("SCENE"),
      .summary = "Synthesize a view from the colour and depth of others",
      .options = synth_options,
      .more_help = describe_stages,
      .run = synth },
    { .name = "rectify",
      ML_ONE_OPERAND("SCENE"),
      .summary = "Turn a pair of views until their rows agree",
      .options = rectify_options,
      .more_help = describe_scenes,
      .run = rectify },
    { 0 },
};
