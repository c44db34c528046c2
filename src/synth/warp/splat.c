#include "src/synth/warp/splat.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/warp/depth.h"

/* Disparity maps put many pixels exactly halfway; rounding noise must not decide where they go. */
#define ROUND_UP_FROM (0.5 - 1e-4)

/* In pixels of shift. Enlarged, the rim of a round thing is steeper than an edge. */
#define STEEPEST_SQUARE 3.0F

/* Four pixels that spread over more than this are beside the camera rather than before it. */
enum { LARGEST_STRETCH = 64 };

ml_splat ml_splat_points(const ml_map *source, const ml_move *move)
{
    const int width = source->width, height = source->height;
    const ml_reprojection forward = move->forward;
    const ml_splat splat = { ml_map_new(width, height),
                             ml_alloc(ml_area(width, height), sizeof(int)) };

    for (size_t i = 0; i < ml_area(width, height); i++)
        splat.origins[i] = ML_NO_PIXEL;
    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            const size_t from = ml_index(width, x, y);
            if (source->values[from] == 0) continue;
            const ml_vector p = ml_reproject(&forward, x, y, source->values[from]);
            const double column = p.x + (1 - ROUND_UP_FROM), row = p.y + (1 - ROUND_UP_FROM);
            if (!(ml_is_depth(p.z) && column >= 0 && column < width && row >= 0 && row < height))
                continue;
            const size_t to = ml_index(width, (int)column, (int)row);
            if (splat.origins[to] != ML_NO_PIXEL && splat.depth.values[to] <= p.z) continue;
            splat.depth.values[to] = (float)p.z;
            splat.origins[to] = (int)from;
        }
    }
    return splat;
}

static bool were_neighbours(int a, int b, int width)
{
    return a != ML_NO_PIXEL && b != ML_NO_PIXEL && abs(a % width - b % width) <= 1 &&
           abs(a / width - b / width) <= 1;
}

/* Nothing belongs between two pixels that touched in the source: a hole there, or something
 * farther than both, is a crack in their surface. */
static void close_single_pixels(ml_splat *splat, int dx, int dy)
{
    const int width = splat->depth.width;
    const size_t step = ml_index(width, dx, dy);
    float *z = splat->depth.values;
    int *origins = splat->origins;

    for (int y = dy; y < splat->depth.height - dy; y++) {
        for (int x = dx; x < width - dx; x++) {
            const size_t at = ml_index(width, x, y), before = at - step, after = at + step;
            if (origins[at] != ML_NO_PIXEL && z[at] <= ML_MAX(z[before], z[after])) continue;
            if (!were_neighbours(origins[before], origins[after], width)) continue;
            origins[at] = origins[z[before] > z[after] ? before : after];
            z[at] = 2 / (1 / z[before] + 1 / z[after]);
        }
    }
}

/* Whether the square right of and below (x, y) lies on one surface; if so, its mean depth. */
static float square_depth(const ml_map *source, float parallax, int x, int y)
{
    const float *upper = source->values + ml_index(source->width, x, y);
    const float *lower = upper + source->width;
    const float near = ML_MIN(ML_MIN(upper[0], upper[1]), ML_MIN(lower[0], lower[1]));
    const float far = ML_MAX(ML_MAX(upper[0], upper[1]), ML_MAX(lower[0], lower[1]));

    if (near == 0 || ml_nearer_by(parallax, near, far) > STEEPEST_SQUARE) return 0;
    return (upper[0] + upper[1] + lower[0] + lower[1]) / 4;
}

static void paint_square(ml_splat *splat, const ml_map *source, const ml_move *move, int x, int y)
{
    const int width = source->width, height = source->height;
    const float z = square_depth(source, move->parallax, x, y);
    double left = INFINITY, right = -INFINITY, top = INFINITY, bottom = -INFINITY, depth = 0;

    for (int corner = 0; corner < 4 && z > 0; corner++) {
        const int column = x + corner % 2, row = y + corner / 2;
        const ml_vector p =
            ml_reproject(&move->forward, column, row, source->values[ml_index(width, column, row)]);
        if (!ml_is_depth(p.z)) return;
        left = ML_MIN(left, p.x), right = ML_MAX(right, p.x);
        top = ML_MIN(top, p.y), bottom = ML_MAX(bottom, p.y);
        depth += p.z / 4;
    }
    if (!(right >= 0 && left < width && bottom >= 0 && top < height) ||
        right - left > LARGEST_STRETCH || bottom - top > LARGEST_STRETCH)
        return;
    for (int row = (int)ceil(ML_MAX(top, 0)); row <= bottom && row < height; row++) {
        for (int column = (int)ceil(ML_MAX(left, 0)); column <= right && column < width; column++) {
            const size_t at = ml_index(width, column, row);
            float *there = &splat->depth.values[at];
            if (*there > 0 && ml_nearer_by(move->parallax, (float)depth, *there) <= ML_DEPTH_EDGE)
                continue;
            *there = (float)depth;
            splat->origins[at] = y * width + x;
        }
    }
}

/* Whether the move turns or enlarges the picture enough to open more than single pixels. */
static bool stretches(const ml_map *source, const ml_move *move)
{
    enum { SPACING = 8 };
    const double most = 1.1;

    for (int y = 0; y < source->height; y += SPACING) {
        for (int x = 0; x < source->width; x += SPACING) {
            const float z = source->values[ml_index(source->width, x, y)];
            const ml_vector p = ml_reproject(&move->forward, x, y, z);
            if (z == 0 || p.z <= 0) continue;
            const ml_vector across = ml_subtract(ml_reproject(&move->forward, x + 1, y, z), p);
            const ml_vector down = ml_subtract(ml_reproject(&move->forward, x, y + 1, z), p);
            if (fabs(across.x) + fabs(down.x) > most || fabs(across.y) + fabs(down.y) > most)
                return true;
        }
    }
    return false;
}

void ml_splat_close_cracks(ml_splat *splat, const ml_map *source, const ml_move *move)
{
    close_single_pixels(splat, 1, 0);
    close_single_pixels(splat, 0, 1);
    if (!stretches(source, move)) return;
    for (int y = 0; y + 1 < source->height; y++)
        for (int x = 0; x + 1 < source->width; x++)
            paint_square(splat, source, move, x, y);
}

void ml_splat_free(ml_splat *splat)
{
    ml_map_free(&splat->depth);
    free(splat->origins);
    splat->origins = NULL;
}
