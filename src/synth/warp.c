/* Repairs a source's depth, carries it to the target, and fetches colour from where each target
 * pixel's centre lies in the source. */
#include "src/synth/warp.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/forward/forward.h"
#include "src/synth/warp/blank.h"
#include "src/synth/warp/blend.h"
#include "src/synth/warp/crop.h"
#include "src/synth/warp/depth.h"
#include "src/synth/warp/ghosts.h"
#include "src/synth/warp/settings.h"
#include "src/synth/warp/splat.h"

/* Keeping the cracks asks for the raw warp. */
static bool wants(const ml_warp_params *params, int repair)
{
    return repair == ML_REPAIR_AUTO ? params->cracks == ML_CRACKS_CLOSE : repair == ML_REPAIR_ON;
}

/* The layered warp closes cracks and interpolates its own way; other wishes turn it off. */
static bool is_layered(const ml_warp_params *params)
{
    return params->mapping == ML_MAP_LAYERED && params->cracks == ML_CRACKS_CLOSE &&
           params->sampling == ML_SAMPLE_CUBIC;
}

static ml_map repaired_depth(const ml_warp_params *params, const ml_map *given, ml_raster *colour,
                             const ml_move *move)
{
    ml_map depth = ml_depth_copy(given);
    const bool smooth = params->smoothing == ML_SMOOTH_GAUSSIAN;
    ml_plane blanks = ml_find_blanks(given, colour);

    if (blanks.samples) ml_pad_blanks(&blanks, colour);
    if (smooth || wants(params, params->unknown))
        ml_depth_estimate_unknown(&depth, colour, move->parallax);
    /* The layered warp has a finer way with mixed pixels. */
    if (is_layered(params) ? params->refine == ML_REPAIR_ON : wants(params, params->refine))
        ml_depth_refine(&depth, colour, move->parallax);
    if (smooth) ml_depth_smooth(&depth, move->parallax, (float)params->sigma);
    for (size_t at = 0; blanks.samples && at < ml_area(blanks.width, blanks.height); at++)
        if (ml_plane_get(&blanks, at)) depth.values[at] = 0;
    ml_plane_free(&blanks);
    return depth;
}

static ml_splat carry_depth(const ml_warp_params *params, const ml_map *depth, const ml_move *move)
{
    ml_splat splat = ml_splat_points(depth, move);

    if (params->mapping == ML_MAP_BACKWARD) {
        if (params->cracks == ML_CRACKS_CLOSE) ml_depth_median(&splat.depth, NULL);
        ml_depth_bilateral(&splat.depth, move->parallax, (float)params->bilateral_space,
                           (float)params->bilateral_range);
    } else if (params->cracks == ML_CRACKS_CLOSE) {
        ml_splat_close_cracks(&splat, depth, move);
    }
    return splat;
}

/* Returns false if the source does not have the point. */
static bool fetch(const ml_warp_params *params, const ml_raster *colour, ml_vector seen, int origin,
                  ml_colour *found)
{
    if (params->mapping == ML_MAP_BACKWARD) {
        if (!ml_lies_within(seen, colour->width, colour->height)) return false;
        origin = (int)ml_nearest_pixel(seen, colour->width);
    }
    if (params->sampling == ML_SAMPLE_NEAREST || !(seen.z > 0))
        *found = colour->pixels[origin];
    else if (params->sampling == ML_SAMPLE_LINEAR)
        *found = ml_raster_linear(colour, seen.x, seen.y);
    else
        *found = ml_raster_cubic(colour, seen.x, seen.y);
    return true;
}

/* Draws into the empty `view`. */
static void warp_flat(const ml_warp_params *params, const ml_raster *colour, const ml_map *depth,
                      const ml_move *move, ml_view *view)
{
    const ml_splat splat = carry_depth(params, depth, move);

    view->depth = splat.depth;
#pragma omp parallel for
    for (int y = 0; y < depth->height; y++) {
        for (int x = 0; x < depth->width; x++) {
            const size_t at = ml_index(depth->width, x, y);
            float *z = &view->depth.values[at];
            ml_colour found;
            if (*z > 0 && fetch(params, colour, ml_reproject(&move->back, x, y, *z),
                                splat.origins[at], &found))
                ml_colour_set(&view->colour, at, found);
            else
                *z = 0;
        }
    }
    free(splat.origins);
}

/* A source that is all edges has no solid surface to lay them over. */
static void warp_layered(const ml_warp_params *params, ml_raster *colour, ml_map *depth,
                         const ml_move *move, ml_warped *warped)
{
    float nearest, farthest;

    warped->layers = ml_warp_layers(colour, depth, move, &warped->view);
    ml_map_range(&warped->view.depth, &nearest, &farthest);
    if (farthest > 0) return;
    ml_map_free(&warped->view.depth);
    warp_flat(params, colour, depth, move, &warped->view);
}

