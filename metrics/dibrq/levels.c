/* Overall gain and offset, which viewers do not hold against a picture. */
#include <gsl/gsl_statistics_float.h>
#include <stdlib.h>

#include "metrics/dibrq/dibrq.h"

enum { REWEIGHTINGS = 10 };

/* In levels: a block whose mean lies this far from the line counts half in fitting it. */
#define OUTLIER 4.0

static double mean_of(const ml_map *map)
{
    const size_t area = ml_area(map->width, map->height);
    double sum = 0;

#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < area; i++)
        sum += map->values[i];
    return sum / (double)area;
}

static float block_mean(const ml_map *map, const ml_dibrq_field *field, int block, bool shifted)
{
    float values[ML_DIBRQ_AREA];

    ml_dibrq_fetch_block(map, field, block, shifted, values);
    return ml_dibrq_mean(values);
}

/* For test = gain x reference + offset. */
static void undo(ml_map *test, double gain, double offset)
{
    const float lift = (float)-offset, scale = (float)(1 / gain);
    const size_t area = ml_area(test->width, test->height);
    float *values = test->values;

#pragma omp simd
    for (size_t i = 0; i < area; i++)
        values[i] = (values[i] + lift) * scale;
}

void ml_dibrq_equalize_means(const ml_map *reference, ml_map *test)
{
    undo(test, 1, mean_of(test) - mean_of(reference));
}

/* A robust line through the blocks' means, so that holes and smears do not tilt it. */
double ml_dibrq_equalize_levels(const ml_map *reference, ml_map *test, const ml_dibrq_field *field,
                                double least_gain, double most_gain)
{
    const size_t count = ml_area(field->across, field->down);
    float *means = ml_alloc(3 * count, sizeof *means), *changes = means + count,
          *sorted = changes + count;

    for (size_t i = 0; i < count; i++) {
        means[i] = block_mean(reference, field, (int)i, true);
        sorted[i] = changes[i] = block_mean(test, field, (int)i, false) - means[i];
    }
    double slope = 0, offset = gsl_stats_float_median(sorted, 1, count);
    for (int round = 0; round < REWEIGHTINGS; round++) {
        double total = 0, x = 0, y = 0, xx = 0, xy = 0;
        for (size_t i = 0; i < count; i++) {
            const double miss = (changes[i] - slope * means[i] - offset) / OUTLIER;
            const double weight = 1 / (1 + miss * miss);
            total += weight;
            x += weight * means[i];
            y += weight * changes[i];
            xx += weight * means[i] * means[i];
            xy += weight * means[i] * changes[i];
        }
        /* Means that differ by less than a level say nothing of the gain. */
        slope = (xy - x * y / total) / (xx - x * x / total + total);
        slope = ML_CLAMP(slope, least_gain - 1, most_gain - 1);
        offset = (y - slope * x) / total;
    }
    free(means);
    undo(test, 1 + slope, offset);
    return 1 + slope;
}
