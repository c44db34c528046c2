#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/synth/warp/depth.h"
#include "src/synth/warp/gaps.h"

/* What speaks against taking a neighbour's depth, in levels of colour difference. */
#define COST_OF_A_STEP 2.0F
#define COST_OF_BEING_NEARER 20.0F

/* In pixels of shift a pixel. */
#define STEEPEST_SLOPE 0.1F

/* A pixel with this share of the foreground's colour goes with the foreground. */
#define FOREGROUND_SHARE 0.25F
/* Squared colour differences below this may be noise. */
#define LEAST_CONTRAST 300.0F

ml_map ml_depth_copy(const ml_map *depth)
{
    const ml_map copy = ml_map_new(depth->width, depth->height);

    memcpy(copy.values, depth->values, ml_area(depth->width, depth->height) * sizeof(float));
    return copy;
}

/* Chooses the depth of one point from `ends`, which has a pixel for each step of the compass. */
typedef float gap_rule(const void *context, const ml_map *depth, ml_point point, const int ends[8]);

/* A point may see no known pixel on any of its lines, but it does once the others are filled. */
static void fill_gaps(ml_map *depth, gap_rule *rule, const void *context)
{
    for (int left = 1, round = 0; left && round < 2; round++) {
        ml_gaps gaps = ml_gaps_of(depth);
        const size_t count = (size_t)gaps.count;
        int *ends = ml_alloc(8 * count, sizeof *ends);
        for (size_t d = 0; d < 8; d++)
            ml_gaps_ends(&gaps, ml_compass[d], ends + d * count);
        left = 0;
        for (size_t i = 0; i < count; i++) {
            const ml_point point = gaps.points[i];
            int own[8];
            for (size_t d = 0; d < 8; d++)
                own[d] = ends[d * count + i];
            const float z = rule(context, depth, point, own);
            depth->values[ml_index(depth->width, point.x, point.y)] = z;
            left += z == 0;
        }
        free(ends);
        ml_gaps_free(&gaps);
    }
}

static float depth_at(const ml_map *depth, int index)
{
    return index == ML_NO_PIXEL ? 0 : depth->values[index];
}

static float farthest_of(const ml_map *depth, const int ends[8])
{
    float farthest = 0;

    for (int d = 0; d < 8; d++)
        farthest = ML_MAX(farthest, depth_at(depth, ends[d]));
    return farthest;
}

typedef struct {
    const ml_raster *colour;
    float parallax;
} colour_guide;

/* The mean of the ends that lie on one surface with `chosen`, so that a slope goes on. */
static float interpolated(const ml_map *depth, const int ends[8], const float distances[8],
                          float chosen, float parallax)
{
    float sum = 0, total = 0;

    for (int d = 0; d < 8; d++) {
        const float z = depth_at(depth, ends[d]);
        if (z == 0 || fabsf(ml_nearer_by(parallax, z, chosen)) >
                          ML_DEPTH_EDGE + STEEPEST_SLOPE * distances[d])
            continue;
        sum += 1 / (z * distances[d]);
        total += 1 / distances[d];
    }
    return total > 0 ? total / sum : chosen;
}

static float by_colour(const void *context, const ml_map *depth, ml_point point, const int ends[8])
{
    const colour_guide *guide = context;
    const int width = depth->width;
    const ml_colour own = guide->colour->pixels[ml_index(width, point.x, point.y)];
    const float farthest = farthest_of(depth, ends);
    float least = INFINITY, chosen = farthest, distances[8] = { 0 };

    for (int d = 0; d < 8; d++) {
        if (ends[d] == ML_NO_PIXEL) continue;
        const int x = ends[d] % width, y = ends[d] / width;
        const float z = depth->values[ends[d]];
        distances[d] = hypotf((float)(x - point.x), (float)(y - point.y));
        /* The colour at the very edge is often mixed, so it is read one step further on. */
        const ml_colour found =
            ml_raster_linear(guide->colour, x + ml_compass[d].x, y + ml_compass[d].y);
        const float nearer = ml_nearer_by(guide->parallax, z, farthest) / ML_OTHER_SURFACE;
        const float cost = sqrtf(ml_colour_distance2(own, found)) + COST_OF_A_STEP * distances[d] +
                           COST_OF_BEING_NEARER * ML_MIN(nearer, 1);
        if (cost < least) least = cost, chosen = z;
    }
    return interpolated(depth, ends, distances, chosen, guide->parallax);
}

void ml_depth_estimate_unknown(ml_map *depth, const ml_raster *colour, float parallax)
{
    ml_plane unknown = ml_plane_new(depth->width, depth->height, 8);

    for (size_t at = 0; at < ml_area(depth->width, depth->height); at++)
        ml_plane_set(&unknown, at, depth->values[at] == 0);
    if (ml_mask_count(&unknown)) {
        fill_gaps(depth, by_colour, &(colour_guide){ colour, parallax });
        /* Each pixel has chosen by itself, and some against all their neighbours. */
        ml_depth_median(depth, &unknown);
    }
    ml_plane_free(&unknown);
}

static float from_behind(const void *context, const ml_map *depth, ml_point point,
                         const int ends[8])
{
    const ml_vector drift = ml_drift(context, point.x, point.y);
    const double across = fabs(drift.x), down = fabs(drift.y), eighth = M_SQRT2 - 1;
    const int d = down <= eighth * across   ? 0
                  : across <= eighth * down ? 2
                  : drift.x * drift.y > 0   ? 1
                                            : 3;
    const float farther = ML_MAX(depth_at(depth, ends[d]), depth_at(depth, ends[d + 4]));

    return farther > 0 ? farther : farthest_of(depth, ends);
}

void ml_depth_fill_behind(ml_map *depth, const ml_reprojection *forward)
{
    fill_gaps(depth, from_behind, forward);
}

/* Whether a pixel is part of the transition from the colour `front` to `behind`. */
static bool leans_to(ml_colour own, ml_colour front, ml_colour behind)
{
    const float contrast = ml_colour_distance2(front, behind);
    return contrast > LEAST_CONTRAST &&
           ml_colour_dot(own - behind, front - behind) > FOREGROUND_SHARE * contrast;
}

static float refined(const ml_map *depth, const ml_raster *colour, float parallax, int x, int y)
{
    const float own = depth->values[ml_index(depth->width, x, y)];
    float z = own;

    for (int d = 0; d < 8 && own > 0; d += 2) {
        const int dx = ml_compass[d].x, dy = ml_compass[d].y;
        if (x + dx < 0 || x + dx >= depth->width || y + dy < 0 || y + dy >= depth->height) continue;
        const float other = depth->values[ml_index(depth->width, x + dx, y + dy)];
        if (other == 0 || other >= z || ml_nearer_by(parallax, other, own) <= ML_DEPTH_EDGE)
            continue;
        if (leans_to(colour->pixels[ml_index(depth->width, x, y)],
                     ml_raster_linear(colour, x + 2 * dx, y + 2 * dy),
                     ml_raster_linear(colour, x - 2 * dx, y - 2 * dy)))
            z = other;
    }
    return z;
}

void ml_depth_refine(ml_map *depth, const ml_raster *colour, float parallax)
{
    ml_map before = ml_depth_copy(depth);

#pragma omp parallel for
    for (int y = 0; y < depth->height; y++)
        for (int x = 0; x < depth->width; x++)
            depth->values[ml_index(depth->width, x, y)] = refined(&before, colour, parallax, x, y);
    ml_map_free(&before);
}
