#include "src/synth/fill/pixels.h"

#include <gsl/gsl_statistics_float.h>
#include <stdlib.h>

#include "lib/memory.h"

ml_depth_span ml_depth_span_of(const ml_map *depth)
{
    enum { SAMPLES = 8000, STRAY_ONE_IN = 1000 };
    const size_t area = depth ? ml_area(depth->width, depth->height) : 0;
    const size_t wanted = ML_MIN(area, (size_t)SAMPLES);
    float *inverses = ml_alloc(wanted + 1, sizeof *inverses);
    ml_depth_span span = { 0 };
    size_t count = 0;

    /* Steps of the golden ratio fall in with no period of the picture. */
    for (size_t i = 0; i < wanted; i++) {
        const uint64_t fraction = (uint32_t)(i * 0x9E3779B9U);
        const float z = depth->values[wanted == area ? i : (fraction * area) >> 32];
        if (z > 0) inverses[count++] = 1 / z;
    }
    if (count > 0) {
        span.far = gsl_stats_float_select(inverses, 1, count, count / STRAY_ONE_IN);
        span.near = gsl_stats_float_select(inverses, 1, count, count - 1 - count / STRAY_ONE_IN);
    }
    free(inverses);
    return span;
}

ml_colour *ml_pixels_read(const ml_picture *picture, const ml_map *depth, ml_depth_span span)
{
    const float gain = span.near > span.far ? 255 / (span.near - span.far) : 0;
    const ml_picture own = *picture; /* which no write in the loop can change */
    const size_t area = ml_area(own.planes->width, own.planes->height);
    const float *distances = depth ? depth->values : NULL;
    ml_colour *pixels = ml_alloc(area, sizeof *pixels);

    for (size_t at = 0; at < area; at++) {
        const float z = distances ? distances[at] : 0,
                    nearness = z > 0 ? (1 / z - span.far) * gain : 0;
        pixels[at] = ml_colour_get(&own, at) +
                     (ml_colour){ 0, 0, 0, nearness > 0 ? ML_MIN(nearness, 255) : 0 };
    }
    return pixels;
}

void ml_pixels_write(const ml_colour *pixels, const ml_fill_job *job)
{
    const uint8_t *holes = job->holes->samples;

    for (size_t at = 0; at < ml_area(job->holes->width, job->holes->height); at++)
        if (holes[at]) ml_colour_set(job->picture, at, pixels[at]);
}
