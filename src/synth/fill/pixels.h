/* Pixels as the fillers compute with them, whatever the picture's bit depth. */
#ifndef ML_SRC_SYNTH_FILL_PIXELS_H
#define ML_SRC_SYNTH_FILL_PIXELS_H

#include "src/synth/fill/filler.h"
#include "src/synth/warp/raster.h"

/* A colour's fourth number. It is the papers' 8-bit depth: equal steps of 1 / z from 0 to 255,
 * larger for what is nearer. */
enum { ML_NEARNESS = 3 };

/* By how much nearness two pixels must differ to be foreground and background. */
#define ML_NEARNESS_EDGE 6.0F

static inline float ml_luma_of(ml_colour pixel)
{
    return 0.299F * pixel[0] + 0.587F * pixel[1] + 0.114F * pixel[2];
}

/* The values of 1 / z that have nearness 0 and 255. */
typedef struct {
    float far, near;
} ml_depth_span;

/* All but a few stray pixels of the map, which may be NULL. */
ml_depth_span ml_depth_span_of(const ml_map *depth);

/* A new array. Nearness is 0 where there is no depth. */
ml_colour *ml_pixels_read(const ml_picture *picture, const ml_map *depth, ml_depth_span span);

/* Writes the job's holes, and nothing else. */
void ml_pixels_write(const ml_colour *pixels, const ml_fill_job *job);

#endif
