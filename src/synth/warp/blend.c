#include "src/synth/warp/blend.h"

#include "lib/memory.h"
#include "src/synth/warp/depth.h"

/* Two depth maps of one surface differ more than neighbours in one map do. */
#define SAME_SURFACE (2 * ML_DEPTH_EDGE)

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
            fabsf(nearer_by(other, model, at, parallax)) > SAME_SURFACE)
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

void ml_blend(ml_warped *first, const ml_warped *second, ml_tint tint, float share, float parallax)
{
    const size_t area = ml_area(first->holes.width, first->holes.height);

#pragma omp parallel for
    for (size_t at = 0; at < area; at++) {
        if (is_hole(second, at)) continue;
        const float ahead = is_hole(first, at) ? INFINITY : nearer_by(second, first, at, parallax);
        if (ahead < -SAME_SURFACE) continue;
        const float weight = ahead > SAME_SURFACE ? 1 : share;
        const ml_colour added = ml_colour_get(&second->view.colour, at) * tint.gain + tint.offset;
        float *z = &first->view.depth.values[at];
        ml_colour_set(&first->view.colour, at,
                      ml_colour_get(&first->view.colour, at) * (1 - weight) + added * weight);
        *z = *z * (1 - weight) + second->view.depth.values[at] * weight;
        ml_plane_set(&first->holes, at, 0);
    }
}
