/* Pictures of real numbers with a pixel's channels side by side, to be read between pixels. */
#ifndef ML_SRC_SYNTH_WARP_RASTER_H
#define ML_SRC_SYNTH_WARP_RASTER_H

#include "lib/picture/picture.h"

/* Red, green and blue from 0 to 255 at any bit depth, and a fourth number for the user. Grey
 * stands in all three. + - * / work on each. */
typedef float ml_colour __attribute__((vector_size(16)));

typedef struct {
    int width, height;
    ml_colour *pixels;
} ml_raster;

/* Zeroed. */
ml_raster ml_raster_new(int width, int height);
ml_raster ml_raster_of(const ml_picture *picture);
void ml_raster_free(ml_raster *raster);

/* For variances, which rounding can take below zero. */
static inline float ml_positive(float value)
{
    return value > 0 ? value : 0;
}

static inline ml_colour ml_colour_with(ml_colour colour, float fourth)
{
    colour[3] = fourth;
    return colour;
}

/* These three leave the fourth number out. */
static inline float ml_colour_sum(ml_colour colour)
{
    return colour[0] + colour[1] + colour[2];
}

static inline float ml_colour_dot(ml_colour a, ml_colour b)
{
    return ml_colour_sum(a * b);
}

static inline float ml_colour_distance2(ml_colour a, ml_colour b)
{
    return ml_colour_dot(a - b, a - b);
}

static inline ml_colour ml_colour_get(const ml_picture *picture, size_t at)
{
    const ml_plane *planes = picture->planes;
    const size_t step = picture->channels == 3;
    const ml_colour colour = { (float)ml_plane_get(planes, at),
                               (float)ml_plane_get(planes + step, at),
                               (float)ml_plane_get(planes + 2 * step, at) };
    return colour * (255 / (float)ml_plane_peak(planes));
}

static inline void ml_colour_set(ml_picture *picture, size_t at, ml_colour colour)
{
    colour *= (float)ml_plane_peak(picture->planes) / 255;
    for (int c = 0; c < picture->channels; c++)
        ml_plane_set_real(&picture->planes[c], at, colour[c]);
}

/* Keys's cubic with a = -1/2, for the four samples around a place that lies `f` past the second. */
static inline ml_colour ml_cubic_weights(float f)
{
    const float g = 1 - f;
    return (ml_colour){ -0.5F * f * g * g, 1 + f * f * (1.5F * f - 2.5F),
                        1 + g * g * (1.5F * g - 2.5F), -0.5F * g * f * f };
}

/* Beyond its border the picture repeats its last pixel. */
ml_colour ml_raster_linear(const ml_raster *raster, double x, double y);
ml_colour ml_raster_cubic(const ml_raster *raster, double x, double y);

#endif
