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

static inline float ml_colour_dot(ml_colour a, ml_colour b)
{
    const ml_colour product = a * b;
    return product[0] + product[1] + product[2];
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

/* Beyond its border the picture repeats its last pixel. The cubic is Keys's, with a = -1/2. */
ml_colour ml_raster_linear(const ml_raster *raster, double x, double y);
ml_colour ml_raster_cubic(const ml_raster *raster, double x, double y);

#endif
