/* What the samples tell of themselves: how far apart they lie, and how noisy they are. */
#include <gsl/gsl_statistics_float.h>
#include <stdlib.h>

#include "src/synth/restore/plane.h"
#include "src/synth/restore/restore.h"
#include "src/synth/restore/stages.h"

enum { NEIGHBOURS = 8, FARTHEST = 48, MOST_PROBES = 20000, FEWEST_PROBES = 16, TRIMMINGS = 20 };

#define NORMAL_MEDIAN_DEVIATION 0.6745
#define TRIMMED_AT 2.0
#define NORMAL_TRIMMED_DEVIATION 0.8796

/* Returns a figure about the sample at x, y; or NaN. */
typedef float (*probe)(const ml_map *depth, int x, int y);

/* Takes in square rings around a sample until they hold enough others; returns the last radius. */
static int gather_neighbours(const ml_map *depth, int x, int y, ml_plane_sums *sums)
{
    const double centre = depth->values[ml_index(depth->width, x, y)];
    int radius = 0;

    while (sums->count < NEIGHBOURS && radius < FARTHEST) {
        radius++;
        for (int dy = ML_MAX(-radius, -y); dy <= radius && y + dy < depth->height; dy++) {
            for (int dx = -radius; dx <= radius; dx += abs(dy) == radius ? 1 : 2 * radius) {
                if (x + dx < 0 || x + dx >= depth->width) continue;
                const double value = depth->values[ml_index(depth->width, x + dx, y + dy)];
                if (!isnan(value)) ml_plane_sums_add(sums, dx, dy, value - centre, 1);
            }
        }
    }
    return radius;
}

static float spacing_around(const ml_map *depth, int x, int y)
{
    ml_plane_sums sums = { 0 };
    const int side = 2 * gather_neighbours(depth, x, y, &sums) + 1;
    return (float)(side / sqrt(sums.count + 1));
}

/* How far a sample lies from the plane through its neighbours, scaled to the deviation of one. */
static float surprise(const ml_map *depth, int x, int y)
{
    ml_plane_sums sums = { 0 };

    gather_neighbours(depth, x, y, &sums);
    if (sums.count < NEIGHBOURS) return NAN;
    const ml_fitted_plane plane = ml_plane_fitted(&sums, 1e-3);
    return (float)(fabs(plane.level) / sqrt(1 + plane.level_variance));
}

/* A new array of figures about samples from all over the map. */
static float *survey(const ml_map *depth, probe measure, size_t *count)
{
    const size_t area = ml_area(depth->width, depth->height), width = (size_t)depth->width;
    float *figures = ml_alloc(MOST_PROBES + 1, sizeof *figures);
    size_t known = 0, seen = 0;

    for (size_t i = 0; i < area; i++)
        known += !isnan(depth->values[i]);
    const size_t step = known / MOST_PROBES + 1;
    *count = 0;
    for (size_t i = 0; i < area; i++) {
        if (isnan(depth->values[i]) || seen++ % step) continue;
        figures[*count] = measure(depth, (int)(i % width), (int)(i / width));
        *count += !isnan(figures[*count]);
    }
    return figures;
}

float ml_sample_spacing(const ml_map *depth)
{
    size_t count;
    float *spacings = survey(depth, spacing_around, &count);
    const float median = (float)gsl_stats_float_median(spacings, 1, count);

    free(spacings);
    return median;
}

/* Samples at edges lie far from any plane, so the largest figures are left out. */
static double trimmed_deviation(float *sizes, size_t count)
{
    double deviation = gsl_stats_float_median(sizes, 1, count) / NORMAL_MEDIAN_DEVIATION;

    for (int round = 0; round < TRIMMINGS; round++) {
        double squares = 0, kept = 0;
        for (size_t i = 0; i < count; i++) {
            if (sizes[i] > TRIMMED_AT * deviation) continue;
            squares += (double)sizes[i] * sizes[i];
            kept++;
        }
        deviation = sqrt(squares / kept) / NORMAL_TRIMMED_DEVIATION;
    }
    return deviation;
}

double ml_estimate_depth_noise(const ml_map *depth)
{
    size_t count;
    float *sizes = survey(depth, surprise, &count);
    const double deviation = count < FEWEST_PROBES ? NAN : trimmed_deviation(sizes, count);

    free(sizes);
    return deviation;
}
