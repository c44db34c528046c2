/* Sandic-Stankovic, Kukolj and Le Callet 2015 and 2016: PSNR between morphological pyramids, whose
 * minima and maxima keep edges sharp at every scale. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "metrics/kernels.h"
#include "metrics/metric.h"
#include "metrics/rows.h"

enum { FULL, REDUCED };
enum { LEVELS = 5, FULL_RADIUS = 3, REDUCED_RADIUS = 2, FIRST_REDUCED_LEVEL = 2 };

static uint16_t *row_of(const ml_plane *plane, int y)
{
    return (uint16_t *)plane->samples + ml_index(plane->width, 0, y);
}

static ml_plane widened(const ml_plane *plane)
{
    ml_plane wide = ml_plane_new(plane->width, plane->height, 16);

    for (int y = 0; y < plane->height; y++)
        ml_row_widen(plane, y, row_of(&wide, y));
    return wide;
}

static void keep_least(uint16_t *kept, const uint16_t *others, int count)
{
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const uint16_t a = kept[i], b = others[i];
        kept[i] = a < b ? a : b;
    }
}

static void keep_most(uint16_t *kept, const uint16_t *others, int count)
{
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const uint16_t a = kept[i], b = others[i];
        kept[i] = a > b ? a : b;
    }
}

/* The minimum over a square, at even rows and columns. */
static ml_plane shrunk(const ml_plane *fine, int radius)
{
    const int width = fine->width;
    const size_t bytes = (size_t)width * sizeof(uint16_t);
    ml_plane coarse = ml_plane_new((width + 1) / 2, (fine->height + 1) / 2, 16);
    uint16_t *columns = ml_alloc(2, bytes), *squares = columns + width;

    for (int y = 0; y < fine->height; y += 2) {
        memset(columns, 0xFF, bytes);
        for (int row = ML_MAX(y - radius, 0); row <= y + radius && row < fine->height; row++)
            keep_least(columns, row_of(fine, row), width);
        memcpy(squares, columns, bytes);
        for (int d = 1; d <= radius && d < width; d++) {
            keep_least(squares, columns + d, width - d);
            keep_least(squares + d, columns, width - d);
        }
        uint16_t *out = row_of(&coarse, y / 2);
        for (int x = 0; x < width; x += 2)
            out[x / 2] = squares[x];
    }
    free(columns);
    return coarse;
}

/* Takes from `fine` the maximum over a square of the coarse samples at their even positions. */
static void keep_detail(ml_plane *fine, const ml_plane *coarse, int radius)
{
    const int width = fine->width;
    uint16_t *spaced = ml_alloc(3 * (size_t)width, sizeof *spaced);
    uint16_t *columns = spaced + width, *squares = columns + width;

    for (int y = 0; y < fine->height; y++) {
        memset(columns, 0, 2 * (size_t)width * sizeof *columns);
        for (int row = ML_MAX(y - radius + 1, 0) / 2; 2 * row <= y + radius && row < coarse->height;
             row++)
            keep_most(columns, row_of(coarse, row), coarse->width);
        for (int x = 0; x < width; x += 2)
            spaced[x] = columns[x / 2];
        for (int d = 0; d <= radius && d < width; d++) {
            keep_most(squares, spaced + d, width - d);
            keep_most(squares + d, spaced, width - d);
        }
        uint16_t *out = row_of(fine, y);
#pragma omp simd
        for (int x = 0; x < width; x++)
            out[x] -= squares[x];
    }
    free(spaced);
}

/* The details from level `first` on, and the top. */
static void build_pyramid(const ml_plane *luma, int radius, int first, ml_plane *levels)
{
    levels[0] = widened(luma);
    for (int j = 0; j < LEVELS; j++) {
        levels[j + 1] = shrunk(&levels[j], radius);
        if (j >= first) keep_detail(&levels[j], &levels[j + 1], radius);
    }
}

static void compare_pyramids(const ml_pair *pair, int radius, int first, double *errors)
{
    const ml_kernels *kernels = ml_kernels_for(ml_cpu_in_use());
    ml_plane levels[2][LEVELS + 1];

#pragma omp parallel for
    for (int i = 0; i < 2; i++)
        build_pyramid(i ? &pair->test : &pair->reference, radius, first, levels[i]);
    for (int j = 0; j <= LEVELS; j++) {
        const size_t area = ml_area(levels[0][j].width, levels[0][j].height);
        if (j >= first)
            errors[j] = (double)kernels->squared_error_16(levels[0][j].samples,
                                                          levels[1][j].samples, NULL, area) /
                        (double)area;
        ml_plane_free(&levels[0][j]);
        ml_plane_free(&levels[1][j]);
    }
}

static ml_score decibels(const ml_pair *pair, double error, const char *reason)
{
    const double peak = ml_plane_peak(&pair->reference);
    return (ml_score){ .value = error > 0 ? 10 * log10(peak * peak / error) : INFINITY,
                       .reason = reason };
}

static void score(const void *params, const ml_pair *pair, ml_score *scores)
{
    double errors[LEVELS + 1], product = 1, sum = 0;

    (void)params;
    compare_pyramids(pair, FULL_RADIUS, 0, errors);
    for (int j = 0; j <= LEVELS; j++)
        product *= errors[j];
    scores[FULL] = decibels(pair, pow(product, 1.0 / (LEVELS + 1)),
                            "at least one level of the two pyramids is the same");
    compare_pyramids(pair, REDUCED_RADIUS, FIRST_REDUCED_LEVEL, errors);
    for (int j = FIRST_REDUCED_LEVEL; j < LEVELS; j++)
        sum += errors[j];
    scores[REDUCED] = decibels(pair, sum / (LEVELS - FIRST_REDUCED_LEVEL),
                               "the coarse details of the two pyramids are the same");
}

static int min_side(const void *params)
{
    (void)params;
    return 1 << LEVELS;
}

const ml_metric ml_metric_mp_psnr = {
    .config = { "mp_psnr", NULL, 0 },
    .summary = "PSNR of morphological pyramids, full and reduced (Sandic-Stankovic et al. 2016)",
    .range = "0 to infinity, in dB",
    .higher_is_better = true,
    .min_side = min_side,
    .kinds = { [FULL] = { "mp_psnr", 3, 0 }, [REDUCED] = { "mp_psnr_reduced", 3, 0 } },
    .score = score,
};
