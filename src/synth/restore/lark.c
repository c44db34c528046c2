/* Steering kernel regression (Takeda, Farsiu and Milanfar 2007), of order zero: each sample spreads
 * in a Gaussian that lies along the edges of a plain first estimate. */
#include "metrics/blur.h"
#include "src/synth/restore/stages.h"

/* Lengths are in spacings. */
#define PILOT_WIDTH 0.8F
#define MOMENT_WIDTH 1.9F
#define WIDEST_KERNEL 2.8F
#define WIDEST_WITHOUT_NOISE 1.1F
#define NARROWEST_KERNEL 0.7F
#define FLAT_SLOPE 0.38F

/* A kernel ends at this squared number of deviations. */
#define KERNEL_END 12
/* Where samples weigh less than this, a coarser estimate takes over. */
#define FALLBACK_WEIGHT 0.02F

enum { BAND = 64 };

ml_moment_maps ml_moment_maps_of(const ml_map *map, double sigma)
{
    const int width = map->width, height = map->height;
    ml_moment_maps maps = { ml_map_new(width, height), ml_map_new(width, height),
                            ml_map_new(width, height) };

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            const size_t at = ml_index(width, x, y);
            float across, down;
            ml_gradient_at(map, x, y, &across, &down);
            maps.xx.values[at] = across * across;
            maps.xy.values[at] = across * down;
            maps.yy.values[at] = down * down;
        }
    }
    ml_map_blur(&maps.xx, sigma);
    ml_map_blur(&maps.xy, sigma);
    ml_map_blur(&maps.yy, sigma);
    return maps;
}

static ml_map halved_by_sums(const ml_map *map)
{
    ml_map half = ml_map_new((map->width + 1) / 2, (map->height + 1) / 2);

    for (int y = 0; y < map->height; y++)
        for (int x = 0; x < map->width; x++)
            half.values[ml_index(half.width, x / 2, y / 2)] +=
                map->values[ml_index(map->width, x, y)];
    return half;
}

/* Bilinear; the map repeats its edge. */
static float value_between(const ml_map *map, double x, double y)
{
    x = ML_CLAMP(x, 0, map->width - 1);
    y = ML_CLAMP(y, 0, map->height - 1);
    const float *upper = &map->values[ml_index(map->width, (int)x, (int)y)];
    const double right = x - (int)x, low = y - (int)y;
    const float *lower = low > 0 ? upper + map->width : upper;

    return (float)((1 - low) * (upper[0] + right * (upper[right > 0] - upper[0])) +
                   low * (lower[0] + right * (lower[right > 0] - lower[0])));
}

/* Turns `sums` into Gaussian means of the samples, with wider windows in gaps. */
static void normalize(ml_map *sums, ml_map *weights, double sigma)
{
    if (sums->width == 1 && sums->height == 1) {
        sums->values[0] /= weights->values[0];
        return;
    }
    ml_map coarse = halved_by_sums(sums), coarse_weights = halved_by_sums(weights);
    const float fallback = FALLBACK_WEIGHT / (float)(sigma * sigma);

    normalize(&coarse, &coarse_weights, sigma);
    ml_map_blur(sums, sigma);
    ml_map_blur(weights, sigma);
    for (int y = 0; y < sums->height; y++) {
        for (int x = 0; x < sums->width; x++) {
            const size_t at = ml_index(sums->width, x, y);
            const float wider = value_between(&coarse, (x - 0.5) / 2, (y - 0.5) / 2);
            const float share = fmaxf(fallback - weights->values[at], 0);
            sums->values[at] = (sums->values[at] + share * wider) / (weights->values[at] + share);
        }
    }
    ml_map_free(&coarse);
    ml_map_free(&coarse_weights);
}

static ml_map pilot_estimate(const ml_depth_samples *samples)
{
    const ml_map *values = &samples->values;
    ml_map sums = ml_map_new(values->width, values->height);
    ml_map weights = ml_map_new(values->width, values->height);

    for (size_t i = 0; i < ml_area(values->width, values->height); i++) {
        if (isnan(values->values[i])) continue;
        sums.values[i] = values->values[i];
        weights.values[i] = 1;
    }
    normalize(&sums, &weights, PILOT_WIDTH * samples->spacing);
    ml_map_free(&weights);
    return sums;
}

/* Adds one sample to the rows from `top` to before `end`. */
static void spread(const ml_ellipse *kernel, int x, int y, float value, float weight, int top,
                   int end, ml_map *sums, ml_map *weights)
{
    const int across = (int)(sqrtf(KERNEL_END) * ml_ellipse_half_width(kernel));
    const int down = (int)(sqrtf(KERNEL_END) * ml_ellipse_half_height(kernel));

    for (int row = ML_MAX(y - down, top); row <= y + down && row < end; row++) {
        for (int column = ML_MAX(x - across, 0); column <= x + across && column < sums->width;
             column++) {
            const float reach = ml_ellipse_reach(kernel, (float)(column - x), (float)(row - y));
            if (reach > KERNEL_END) continue;
            const float share = weight * expf(-reach / 2);
            sums->values[ml_index(sums->width, column, row)] += share * value;
            weights->values[ml_index(sums->width, column, row)] += share;
        }
    }
}

ml_map ml_lark(const ml_depth_samples *samples)
{
    const int width = samples->values.width, height = samples->values.height;
    const float spacing = samples->spacing, flat = FLAT_SLOPE / spacing;
    const ml_ellipse_rule rule = {
        .radius = spacing *
                  (WIDEST_WITHOUT_NOISE + (WIDEST_KERNEL - WIDEST_WITHOUT_NOISE) * samples->noise),
        .least_radius = spacing * NARROWEST_KERNEL,
        .flat = flat * flat,
        .shrinking = 0.68F,
        .most_elongated = 3.5F,
    };
    const int margin = (int)(sqrtf(KERNEL_END) * rule.radius * rule.most_elongated);
    ml_map sums = pilot_estimate(samples), weights = ml_map_new(width, height);
    ml_moment_maps moments = ml_moment_maps_of(&sums, MOMENT_WIDTH * spacing);

    for (size_t i = 0; i < ml_area(width, height); i++) {
        weights.values[i] = FALLBACK_WEIGHT;
        sums.values[i] *= FALLBACK_WEIGHT;
    }
#pragma omp parallel for schedule(dynamic)
    for (int top = 0; top < height; top += BAND) {
        const int end = ML_MIN(top + BAND, height);
        for (int y = ML_MAX(top - margin, 0); y < ML_MIN(end + margin, height); y++) {
            for (int x = 0; x < width; x++) {
                const float value = samples->values.values[ml_index(width, x, y)];
                if (isnan(value)) continue;
                const ml_ellipse kernel =
                    ml_ellipse_steered(ml_moments_at(&moments, ml_index(width, x, y)), &rule);
                const float weight = rule.radius * rule.radius / (kernel.major * kernel.minor);
                spread(&kernel, x, y, value, weight, top, end, &sums, &weights);
            }
        }
    }
    for (size_t i = 0; i < ml_area(width, height); i++)
        sums.values[i] /= weights.values[i];
    ml_moment_maps_free(&moments);
    ml_map_free(&weights);
    return sums;
}
