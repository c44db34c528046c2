#include "src/synth/warp/edges.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/warp/depth.h"
#include "src/synth/warp/gaps.h"

/* Of the window in which a pixel's colour is looked for. */
enum { REACH = 4, DISTANCES = 2 * REACH * REACH + 1 };

/* Colours within this squared distance count as alike. */
#define ALIKE 100.0F

/* A step counts only if it stands out from the slope on one of its sides. */
static bool is_edge(const float *z, ptrdiff_t step, bool has_before, bool has_after, float parallax)
{
    if (parallax * fabsf(z[0] - z[step]) <= ML_FAINTEST_EDGE * z[0] * z[step] || z[0] == 0 ||
        z[step] == 0)
        return false;
    const float jump = fabsf(1 / z[0] - 1 / z[step]);
    const float before = has_before && z[-step] > 0 ? fabsf(1 / z[-step] - 1 / z[0]) : jump;
    const float after = has_after && z[2 * step] > 0 ? fabsf(1 / z[step] - 1 / z[2 * step]) : jump;
    return jump > 2 * ML_MIN(before, after);
}

static void mark_surroundings(const ml_map *depth, float parallax, int x, int y, ml_edges *edges)
{
    const float own = depth->values[ml_index(depth->width, x, y)];
    const ml_block window = ml_window(depth->width, depth->height, x, y, 2);

    for (int row = window.top; row < window.top + window.height; row++) {
        for (int column = window.left; column < window.left + window.width; column++) {
            const size_t at = ml_index(depth->width, column, row);
            uint8_t *place = &edges->places[at];
            if (*place == ML_CLEAR_OF_EDGES) *place = ML_NEAR_AN_EDGE;
            if (*place == ML_INSIDE_EDGE || abs(row - y) + abs(column - x) > 1 ||
                depth->values[at] == 0 ||
                ml_nearer_by(parallax, own, depth->values[at]) <= ML_FAINTEST_EDGE)
                continue;
            *place = ML_OUTSIDE_EDGE;
            edges->front.values[at] = ML_MIN(edges->front.values[at], own);
        }
    }
}

ml_edges ml_edges_of(const ml_map *depth, float parallax)
{
    const int width = depth->width, height = depth->height;
    ml_edges edges = { .places = ml_alloc(ml_area(width, height), 1),
                       .front = ml_depth_copy(depth) };
    size_t capacity = 0;

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            const float *z = depth->values + ml_index(width, x, y);
            uint8_t *place = edges.places + ml_index(width, x, y);
            if (x + 1 < width && is_edge(z, 1, x > 0, x + 2 < width, parallax))
                place[z[0] < z[1] ? 0 : 1] = ML_INSIDE_EDGE;
            if (y + 1 < height && is_edge(z, width, y > 0, y + 2 < height, parallax))
                place[z[0] < z[width] ? 0 : width] = ML_INSIDE_EDGE;
        }
    }
    for (int at = 0; at < width * height; at++)
        if (edges.places[at] == ML_INSIDE_EDGE)
            mark_surroundings(depth, parallax, at % width, at / width, &edges);
    for (int at = 0; at < width * height; at++) {
        if (edges.places[at] < ML_OUTSIDE_EDGE) continue;
        edges.pixels = ml_grow(edges.pixels, &capacity, (size_t)edges.count + 1, sizeof(int));
        edges.pixels[edges.count++] = at;
    }
    return edges;
}

void ml_edges_free(ml_edges *edges)
{
    free(edges->places);
    free(edges->pixels);
    ml_map_free(&edges->front);
    *edges = (ml_edges){ 0 };
}

typedef struct {
    const ml_map *depth;
    const ml_raster *colour;
    const uint8_t *places;
    float parallax;
    float narrow[DISTANCES], wide[DISTANCES]; /* weights by squared distance */
} alignment;

/* The pixels of a window that are nearer than its centre, as near, or farther. */
typedef struct {
    float presence;        /* how much of the neighbourhood they make up */
    float likeness, total; /* their likeness to the centre's colour, and its weights */
    float closest, depth;  /* the weight and depth of the one nearest the centre */
} side;

static float aligned_depth(const alignment *job, int x, int y)
{
    /* A pixel at an edge may itself be on the wrong side. */
    static const float trust[] = { [ML_CLEAR_OF_EDGES] = 1,
                                   [ML_NEAR_AN_EDGE] = 0.5F,
                                   [ML_OUTSIDE_EDGE] = 0.05F,
                                   [ML_INSIDE_EDGE] = 0.05F };
    /* The map is more often right than wrong, and a ghost is worse than a fringe. */
    static const float odds[] = { 0.5F, 1, 0.3F };
    const int width = job->depth->width;
    const ml_colour colour = job->colour->pixels[ml_index(width, x, y)];
    const float own = job->depth->values[ml_index(width, x, y)];
    const float tolerance = ML_FAINTEST_EDGE * own / job->parallax;
    const ml_block window = ml_window(width, job->depth->height, x, y, REACH);
    side sides[3] = { 0 };
    float most = 0, chosen = own;

    for (int row = window.top; row < window.top + window.height; row++) {
        for (int column = window.left; column < window.left + window.width; column++) {
            const size_t at = ml_index(width, column, row);
            const int apart = (row - y) * (row - y) + (column - x) * (column - x);
            const float z = job->depth->values[at];
            if (z == 0 || apart > REACH * REACH + 1) continue;
            side *s = &sides[1 + (z - own > tolerance * z) - (own - z > tolerance * z)];
            const float weight = apart ? job->wide[apart] * trust[job->places[at]] : 0;
            const float unlike = ALIKE + ml_colour_distance2(colour, job->colour->pixels[at]);
            s->presence += job->narrow[apart];
            s->likeness += weight / (unlike * unlike);
            s->total += weight;
            if (job->narrow[apart] > s->closest) s->closest = job->narrow[apart], s->depth = z;
        }
    }
    for (int i = 0; i < 3 && sides[1].total > 0; i++) {
        const side *s = &sides[i];
        if (s->total == 0) continue;
        const float score = odds[i] * s->presence * s->presence * s->likeness / s->total;
        if (score > most) most = score, chosen = s->depth;
    }
    return chosen;
}

void ml_edges_align(ml_map *depth, const ml_raster *colour, float parallax)
{
    ml_edges edges = ml_edges_of(depth, parallax);
    alignment job = { depth, colour, edges.places, parallax, { 0 }, { 0 } };
    float *aligned = ml_alloc((size_t)edges.count, sizeof *aligned);

    for (int i = 0; i < DISTANCES; i++) {
        job.narrow[i] = expf((float)-i / 4);
        job.wide[i] = expf((float)-i / 12);
    }
#pragma omp parallel for
    for (int i = 0; i < edges.count; i++)
        aligned[i] =
            aligned_depth(&job, edges.pixels[i] % depth->width, edges.pixels[i] / depth->width);
    for (int i = 0; i < edges.count; i++)
        depth->values[edges.pixels[i]] = aligned[i];
    free(aligned);
    ml_edges_free(&edges);
}
