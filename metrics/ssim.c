/* Wang, Bovik, Sheikh and Simoncelli 2004: the mean over all positions where the window fits. */
#include "metrics/ssim.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "metrics/kernels.h"
#include "metrics/maps.h"

#define SIGMA 1.5
#define PUBLISHED_K1 0.01
#define PUBLISHED_K2 0.03

enum { WHOLE, HOLES };

typedef struct {
    double whole, holes;
    size_t hole_count;
} tile_sums;

ml_ssim_input ml_ssim_input_of(const ml_pair *pair)
{
    const ml_plane *plane = &pair->reference;

    return (ml_ssim_input){ .reference = plane->samples,
                            .test = pair->test.samples,
                            .width = plane->width,
                            .height = plane->height,
                            .sample_size = plane->bits > 8 ? 2 : 1,
                            .peak = ml_plane_peak(plane) };
}

/* Everything but the position. */
static ml_ssim_tile tile_template(const ml_ssim_params *params, const ml_ssim_input *in)
{
    double peak = in->peak, total = 0;
    ml_ssim_tile tile = { .stride = (size_t)in->width,
                          .sample_size = in->sample_size,
                          .without_luminance = in->without_luminance,
                          .c1 = pow(params->k1 * peak, 2),
                          .c2 = pow(params->k2 * peak, 2) };

    for (int d = -ML_SSIM_RADIUS; d <= ML_SSIM_RADIUS; d++)
        total += tile.weights[abs(d)] = exp(-d * d / (2 * SIGMA * SIGMA));
    for (int d = 0; d <= ML_SSIM_RADIUS; d++)
        tile.weights[d] /= total;
    return tile;
}

static tile_sums sum_tile(const ml_kernels *kernels, ml_ssim_tile tile, const ml_ssim_input *in,
                          int left, int top, ml_map *whole_map)
{
    const int width = in->width;
    const size_t offset = ml_index(width, left, top) * (size_t)tile.sample_size;
    float map[ML_SSIM_TILE * ML_SSIM_TILE];

    tile.reference = (const char *)in->reference + offset;
    tile.test = (const char *)in->test + offset;
    tile.width = ML_MIN(ML_SSIM_TILE, width - 2 * ML_SSIM_RADIUS - left);
    tile.height = ML_MIN(ML_SSIM_TILE, in->height - 2 * ML_SSIM_RADIUS - top);
    tile_sums sums = { .whole = kernels->ssim_sum(&tile, in->holes || whole_map ? map : NULL) };
    for (int y = 0; whole_map && y < tile.height; y++)
        memcpy(&whole_map->values[ml_index(whole_map->width, left, top + y)],
               &map[ml_index(ML_SSIM_TILE, 0, y)], (size_t)tile.width * sizeof *map);
    for (int y = 0; in->holes && y < tile.height; y++) {
        const uint8_t *centres = (const uint8_t *)in->holes->samples +
                                 ml_index(width, left + ML_SSIM_RADIUS, top + y + ML_SSIM_RADIUS);
        for (int x = 0; x < tile.width; x++) {
            if (!centres[x]) continue;
            sums.holes += map[y * ML_SSIM_TILE + x];
            sums.hole_count++;
        }
    }
    return sums;
}

/* Also makes the map, unless that is NULL. */
static tile_sums sum_picture(const ml_ssim_params *params, const ml_ssim_input *in, ml_map *map)
{
    /* Smaller constants magnify rounding beyond what single precision can bear. */
    const bool delicate = params->k1 < PUBLISHED_K1 || params->k2 < PUBLISHED_K2;
    const ml_kernels *kernels = ml_kernels_for(delicate ? ML_CPU_PLAIN : ml_cpu_in_use());
    const ml_ssim_tile tile = tile_template(params, in);
    const int width = in->width - 2 * ML_SSIM_RADIUS;
    const int height = in->height - 2 * ML_SSIM_RADIUS;
    const int across = (width + ML_SSIM_TILE - 1) / ML_SSIM_TILE;
    const int tiles = across * ((height + ML_SSIM_TILE - 1) / ML_SSIM_TILE);
    tile_sums *sums = ml_alloc((size_t)tiles, sizeof *sums), total = { 0 };

    if (map) *map = ml_map_new(width, height);
#pragma omp parallel for schedule(dynamic, 3) if (tiles > 3)
    for (int i = 0; i < tiles; i++)
        sums[i] =
            sum_tile(kernels, tile, in, i % across * ML_SSIM_TILE, i / across * ML_SSIM_TILE, map);
    /* Added in a fixed order, so that threads cannot change the last digits. */
    for (int i = 0; i < tiles; i++) {
        total.whole += sums[i].whole;
        total.holes += sums[i].holes;
        total.hole_count += sums[i].hole_count;
    }
    free(sums);
    return total;
}

ml_map ml_ssim_map(const ml_ssim_params *params, const ml_pair *pair)
{
    const ml_ssim_input in = ml_ssim_input_of(pair);
    ml_map map;

    sum_picture(params, &in, &map);
    return map;
}

static double positions_in(const ml_ssim_input *in)
{
    return (double)ml_area(in->width - 2 * ML_SSIM_RADIUS, in->height - 2 * ML_SSIM_RADIUS);
}

double ml_ssim_mean(const ml_ssim_input *in)
{
    const ml_ssim_params published = { PUBLISHED_K1, PUBLISHED_K2 };
    return sum_picture(&published, in, NULL).whole / positions_in(in);
}

static void score(const void *params, const ml_pair *pair, ml_score *scores)
{
    ml_map map = { 0 };
    ml_ssim_input in = ml_ssim_input_of(pair);

    in.holes = pair->holes;
    const tile_sums total = sum_picture(params, &in, pair->maps ? &map : NULL);
    if (pair->maps)
        ml_maps_add_distortion(
            pair, "ssim",
            &(ml_distortion){ &map, .best = 1, .worst = 0, .share = ML_WORST_PIXELS });
    ml_map_free(&map);
    scores[WHOLE].value = total.whole / positions_in(&in);
    if (total.hole_count)
        scores[HOLES].value = total.holes / (double)total.hole_count;
    else
        scores[HOLES] = ml_undefined("the mask marks no holes 5 or more pixels from the border");
}

int ml_ssim_min_side(const void *params)
{
    (void)params;
    return ML_SSIM_WINDOW;
}

static const ml_setting settings[] = {
    ML_NUMBER_SETTING(ml_ssim_params, k1, REAL, "0.01", 1e-4, 1, "luminance constant"),
    ML_NUMBER_SETTING(ml_ssim_params, k2, REAL, "0.03", 1e-4, 1, "contrast constant"),
    { 0 },
};

const ml_metric ml_metric_ssim = {
    .config = { "ssim", settings, sizeof(ml_ssim_params) },
    .summary = "structural similarity of luma, 11x11 Gaussian window (Wang et al. 2004)",
    .range = "-1 to 1",
    .higher_is_better = true,
    .min_side = ml_ssim_min_side,
    .kinds = { [WHOLE] = { "ssim", 5, 0 }, [HOLES] = { "ssim_holes", 5, ML_NEEDS_HOLES } },
    .score = score,
};
