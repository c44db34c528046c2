/* Filters of depth. Most work on 1 / z, in which planes are flat and shifts are even. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/synth/warp/depth.h"
#include "src/synth/warp/gaps.h"

static float inverse(float value)
{
    return value > 0 ? 1 / value : 0;
}

static ml_map inverted(const ml_map *depth)
{
    const ml_map nearness = ml_map_new(depth->width, depth->height);

    for (size_t at = 0; at < ml_area(depth->width, depth->height); at++)
        nearness.values[at] = inverse(depth->values[at]);
    return nearness;
}

static float median_of_3(float a, float b, float c)
{
    const float low = ML_MIN(a, b), high = ML_MAX(a, b);
    return ML_CLAMP(c, low, high);
}

/* Once the columns are sorted, the median is that of the largest minimum, the middle median and
 * the least maximum. */
static float median_around(const ml_map *map, int x, int y)
{
    const float *above = map->values + ml_index(map->width, 0, ML_MAX(y - 1, 0));
    const float *row = map->values + ml_index(map->width, 0, y);
    const float *below = map->values + ml_index(map->width, 0, ML_MIN(y + 1, map->height - 1));
    float low = 0, high = INFINITY, middles[3];

    for (int i = 0; i < 3; i++) {
        const int column = ML_CLAMP(x - 1 + i, 0, map->width - 1);
        const float a = above[column], b = row[column], c = below[column];
        const float least = ML_MIN(ML_MIN(a, b), c), most = ML_MAX(ML_MAX(a, b), c);
        low = ML_MAX(low, least);
        high = ML_MIN(high, most);
        middles[i] = median_of_3(a, b, c);
    }
    return median_of_3(low, median_of_3(middles[0], middles[1], middles[2]), high);
}

void ml_depth_median(ml_map *depth, const ml_plane *mask)
{
    const uint8_t *chosen = mask ? mask->samples : NULL;
    ml_map nearness = inverted(depth);

#pragma omp parallel for
    for (int y = 0; y < depth->height; y++) {
        for (int x = 0; x < depth->width; x++) {
            const size_t at = ml_index(depth->width, x, y);
            if (!chosen || chosen[at]) depth->values[at] = inverse(median_around(&nearness, x, y));
        }
    }
    ml_map_free(&nearness);
}

/* `weights` has one for each distance along an axis, up to `reach`. */
static float bilateral_around(const ml_map *map, const float *weights, int reach, float sharpness,
                              int x, int y)
{
    const float own = map->values[ml_index(map->width, x, y)];
    float sum = 0, total = 0;

    if (own == 0) return 0;
    for (int row = ML_MAX(y - reach, 0); row <= ML_MIN(y + reach, map->height - 1); row++) {
        for (int column = ML_MAX(x - reach, 0); column <= ML_MIN(x + reach, map->width - 1);
             column++) {
            const float value = map->values[ml_index(map->width, column, row)];
            const float apart = (value - own) * sharpness;
            if (value == 0 || fabsf(apart) > 4) continue;
            const float weight =
                weights[abs(row - y)] * weights[abs(column - x)] * expf(-0.5F * apart * apart);
            sum += weight * (value - own);
            total += weight;
        }
    }
    return total > 0 ? own + sum / total : own;
}

void ml_depth_bilateral(ml_map *depth, float parallax, float space, float range)
{
    const int reach = (int)ceilf(2 * space);
    float *weights = ml_alloc((size_t)reach + 1, sizeof *weights);
    ml_map nearness = inverted(depth);

    for (int i = 0; i <= reach; i++)
        weights[i] = i ? expf(-0.5F * (float)(i * i) / (space * space)) : 1;
#pragma omp parallel for
    for (int y = 0; y < depth->height; y++)
        for (int x = 0; x < depth->width; x++)
            depth->values[ml_index(depth->width, x, y)] =
                inverse(bilateral_around(&nearness, weights, reach, parallax / range, x, y));
    ml_map_free(&nearness);
    free(weights);
}

/* How many steps a ramp goes on from `at` while it rises by more than `least` with each; 0 if it
 * does not end within `room`. Unknown pixels end it. */
static int ramp_length(const float *at, ptrdiff_t step, int room, float sign, float least)
{
    enum { LONGEST = 6 };

    for (int length = 0; length < ML_MIN(room, LONGEST); length++, at += step)
        if (at[step] == 0 || sign * (at[step] - at[0]) <= least) return length;
    return 0;
}

