/* Depth layering (Mao 2016, section 3.3). The pixels of a layer span a surface in the target. What
 * is empty within it, or shows something farther, is an expansion hole; the rest is disocclusion.
 */
#include <stdlib.h>

#include "src/synth/forward/stages.h"

/* Neighbours lie in two layers if they part by more than this many enlarged pixels. */
#define LAYER_GAP 3
/* A pixel that spreads over more than this is beside the camera rather than before it. */
enum { LARGEST_STRETCH = 64 };

typedef struct {
    float x, y, z; /* in the target; z is 0 for a pixel that has no place there */
} point;

typedef struct {
    const ml_map *depth; /* of the source */
    const ml_move *move;
    point *points;    /* of each source pixel */
    ml_splat surface; /* the nearest layer at each target pixel */
} layering;

static point carried(const ml_move *move, double x, double y, double z)
{
    const ml_vector p = ml_reproject(&move->forward, x, y, z);
    const bool placed = z > 0 && ml_is_depth(p.z) && fabs(p.x) + fabs(p.y) < 4 * ML_MAX_SIDE;
    return placed ? (point){ (float)p.x, (float)p.y, (float)p.z } : (point){ 0 };
}

/* Whether a depth of the target lies in the layer of a source pixel. */
static bool joins(const layering *l, int pixel, float z)
{
    const point p = l->points[pixel];
    const float growth = fmaxf(l->depth->values[pixel] / p.z, 1);
    const ml_vector drift = ml_drift(&l->move->forward, p.x, p.y);

    return z > 0 && sqrt(ml_dot(drift, drift)) * fabsf(1 / z - 1 / p.z) <= LAYER_GAP * growth;
}

static int pixel_at(const layering *l, int x, int y)
{
    const int width = l->depth->width;
    const bool inside = x >= 0 && y >= 0 && x < width && y < l->depth->height;
    return inside && l->points[y * width + x].z > 0 ? y * width + x : ML_NO_PIXEL;
}

/* Which of the four pixels around a corner are in one layer with the `own` of them: those that no
 * gap in their depths separates from it. Each member finds the same set, so no crack opens. */
static unsigned layer_among(const layering *l, const int pixels[4], int own)
{
    unsigned members = 1U << own;

    for (unsigned before = 0; members != before && members != 15;) {
        before = members;
        for (int a = 0; a < 4; a++) {
            for (int b = 0; b < 4 && (members >> a & 1); b++) {
                if (pixels[b] == ML_NO_PIXEL || (members >> b & 1)) continue;
                if (joins(l, pixels[a], l->points[pixels[b]].z) ||
                    joins(l, pixels[b], l->points[pixels[a]].z))
                    members |= 1U << b;
            }
        }
    }
    return members;
}

/* Where a corner of a source pixel lies in the target. */
static point corner_of(const layering *l, int x, int y, int corner)
{
    /* How far a corner gives way toward its layer's pixels, by their count; this evens out stairs.
     */
    const double yielding[5] = { 0, 0.3, 0, -0.9, 0 };
    const int left = x - 1 + corner % 2, top = y - 1 + corner / 2;
    double nearness = 0, dx = 0, dy = 0;
    int pixels[4], count = 0;

    for (int i = 0; i < 4; i++)
        pixels[i] = pixel_at(l, left + i % 2, top + i / 2);
    const unsigned members = layer_among(l, pixels, 3 - corner);
    for (int i = 0; i < 4; i++) {
        if (!(members >> i & 1)) continue;
        nearness += 1 / l->depth->values[pixels[i]];
        dx += i % 2 ? 0.5 : -0.5;
        dy += i / 2 ? 0.5 : -0.5;
        count++;
    }
    const bool on_border =
        left < 0 || top < 0 || left + 1 == l->depth->width || top + 1 == l->depth->height;
    const double share = on_border ? 0 : yielding[count] / count;
    return carried(l->move, left + 0.5 + share * dx, top + 0.5 + share * dy, count / nearness);
}

static double area_of(point a, point b, double x, double y)
{
    return (a.x - x) * (b.y - y) - (a.y - y) * (b.x - x);
}