/* Leaves the depth 0 in the holes. */
static ml_warped warp_one(const ml_warp_params *params, const ml_view *source, const ml_move *move)
{
    const int width = source->depth.width, height = source->depth.height;
    ml_raster colour = ml_raster_of(&source->colour);
    const bool expands = ml_warp_expands(params, &source->depth, move);
    ml_warp_params repairs = *params;

    if (expands) repairs.cracks = ML_CRACKS_KEEP; /* it starts from the raw warp */
    ml_map depth = repaired_depth(&repairs, &source->depth, &colour, move);
    ml_warped warped = {
        .view.colour =
            ml_picture_new(width, height, source->colour.planes->bits, source->colour.channels),
        .holes = ml_plane_new(width, height, 8),
    };

    if (expands)
        ml_warp_expanded(params, &colour, &depth, move, &warped.view);
    else if (is_layered(params))
        warp_layered(params, &colour, &depth, move, &warped);
    else
        warp_flat(params, &colour, &depth, move, &warped.view);
    if (params->ghosts) ml_remove_ghosts(&warped.view.depth, &depth, move, params->ghosts);
    for (size_t at = 0; at < ml_area(width, height); at++) {
        if (warped.view.depth.values[at] > 0) continue;
        ml_plane_set(&warped.holes, at, 255);
        ml_colour_set(&warped.view.colour, at, (ml_colour){ 0 });
    }
    ml_map_free(&depth);
    ml_raster_free(&colour);
    return warped;
}

static void finish(const ml_warp_params *params, const ml_move *move, ml_warped *warped)
{
    ml_map *expected = &warped->layers.expected;

    if (params->border == ML_BORDER_CROP) {
        ml_warped_finish(warped); /* the layers would no longer fit */
        ml_crop_border(warped);
    }
    for (size_t at = 0; at < ml_area(expected->width, expected->height); at++)
        if (warped->view.depth.values[at] == 0)
            warped->view.depth.values[at] = expected->values[at];
    ml_depth_fill_behind(&warped->view.depth, &move->forward);
    /* A pinhole belongs to the surface around it, whatever lies behind that. */
    if (expected->values) ml_depth_median(&warped->view.depth, &warped->holes);
    ml_map_free(expected);
}

/* The weight of the second source: the nearer camera counts more. */
static float second_share(const ml_warp_params *params, const ml_scene *scene)
{
    const ml_vector target = ml_camera_position(&scene->target);
    double apart[2];

    for (int i = 0; i < 2; i++) {
        const ml_vector way = ml_subtract(ml_camera_position(&scene->sources[i].camera), target);
        apart[i] = sqrt(ml_dot(way, way));
    }
    if (params->blend == ML_BLEND_NEAREST || apart[0] == 0) return (float)(apart[1] < apart[0]);
    return (float)(apart[0] / (apart[0] + apart[1]));
}

static void add_second(const ml_warp_params *params, const ml_scene *scene, const ml_view *view,
                       float first_parallax, ml_warped *first)
{
    const ml_move move = ml_move_between(&scene->sources[1].camera, &scene->target,
                                         view->depth.width, view->depth.height);
    const float parallax = ML_MAX(first_parallax, move.parallax);
    ml_warped second = warp_one(params, view, &move);
    const ml_tint tint = params->colours == ML_COLOURS_MATCH
                             ? ml_tint_between(&second, first, parallax)
                             : (ml_tint){ .gain = { 1, 1, 1, 1 } };

    ml_blend(first, &second, tint, second_share(params, scene), parallax);
    ml_warped_free(&second);
}

ml_warped ml_warp_scene(const void *settings, const ml_scene *scene, const ml_view *views)
{
    const ml_warp_params *params = settings;
    const int width = views->depth.width, height = views->depth.height;
    const ml_move move = ml_move_between(&scene->sources[0].camera, &scene->target, width, height);
    ml_warped warped = warp_one(params, &views[0], &move);

    if (scene->source_count > 1) add_second(params, scene, &views[1], move.parallax, &warped);
    finish(params, &move, &warped);
    return warped;
}

void ml_warped_finish(ml_warped *warped)
{
    const ml_layers *layers = &warped->layers;
    ml_view *view = &warped->view;

    for (size_t at = 0; at < ml_area(layers->fringe.width, layers->fringe.height); at++) {
        if (layers->fringe_depth.values[at] == 0) continue;
        const ml_colour cover = layers->fringe.pixels[at];
        ml_colour_set(&view->colour, at, cover + ml_colour_get(&view->colour, at) * (1 - cover[3]));
        if (cover[3] < 0.5F) continue;
        view->depth.values[at] = layers->fringe_depth.values[at];
        ml_plane_set(&warped->holes, at, 0);
    }
    ml_layers_free(&warped->layers);
}

void ml_warped_free(ml_warped *warped)
{
    ml_layers_free(&warped->layers);
    ml_view_free(&warped->view);
    ml_plane_free(&warped->holes);
}
