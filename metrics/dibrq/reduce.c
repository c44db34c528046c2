/* People sit at a distance that goes with a picture's size, so every picture is judged at one size.
 */
#include <stdlib.h>
#include <string.h>

#include "metrics/dibrq/dibrq.h"

enum { SHORTER_SIDE = 384 };

/* For each output sample, `taps` weights from the input sample `first` on. */
typedef struct {
    int taps, *first;
    float *weights;
} filter;

static filter triangle(int from, int to)
{
    const double step = (double)from / to, radius = fmax(step, 1);
    const int taps = ML_MIN((int)ceil(2 * radius), from);
    filter f = { taps, ml_alloc((size_t)to, sizeof(int)),
                 ml_alloc(ml_area(taps, to), sizeof(float)) };

    for (int i = 0; i < to; i++) {
        const double centre = (i + 0.5) * step - 0.5;
        float *weights = f.weights + ml_index(taps, 0, i), total = 0;
        f.first[i] = ML_CLAMP((int)floor(centre - radius) + 1, 0, from - taps);
        for (int k = 0; k < taps; k++)
            total += weights[k] = (float)fmax(radius - fabs(f.first[i] + k - centre), 0);
        for (int k = 0; k < taps; k++)
            weights[k] /= total;
    }
    return f;
}

/* A plane's samples, or with `bits` 0, a map's. */
static void add_row(const ml_plane *source, int y, float weight, float *sums)
{
    const size_t start = ml_index(source->width, 0, y);
    const int width = source->width;

    if (source->bits == 0) {
        const float *row = (const float *)source->samples + start;
#pragma omp simd
        for (int x = 0; x < width; x++)
            sums[x] += weight * row[x];
    } else if (source->bits <= 8) {
        const uint8_t *row = (const uint8_t *)source->samples + start;
#pragma omp simd
        for (int x = 0; x < width; x++)
            sums[x] += weight * (float)row[x];
    } else {
        const uint16_t *row = (const uint16_t *)source->samples + start;
#pragma omp simd
        for (int x = 0; x < width; x++)
            sums[x] += weight * (float)row[x];
    }
}

static ml_map resized(const ml_plane *source, int width, int height)
{
    const filter across = triangle(source->width, width), down = triangle(source->height, height);
    float *row = ml_alloc((size_t)source->width, sizeof *row);
    ml_map map = ml_map_new(width, height);

    for (int y = 0; y < height; y++) {
        memset(row, 0, (size_t)source->width * sizeof *row);
        for (int k = 0; k < down.taps; k++)
            add_row(source, down.first[y] + k, down.weights[ml_index(down.taps, k, y)], row);
        for (int x = 0; x < width; x++) {
            float sum = 0;
            for (int k = 0; k < across.taps; k++)
                sum += across.weights[ml_index(across.taps, k, x)] * row[across.first[x] + k];
            map.values[ml_index(width, x, y)] = sum;
        }
    }
    free(row);
    free(across.first);
    free(across.weights);
    free(down.first);
    free(down.weights);
    return map;
}

ml_map ml_dibrq_resized(const ml_map *map, int width, int height)
{
    return resized(
        &(ml_plane){ .width = map->width, .height = map->height, .samples = map->values }, width,
        height);
}

static void convert_rgb(ml_map planes[3], float scale)
{
    float *first = planes[0].values, *second = planes[1].values, *third = planes[2].values;
    const size_t area = ml_area(planes->width, planes->height);

#pragma omp simd
    for (size_t i = 0; i < area; i++) {
        const float red = scale * first[i], green = scale * second[i], blue = scale * third[i];
        first[i] = green + 0.299F * (red - green) + 0.114F * (blue - green);
        second[i] = (blue - first[i]) / 1.772F;
        third[i] = (red - first[i]) / 1.402F;
    }
}

void ml_dibrq_reduce(const ml_frame *frame, ml_map planes[3])
{
    const ml_plane *source = frame->picture.planes;
    const int channels = frame->picture.channels;
    const double factor = fmax((double)ML_MIN(source->width, source->height) / SHORTER_SIDE, 1);
    const int width = (int)lround(source->width / factor),
              height = (int)lround(source->height / factor);
    const float peak = (float)ml_plane_peak(source), level = (peak + 1) / 256;
    const bool limited = frame->is_yuv && frame->range != ML_RANGE_FULL;

    for (int c = 0; c < 3; c++)
        planes[c] = c < channels ? resized(&source[c], width, height) : ml_map_new(width, height);
    if (channels == 3 && !frame->is_yuv) {
        convert_rgb(planes, 255 / peak);
        return;
    }
    for (int c = 0; c < channels; c++) {
        const float zero = level * (c ? 128.0F : limited ? 16.0F : 0);
        const float scale = 255 / (limited ? level * (c ? 224.0F : 219.0F) : peak);
        for (size_t i = 0; i < ml_area(width, height); i++)
            planes[c].values[i] = (planes[c].values[i] - zero) * scale;
    }
}