static void draw_triangle(layering *l, int pixel, point a, point b, point c)
{
    const int width = l->depth->width, height = l->depth->height;
    const float left = ML_MIN(ML_MIN(a.x, b.x), c.x), right = ML_MAX(ML_MAX(a.x, b.x), c.x);
    const float top = ML_MIN(ML_MIN(a.y, b.y), c.y), bottom = ML_MAX(ML_MAX(a.y, b.y), c.y);
    const double whole = area_of(a, b, c.x, c.y);

    if (a.z == 0 || b.z == 0 || c.z == 0 || whole == 0 || right - left > LARGEST_STRETCH ||
        bottom - top > LARGEST_STRETCH)
        return;
    for (int y = (int)ceilf(ML_MAX(top, 0)); (float)y <= bottom && y < height; y++) {
        for (int x = (int)ceilf(ML_MAX(left, 0)); (float)x <= right && x < width; x++) {
            const double u = area_of(b, c, x, y) / whole, v = area_of(c, a, x, y) / whole;
            const double w = area_of(a, b, x, y) / whole;
            if (u < 0 || v < 0 || w < 0) continue;
            const float z = (float)(1 / (u / a.z + v / b.z + w / c.z));
            float *there = &l->surface.depth.values[ml_index(width, x, y)];
            if (*there > 0 && *there <= z) continue;
            *there = z;
            l->surface.origins[ml_index(width, x, y)] = pixel;
        }
    }
}

static void draw_pixel(layering *l, int x, int y)
{
    const int pixel = pixel_at(l, x, y);
    point corners[4];

    if (pixel == ML_NO_PIXEL) return;
    const point p = l->points[pixel];
    if (p.x < -LARGEST_STRETCH || p.x > (float)(l->depth->width + LARGEST_STRETCH) ||
        p.y < -LARGEST_STRETCH || p.y > (float)(l->depth->height + LARGEST_STRETCH))
        return;
    for (int corner = 0; corner < 4; corner++)
        corners[corner] = corner_of(l, x, y, corner);
    draw_triangle(l, pixel, corners[0], corners[1], corners[2]);
    draw_triangle(l, pixel, corners[3], corners[2], corners[1]);
}

/* From the four source pixels around the point that a target pixel shows, as far as they are of its
 * layer. */
static ml_colour bilinear(const layering *l, const ml_raster *colour, int x, int y)
{
    const size_t at = ml_index(colour->width, x, y);
    const int origin = l->surface.origins[at];
    const ml_vector seen = ml_reproject(&l->move->back, x, y, l->surface.depth.values[at]);
    float total = 1e-4F;
    ml_colour sum = colour->pixels[origin] * total;

    for (int i = 0; i < 4 && ml_lies_within(seen, colour->width, colour->height); i++) {
        const int column = (int)floor(seen.x) + i % 2, row = (int)floor(seen.y) + i / 2;
        const int pixel = pixel_at(l, column, row);
        if (pixel == ML_NO_PIXEL || !joins(l, origin, l->points[pixel].z)) continue;
        const float weight = (float)((1 - fabs(seen.x - column)) * (1 - fabs(seen.y - row)));
        sum += colour->pixels[pixel] * weight;
        total += weight;
    }
    return sum / total;
}

ml_expansion ml_find_layers(const ml_raster *colour, const ml_map *depth, const ml_move *move)
{
    const int width = depth->width, height = depth->height;
    const size_t area = ml_area(width, height);
    ml_splat splat = ml_splat_points(depth, move);
    layering l = { depth,
                   move,
                   ml_alloc(area, sizeof(point)),
                   { ml_map_new(width, height), ml_alloc(area, sizeof(int)) } };
    const ml_expansion found = { .depth = l.surface.depth,
                                 .colour = ml_raster_new(width, height),
                                 .landings = ml_alloc(area, sizeof(ml_landing)) };

    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            l.points[ml_index(width, x, y)] =
                carried(move, x, y, depth->values[ml_index(width, x, y)]);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            draw_pixel(&l, x, y);
#pragma omp parallel for
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            const size_t at = ml_index(width, x, y);
            const int landed = splat.origins[at];
            const float z = found.depth.values[at];
            if (landed != ML_NO_PIXEL && (z == 0 || joins(&l, landed, z))) {
                const point p = l.points[landed];
                found.landings[at] = (ml_landing){ true, p.x - (float)x, p.y - (float)y };
                found.colour.pixels[at] = colour->pixels[landed];
                if (z == 0) found.depth.values[at] = p.z;
            } else if (z > 0) {
                found.colour.pixels[at] = bilinear(&l, colour, x, y);
            }
        }
    }
    ml_splat_free(&splat);
    free(l.surface.origins);
    free(l.points);
    return found;
}