static float snapped(const ml_map *nearness, float parallax, int x, int y)
{
    /* In pixels of shift. */
    const float least_slope = 0.4F, least_height = 3;
    /* A ghost is worse than a fringe, so more of the ramp goes to the foreground. */
    const float divide = 0.4F;
    const float *own = nearness->values + ml_index(nearness->width, x, y);
    const ptrdiff_t width = nearness->width;
    const bool upright = fabsf(own[width] - own[-width]) > fabsf(own[1] - own[-1]);
    const ptrdiff_t step = upright ? width : 1;
    const float slope = (own[step] - own[-step]) / 2, sign = slope > 0 ? 1 : -1;

    if (*own == 0 || parallax * fabsf(slope) <= least_slope) return *own;
    const float least = ML_MAX(least_slope / 2 / parallax, fabsf(slope) / 6);
    const int place = upright ? y : x, size = upright ? nearness->height : nearness->width;
    const float after = own[step * ramp_length(own, step, size - 1 - place, sign, least)];
    const float before = own[-step * ramp_length(own, -step, place, -sign, least)];
    const float near = ML_MAX(before, after), far = ML_MIN(before, after);
    if (parallax * (near - far) < least_height) return *own;
    return *own - far > divide * (near - far) ? near : far;
}

void ml_depth_sharpen(ml_map *depth, float parallax)
{
    ml_map nearness = inverted(depth), sharp = ml_depth_copy(depth);
    size_t steep = 0, moved = 0;

#pragma omp parallel for reduction(+ : steep, moved)
    for (int y = 1; y < depth->height - 1; y++) {
        for (int x = 1; x < depth->width - 1; x++) {
            const size_t at = ml_index(depth->width, x, y);
            const float *own = nearness.values + at, value = snapped(&nearness, parallax, x, y);
            const float slope =
                ML_MAX(fabsf(own[1] - own[-1]), fabsf(own[depth->width] - own[-depth->width])) / 2;
            steep += parallax * slope > ML_DEPTH_EDGE;
            moved += parallax * fabsf(value - *own) > ML_DEPTH_EDGE;
            sharp.values[at] = inverse(value);
        }
    }
    /* In a map whose edges are mostly steps, the few ramps are real. */
    if (3 * moved > steep)
        memcpy(depth->values, sharp.values, ml_area(depth->width, depth->height) * sizeof(float));
    ml_map_free(&sharp);
    ml_map_free(&nearness);
}

bool ml_depth_is_noisy(const ml_map *depth, float parallax)
{
    enum { ROW_SPACING = 4, ONE_IN = 30 };
    size_t spikes = 0, all = 0;

    for (int y = 0; y < depth->height; y += ROW_SPACING) {
        for (int x = 1; x < depth->width - 1; x++, all++) {
            const float *z = depth->values + ml_index(depth->width, x, y);
            spikes += ml_covers(parallax, *z, z[-1], ML_DEPTH_EDGE / 2) &&
                      ml_covers(parallax, *z, z[1], ML_DEPTH_EDGE / 2);
        }
    }
    return spikes * ONE_IN > all;
}

/* One step of (1 2 1) / 4, which leaves out a pair of neighbours that spans an edge. */
static inline float evened(float before, float own, float after, float tolerance)
{
    const bool smooth = fabsf(before - own) < tolerance && fabsf(after - own) < tolerance;
    return smooth && ML_MIN(own, ML_MIN(before, after)) > 0
               ? own + ((before - own) + (after - own)) / 4
               : own;
}

void ml_depth_even_out(ml_map *depth, float parallax)
{
    enum { PASSES = 2 };
    const float largest_step = 0.6F;
    const size_t width = (size_t)depth->width, area = ml_area(depth->width, depth->height);
    if (!(parallax > 0)) return;
    const float tolerance = largest_step / parallax;
    ml_map nearness = inverted(depth), half = ml_depth_copy(&nearness);
    float *whole = nearness.values, *across = half.values;

    for (int pass = 0; pass < PASSES; pass++) {
        memcpy(across, whole, area * sizeof *across);
        for (size_t row = 0; row < area; row += width)
#pragma omp simd
            for (size_t at = row + 1; at < row + width - 1; at++)
                across[at] = evened(whole[at - 1], whole[at], whole[at + 1], tolerance);
        memcpy(whole, across, area * sizeof *whole);
#pragma omp simd
        for (size_t at = width; at < area - width; at++)
            whole[at] = evened(across[at - width], across[at], across[at + width], tolerance);
    }
    for (size_t at = 0; at < area; at++)
        depth->values[at] = inverse(whole[at]);
    ml_map_free(&half);
    ml_map_free(&nearness);
}

