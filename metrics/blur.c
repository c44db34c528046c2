#include "metrics/blur.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "metrics/kernels.h"

enum { WORTH_THREADS = 1 << 16 };

static float *gaussian(double sigma, int radius)
{
    float *weights = ml_alloc(2 * (size_t)radius + 1, sizeof *weights);
    double total = 0;

    for (int d = -radius; d <= radius; d++)
        total += exp(-d * d / (2 * sigma * sigma));
    for (int d = -radius; d <= radius; d++)
        weights[d + radius] = (float)(exp(-d * d / (2 * sigma * sigma)) / total);
    return weights;
}

void ml_map_blur(ml_map *map, double sigma)
{
    const ml_kernels *kernels = ml_kernels_for(ml_cpu_in_use());
    const int radius = (int)ceil(3 * sigma), taps = 2 * radius + 1, height = map->height;
    const size_t width = (size_t)map->width;
    float *weights = gaussian(sigma, radius);
    ml_map across = ml_map_new(map->width, height + 2 * radius);

#pragma omp parallel if (ml_area(map->width, height) > WORTH_THREADS)
    {
        float *row = ml_alloc(width + (size_t)taps, sizeof *row);
#pragma omp for
        for (int y = 0; y < across.height; y++) {
            const float *in = map->values + width * (size_t)ML_CLAMP(y - radius, 0, height - 1);
            memcpy(row + radius, in, width * sizeof *row);
            for (size_t d = 0; d < (size_t)radius; d++) {
                row[d] = in[0];
                row[(size_t)radius + width + d] = in[width - 1];
            }
            kernels->convolve(row, 1, weights, taps, across.values + width * (size_t)y, width);
        }
#pragma omp for
        for (int y = 0; y < height; y++)
            kernels->convolve(across.values + width * (size_t)y, width, weights, taps,
                              map->values + width * (size_t)y, width);
        free(row);
    }
    ml_map_free(&across);
    free(weights);
}
