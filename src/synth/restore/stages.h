/* The stages of restoration. Their unit of depth is the least step that may count as an edge, so
 * that one set of constants serves for every scale of depth. */
#ifndef ML_SRC_SYNTH_RESTORE_STAGES_H
#define ML_SRC_SYNTH_RESTORE_STAGES_H

#include "lib/memory.h"
#include "lib/picture/picture.h"
#include "src/synth/ellipse.h"

typedef struct {
    ml_map values; /* NaN where missing */
    float noise;   /* its deviation: at most 1 */
    float spacing; /* the side of the area that a sample typically has to itself */
} ml_depth_samples;

float ml_sample_spacing(const ml_map *depth);

/* One pass of steering kernel regression. */
ml_map ml_lark(const ml_depth_samples *samples);

/* Each a Gaussian mean. */
ml_moment_maps ml_moment_maps_of(const ml_map *map, double sigma);

/* By central differences. */
static inline void ml_gradient_at(const ml_map *map, int x, int y, float *across, float *down)
{
    const float *at = &map->values[ml_index(map->width, x, y)];
    const ptrdiff_t row = map->width;

    *across = (at[x + 1 < map->width] - at[-(x > 0)]) / 2;
    *down = (at[y + 1 < map->height ? row : 0] - at[y > 0 ? -row : 0]) / 2;
}

/* Canny's edges: 8 bits, not zero on ridges of the gradient that somewhere reach `threshold`. */
ml_plane ml_canny_edges(const ml_map *map, float threshold);

/* The mean of the piecewise linear models on `count` shifted quadtrees. */
ml_map ml_fit_planes(const ml_depth_samples *samples, const ml_map *first_pass,
                     const ml_plane *edges, int count);

/* Adds to `model` the estimate of what it misses, under the graph prior with weight `mu`. */
void ml_add_residual(const ml_depth_samples *samples, double mu, ml_map *model);

#endif
