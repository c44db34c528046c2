/* A pixel is share * foreground + (1 - share) * background. Both colours are estimated from its
 * neighbours; the share then follows from its own colour, as far as the two differ by more than
 * they vary, and otherwise from the shape of the edge. */
#include "src/synth/warp/matte.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/warp/gaps.h"

enum { REACH = 3, DISTANCES = 2 * REACH * REACH + 1 };

/* In squared levels of colour. */
#define NOISE 30.0F
#define LEAST_DOUBT 100.0F

/* How many times its variance a colour is doubted. */
#define CAUTION 6.0F

typedef struct {
    const ml_raster *colour;
    const ml_map *depth;
    const ml_edges *edges;
    float parallax;
    float narrow[DISTANCES], wide[DISTANCES]; /* weights by squared distance */
} matting;

typedef struct {
    ml_colour colour;
    float variance, weight;
    float area; /* of the pixel that it covers, by the depth map */
} surface;

/* Returns false unless the window has both. */
static bool find_surfaces(const matting *job, int x, int y, surface both[2])
{
    static const float trust[] = { [ML_CLEAR_OF_EDGES] = 1,
                                   [ML_NEAR_AN_EDGE] = 1,
                                   [ML_OUTSIDE_EDGE] = 0.015F,
                                   [ML_INSIDE_EDGE] = 0.5F };
    const int width = job->depth->width;
    const float front = job->edges->front.values[ml_index(width, x, y)];
    const float least_nearness = 1 / front - ML_FAINTEST_EDGE / job->parallax;
    const ml_block window = ml_window(width, job->depth->height, x, y, REACH);

    for (int row = window.top; row < window.top + window.height; row++) {
        for (int column = window.left; column < window.left + window.width; column++) {
            const size_t at = ml_index(width, column, row);
            const int apart = (row - y) * (row - y) + (column - x) * (column - x);
            if (job->depth->values[at] == 0) continue;
            const ml_colour colour = job->colour->pixels[at];
            const float weight = job->wide[apart] * trust[job->edges->places[at]];
            surface *s = &both[job->depth->values[at] * least_nearness > 1];
            s->colour += colour * weight;
            s->variance += ml_colour_dot(colour, colour) * weight;
            s->weight += weight;
            s->area += job->narrow[apart];
        }
    }
    for (surface *s = both; s < both + 2; s++) {
        if (s->weight == 0) return false;
        s->colour /= s->weight;
        s->variance =
            NOISE + ml_positive(s->variance / s->weight - ml_colour_dot(s->colour, s->colour));
    }
    return true;
}

/* Returns the pixel's colour on its own surface. */
static ml_colour unmix(const matting *job, int at, ml_colour *cover)
{
    const ml_colour mixed = job->colour->pixels[at];
    const bool inside = job->edges->places[at] == ML_INSIDE_EDGE;
    surface both[2] = { 0 };
    const surface *fore = &both[0], *back = &both[1];

    if (!find_surfaces(job, at % job->depth->width, at / job->depth->width, both)) {
        if (inside) *cover = ml_colour_with(mixed, 1);
        return mixed;
    }
    const float expected = sqrtf(fore->area / (fore->area + back->area));
    const float doubt =
        CAUTION * (expected * fore->variance + (1 - expected) * back->variance) + LEAST_DOUBT;
    const ml_colour contrast = fore->colour - back->colour;
    const float found = (ml_colour_dot(mixed - back->colour, contrast) + doubt * expected) /
                        (ml_colour_dot(contrast, contrast) + doubt);
    /* A share that the background's own variation explains is none. */
    const float chance =
        inside ? 0 : 0.9F * sqrtf(back->variance / (ml_colour_dot(contrast, contrast) + doubt));
    const float share = found < chance ? 0 : ML_CLAMP(found, 0, 1), rest = 1 - share;
    /* What the mixture leaves unexplained goes to each surface as far as that varies. */
    const ml_colour residue = (mixed - back->colour - contrast * share) /
                              (share * share * fore->variance + rest * rest * back->variance);
    const ml_colour foreground = fore->colour + residue * (share * fore->variance);

    *cover = ml_colour_with(foreground, 1) * share;
    return inside ? foreground : back->colour + residue * (rest * back->variance);
}

ml_raster ml_unmix_edges(ml_raster *colour, const ml_map *depth, const ml_edges *edges,
                         float parallax)
{
    const ml_raster cover = ml_raster_new(depth->width, depth->height);
    matting job = { colour, depth, edges, parallax, { 0 }, { 0 } };
    ml_colour *unmixed = ml_alloc((size_t)edges->count, sizeof *unmixed);

    for (int i = 0; i < DISTANCES; i++) {
        job.narrow[i] = expf((float)-i / 0.4F);
        job.wide[i] = expf((float)-i / 2);
    }
#pragma omp parallel for
    for (int i = 0; i < edges->count; i++)
        unmixed[i] = unmix(&job, edges->pixels[i], &cover.pixels[edges->pixels[i]]);
    for (int i = 0; i < edges->count; i++)
        colour->pixels[edges->pixels[i]] = unmixed[i];
    free(unmixed);
    return cover;
}
