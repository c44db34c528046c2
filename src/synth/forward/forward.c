#include "src/synth/forward/forward.h"

#include <stdlib.h>

#include "src/synth/forward/stages.h"

/* A move calls for this warp if it enlarges much of the target, or a little of it greatly. Below
 * that the ordinary warp is as good, and has a finer way with the edges of objects. */
static const struct {
    double share, growth;
} calls[] = { { 0.25, 1.4 }, { 0.05, 1.7 } };

static bool enlarges(const ml_map *depth, const ml_move *move)
{
    const int spacing = ML_MAX(ML_MIN(depth->width, depth->height) / 64, 1);
    double all = 0, enlarged[ML_COUNT(calls)] = { 0 };

    for (int y = 0; y < depth->height; y += spacing) {
        for (int x = 0; x < depth->width; x += spacing) {
            const float z = depth->values[ml_index(depth->width, x, y)];
            const ml_vector p = ml_reproject(&move->forward, x, y, z);
            if (z == 0 || !ml_lies_within(p, depth->width, depth->height)) continue;
            /* By coming closer: a longer lens opens no gap between layers. */
            const double growth = z / p.z, area = growth * growth;
            all += area;
            for (size_t i = 0; i < ML_COUNT(calls); i++)
                if (growth >= calls[i].growth) enlarged[i] += area;
        }
    }
    for (size_t i = 0; i < ML_COUNT(calls); i++)
        if (enlarged[i] > calls[i].share * all) return true;
    return false;
}

bool ml_warp_expands(const ml_warp_params *params, const ml_map *depth, const ml_move *move)
{
    if (params->expansion != ML_EXPANSION_AUTO) return params->expansion != ML_EXPANSION_OFF;
    /* Whoever sets one of these asks for a warp that has them. */
    return params->mapping != ML_MAP_BACKWARD && params->sampling == ML_SAMPLE_CUBIC &&
           params->cracks == ML_CRACKS_CLOSE && params->smoothing == ML_SMOOTH_NONE &&
           enlarges(depth, move);
}

static void draw_points(const ml_raster *colour, const ml_map *depth, const ml_move *move,
                        ml_view *view)
{
    const ml_splat splat = ml_splat_points(depth, move);

    view->depth = splat.depth;
    for (size_t at = 0; at < ml_area(depth->width, depth->height); at++)
        if (splat.origins[at] != ML_NO_PIXEL)
            ml_colour_set(&view->colour, at, colour->pixels[splat.origins[at]]);
    free(splat.origins);
}

void ml_warp_expanded(const ml_warp_params *params, const ml_raster *colour, const ml_map *depth,
                      const ml_move *move, ml_view *view)
{
    if (params->expansion == ML_EXPANSION_NONE) {
        draw_points(colour, depth, move, view);
        return;
    }
    ml_expansion expansion = ml_find_layers(colour, depth, move);

    if (params->expansion != ML_EXPANSION_BILINEAR) ml_interpolate_on_graphs(params, &expansion);
    view->depth = expansion.depth;
    for (size_t at = 0; at < ml_area(depth->width, depth->height); at++)
        ml_colour_set(&view->colour, at, expansion.colour.pixels[at]);
    ml_raster_free(&expansion.colour);
    free(expansion.landings);
}
