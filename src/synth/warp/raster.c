#include "src/synth/warp/raster.h"

#include <stdlib.h>

#include "lib/memory.h"

/* Between rectified views a row lands on a row, but for rounding. */
#define ON_A_ROW 1e-4F

ml_raster ml_raster_new(int width, int height)
{
    return (ml_raster){ width, height, ml_alloc(ml_area(width, height), sizeof(ml_colour)) };
}

ml_raster ml_raster_of(const ml_picture *picture)
{
    const ml_picture own = *picture; /* lets the compiler keep it in registers */
    const ml_raster raster = ml_raster_new(own.planes->width, own.planes->height);

    for (size_t at = 0; at < ml_area(raster.width, raster.height); at++)
        raster.pixels[at] = ml_colour_get(&own, at);
    return raster;
}

void ml_raster_free(ml_raster *raster)
{
    free(raster->pixels);
    *raster = (ml_raster){ 0 };
}

/* The sample at or before a position, and how far past it that lies. */
static inline int split(double position, int size, float *fraction)
{
    const double inside = position > 0 ? ML_MIN(position, size - 1) : 0;
    const int whole = (int)(inside + ON_A_ROW);

    *fraction = (float)(inside - whole);
    return whole;
}

ml_colour ml_raster_linear(const ml_raster *raster, double x, double y)
{
    float across, down;
    const int left = split(x, raster->width, &across), top = split(y, raster->height, &down);
    const ml_colour *upper = raster->pixels + ml_index(raster->width, left, top);
    const ml_colour *lower = top + 1 < raster->height ? upper + raster->width : upper;
    const int next = left + 1 < raster->width;
    const ml_colour above = upper[0] + (upper[next] - upper[0]) * across;
    const ml_colour below = lower[0] + (lower[next] - lower[0]) * across;

    return above + (below - above) * down;
}

static inline ml_colour along_row(const ml_raster *raster, int x, int y, ml_colour weights)
{
    const int last = raster->width - 1;
    const ml_colour *row = raster->pixels + ml_index(raster->width, 0, y);

    return row[ML_MAX(x - 1, 0)] * weights[0] + row[x] * weights[1] +
           row[ML_MIN(x + 1, last)] * weights[2] + row[ML_MIN(x + 2, last)] * weights[3];
}

ml_colour ml_raster_cubic(const ml_raster *raster, double x, double y)
{
    float across, down;
    const int left = split(x, raster->width, &across), top = split(y, raster->height, &down);
    const ml_colour weights = ml_cubic_weights(across);

    if (down < ON_A_ROW) return along_row(raster, left, top, weights);
    const ml_colour rows = ml_cubic_weights(down);
    ml_colour sum = { 0 };
    for (int j = 0; j < 4; j++)
        sum += along_row(raster, left, ML_CLAMP(top - 1 + j, 0, raster->height - 1), weights) *
               rows[j];
    return sum;
}