void ml_depth_remove_specks(ml_map *depth, float parallax)
{
    ml_map before = ml_depth_copy(depth);

    for (int y = 1; y + 1 < depth->height; y++) {
        for (int x = 1; x + 1 < depth->width; x++) {
            const float *z = before.values + ml_index(depth->width, x, y);
            int alike = 0;
            for (int d = 0; d < 8 && *z > 0 && alike < 2; d++) {
                const float other = z[ml_compass[d].y * depth->width + ml_compass[d].x];
                alike += parallax * fabsf(other - *z) < ML_DEPTH_EDGE * other * *z;
            }
            if (alike < 2) depth->values[ml_index(depth->width, x, y)] = 0;
        }
    }
    ml_map_free(&before);
}

static void blur(ml_map *map, float sigma)
{
    const int width = map->width, height = map->height, reach = (int)ceilf(3 * sigma);
    float *weights = ml_alloc(2 * (size_t)reach + 1, sizeof *weights), total = 0;
    ml_map before = ml_depth_copy(map);

    for (int i = -reach; i <= reach; i++)
        total += weights[reach + i] = expf(-0.5F * ((float)i / sigma) * ((float)i / sigma));
#pragma omp parallel for
    for (int y = 0; y < height; y++) {
        float *padded = ml_alloc((size_t)width + 2 * (size_t)reach, sizeof *padded);
        float *middle = padded + reach, *out = map->values + ml_index(width, 0, y);
        for (int i = -reach; i <= reach; i++) {
            const float *row = before.values + ml_index(width, 0, ML_CLAMP(y + i, 0, height - 1));
            const float weight = weights[reach + i] / total;
#pragma omp simd
            for (int x = 0; x < width; x++)
                middle[x] += weight * row[x];
        }
        for (int i = 1; i <= reach; i++)
            middle[-i] = middle[0], middle[width - 1 + i] = middle[width - 1];
        memset(out, 0, (size_t)width * sizeof *out);
        for (int i = -reach; i <= reach; i++) {
            const float weight = weights[reach + i] / total;
#pragma omp simd
            for (int x = 0; x < width; x++)
                out[x] += weight * middle[x + i];
        }
        free(padded);
    }
    ml_map_free(&before);
    free(weights);
}

/* The largest difference within a square of four pixels. */
static float steepest(const ml_map *map)
{
    float most = 0;

    for (int y = 0; y < map->height; y++) {
        const float *row = map->values + ml_index(map->width, 0, y);
        const float *below = y + 1 < map->height ? row + map->width : row;
        for (int x = 0; x < map->width; x++) {
            const float step =
                fabsf(row[ML_MIN(x + 1, map->width - 1)] - row[x]) + fabsf(below[x] - row[x]);
            most = ML_MAX(most, step);
        }
    }
    return most;
}

void ml_depth_smooth(ml_map *depth, float parallax, float sigma)
{
    /* A step of h pixels, blurred, has a slope of h / (sigma sqrt(2 pi)). */
    const float sharp = 0.4F, allowed = 0.95F * ML_DEPTH_EDGE, least_growth = 1.05F;
    const float widest = (float)ML_MAX(depth->width, depth->height) / 8;
    ml_map nearness = inverted(depth);

    if (sigma > 0) blur(&nearness, sigma);
    for (float reached = sharp; sigma == 0 && reached < widest;) {
        const float excess = parallax * steepest(&nearness) / allowed;
        if (!(excess > 1)) break;
        /* Slopes fall faster than that where the foreground is thin, so go there in steps. */
        const float next = ML_MIN(reached * ML_CLAMP(excess, least_growth, 3), widest);
        blur(&nearness, sqrtf(next * next - reached * reached));
        reached = next;
    }
    ml_map_free(depth);
    *depth = inverted(&nearness);
    ml_map_free(&nearness);
}
