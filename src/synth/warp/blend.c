#include "src/synth/warp/blend.h"

#include "lib/memory.h"
#include "src/synth/warp/depth.h"

enum { LEAST_OVERLAP = 64 };

/* Added to both variances, so that a flat picture gets a gain of 1. */
#define NOISE_VARIANCE 1.0

static bool is_hole(const ml_warped *warped, size_t at)
{
    return ((const uint8_t *)warped->holes.samples)[at];
}

static float nearer_by(const ml_warped *a, const ml_warped *b, size_t at, float parallax)
{
    return ml_nearer_by(parallax, a->view.depth.values[at], b->view.depth.values[at]);
}

ml_tint ml_tint_between(const ml_warped *other, const ml_warped *model, float parallax)
{
    const ml_warped *views[] = { other, model };
    ml_tint tint = { .gain = { 1, 1, 1, 1 } };
    double sums[2][3] = { 0 }, squares[2][3] = { 0 }, count = 0;

    for (size_t at = 0; at < ml_area(model->holes.width, model->holes.height); at++) {
        if (is_hole(other, at) || is_hole(model, at) ||
            fabsf(nearer_by(other, model, at, parallax)) > ML_OTHER_SURFACE)
            continue;
        for (int v = 0; v < 2; v++) {
            const ml_colour colour = ml_colour_get(&views[v]->view.colour, at);
            for (int c = 0; c < 3; c++) {
                sums[v][c] += colour[c];
                squares[v][c] += (double)colour[c] * colour[c];
            }
        }
        count++;
    }
    for (int c = 0; c < 3 && count >= LEAST_OVERLAP; c++) {
        const double from = sums[0][c] / count, to = sums[1][c] / count;
        const double gain = sqrt((squares[1][c] / count - to * to + NOISE_VARIANCE) /
                                 (squares[0][c] / count - from * from + NOISE_VARIANCE));
        tint.gain[c] = (float)gain;
        tint.offset[c] = (float)(to - gain * from);
    }
    return tint;
}

static bool has_fringe(const ml_warped *warped, size_t at, float solid, float parallax)
{
    return ml_covers(parallax, warped->layers.fringe_depth.values[at], solid, ML_DEPTH_EDGE);
}

/* `solid` is the depth of the blended view; `unseen` tells which sources have a hole there. */
static void blend_fringe(ml_warped *first, const ml_warped *second, size_t at, const bool unseen[2],
                         ml_tint tint, float share, float parallax)
{
    const float solid = first->view.depth.values[at];
    const bool has[] = { has_fringe(first, at, solid, parallax),
                         has_fringe(second, at, solid, parallax) };
    float *depth = &first->layers.fringe_depth.values[at];

    if (!has[0]) *depth = has[1] ? second->layers.fringe_depth.values[at] : 0;
    if (*depth == 0) return;
    const ml_colour none = { 0 }, other = second->layers.fringe.pixels[at];
    const ml_colour own = has[0] ? first->layers.fringe.pixels[at] : none;
    const ml_colour added = has[1] ? other * tint.gain + tint.offset * other[3] : none;
    const float weight = unseen[0] && !has[0] ? 1 : unseen[1] && !has[1] ? 0 : share;
    first->layers.fringe.pixels[at] = own + (added - own) * weight;
}

static void blend_solid(ml_warped *first, const ml_warped *second, size_t at, ml_tint tint,
                        float share, float parallax)
{
    const float ahead = is_hole(first, at) ? INFINITY : nearer_by(second, first, at, parallax);
    if (ahead < -ML_OTHER_SURFACE) return;
    const float weight = ahead > ML_OTHER_SURFACE ? 1 : share;
    const ml_colour added = ml_colour_get(&second->view.colour, at) * tint.gain + tint.offset;
    float *z = &first->view.depth.values[at];

    ml_colour_set(&first->view.colour, at,
                  ml_colour_get(&first->view.colour, at) * (1 - weight) + added * weight);
    *z = *z * (1 - weight) + second->view.depth.values[at] * weight;
    ml_plane_set(&first->holes, at, 0);
}

void ml_blend(ml_warped *first, const ml_warped *second, ml_tint tint, float share, float parallax)
{
    const size_t area = ml_area(first->holes.width, first->holes.height);

#pragma omp parallel for
    for (size_t at = 0; at < area; at++) {
        const bool unseen[] = { is_hole(first, at), is_hole(second, at) };
        if (!unseen[1]) blend_solid(first, second, at, tint, share, parallax);
        if (first->layers.fringe.pixels)
            blend_fringe(first, second, at, unseen, tint, share, parallax);
    }
}
