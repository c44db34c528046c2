/* The graph prior on what the planes miss (Mao 2016, sections 4.4 to 4.6). Each pixel is joined to
 * those in its ellipse whose depth is like its own; equation 4.12 is solved a tile at a time. */
#include <stdlib.h>
#include <string.h>

#include "src/synth/restore/stages.h"

enum { RADIUS = 3, LINKS = 2 * RADIUS * (RADIUS + 1), TILE = 64, MARGIN = 8, STEPS = 30 };

/* A tile with its margin, in an array whose unused rim spares the loops any test of bounds. */
enum { INNER = TILE + 2 * MARGIN, STRIDE = INNER + 2 * RADIUS, NODES = STRIDE * STRIDE };
enum { FIRST = RADIUS * (STRIDE + 1), END = NODES - FIRST };

#define DEPTH_WIDTH 0.45F
#define DEPTH_LIMIT (3 * DEPTH_WIDTH)
#define PLACE_WIDTH 4.2F
/* Keeps the residual at zero where no sample has a say. */
#define ANCHOR 0.01F
/* Keeps the equations well conditioned without noise. */
#define LEAST_VARIANCE 0.01F

typedef struct {
    float links[LINKS][NODES]; /* to the node that is `offset_of` further on */
    float diagonal[NODES], guide[NODES];
    ml_ellipse kernels[NODES];
    float solution[NODES], remainder[NODES], direction[NODES], product[NODES];
} graph;

/* The links of a node lead to the half of its window that follows it. */
static void step_of(int link, int *dx, int *dy)
{
    const int side = 2 * RADIUS + 1, place = side * side / 2 + 1 + link;

    *dx = place % side - RADIUS;
    *dy = place / side - RADIUS;
}

static int offset_of(int link)
{
    int dx, dy;

    step_of(link, &dx, &dy);
    return dy * STRIDE + dx;
}

/* Equations 4.4 to 4.7. */
static void link_nodes(graph *g, float mu)
{
    for (int link = 0; link < LINKS; link++) {
        int dx, dy;
        step_of(link, &dx, &dy);
        const float closeness =
            mu * expf((float)-(dx * dx + dy * dy) / (PLACE_WIDTH * PLACE_WIDTH));
        for (int a = FIRST, b = FIRST + offset_of(link); a < END; a++, b++) {
            const float gap = g->guide[a] - g->guide[b];
            if (!(fabsf(gap) < DEPTH_LIMIT) ||
                (ml_ellipse_reach(&g->kernels[a], (float)dx, (float)dy) > 1 &&
                 ml_ellipse_reach(&g->kernels[b], (float)dx, (float)dy) > 1))
                continue;
            const float weight = closeness * expf(-gap * gap / (DEPTH_WIDTH * DEPTH_WIDTH));
            g->links[link][a] = weight;
            g->diagonal[a] += weight;
            g->diagonal[b] += weight;
        }
    }
}

static void multiply(graph *g)
{
    for (int i = FIRST; i < END; i++)
        g->product[i] = g->diagonal[i] * g->direction[i];
    for (int link = 0; link < LINKS; link++) {
        const int offset = offset_of(link);
        const float *weights = g->links[link];
#pragma omp simd
        for (int i = FIRST; i < END; i++)
            g->product[i] -= weights[i] * g->direction[i + offset] +
                             weights[i - offset] * g->direction[i - offset];
    }
}

/* Conjugate gradients, scaled by the diagonal. */
static void solve(graph *g)
{
    double before = INFINITY, goal = 0;

    for (int step = 0; step < STEPS; step++) {
        double size = 0, curvature = 0;
        for (int i = FIRST; i < END; i++)
            size += g->remainder[i] * g->remainder[i] / g->diagonal[i];
        if (step == 0) goal = fmax(1e-5 * size, 1e-12);
        if (size <= goal) return;
        const float kept = (float)(size / before);
        for (int i = FIRST; i < END; i++)
            g->direction[i] = g->remainder[i] / g->diagonal[i] + kept * g->direction[i];
        multiply(g);
        for (int i = FIRST; i < END; i++)
            curvature += g->direction[i] * g->product[i];
        const float length = (float)(size / curvature);
        for (int i = FIRST; i < END; i++) {
            g->solution[i] += length * g->direction[i];
            g->remainder[i] -= length * g->product[i];
        }
        before = size;
    }
}

static int node_of(int x, int y)
{
    return FIRST + (y + MARGIN) * STRIDE + x + MARGIN;
}

static void load_tile(graph *g, const ml_depth_samples *samples, const ml_map *model,
                      const ml_moment_maps *moments, int left, int top, float mu)
{
    const float flat = 1 / samples->spacing;
    const ml_ellipse_rule rule = { .radius = 4.5F,
                                   .least_radius = 1,
                                   .flat = flat * flat,
                                   .shrinking = 0.1F,
                                   .most_elongated = 2 };

    memset(g, 0, sizeof *g);
    for (int i = 0; i < NODES; i++) {
        g->guide[i] = NAN;
        g->diagonal[i] = mu * ANCHOR;
    }
    for (int y = ML_MAX(-MARGIN, -top); y < TILE + MARGIN && top + y < model->height; y++) {
        for (int x = ML_MAX(-MARGIN, -left); x < TILE + MARGIN && left + x < model->width; x++) {
            const size_t at = ml_index(model->width, left + x, top + y);
            const int node = node_of(x, y);
            g->guide[node] = model->values[at];
            g->kernels[node] = ml_ellipse_steered(ml_moments_at(moments, at), &rule);
            if (isnan(samples->values.values[at])) continue;
            g->diagonal[node] += 1;
            g->remainder[node] = samples->values.values[at] - model->values[at];
        }
    }
}

void ml_add_residual(const ml_depth_samples *samples, double mu, ml_map *model)
{
    const int width = model->width, height = model->height;
    const int across = (width + TILE - 1) / TILE, tiles = across * ((height + TILE - 1) / TILE);
    const float weight = (float)mu * fmaxf(samples->noise * samples->noise, LEAST_VARIANCE);
    ml_moment_maps moments = ml_moment_maps_of(model, samples->spacing);
    ml_map restored = ml_map_new(width, height);

#pragma omp parallel
    {
        graph *g = ml_alloc(1, sizeof *g);
#pragma omp for schedule(dynamic)
        for (int tile = 0; tile < tiles; tile++) {
            const int left = tile % across * TILE, top = tile / across * TILE;
            load_tile(g, samples, model, &moments, left, top, weight);
            link_nodes(g, weight);
            solve(g);
            for (int y = 0; y < TILE && top + y < height; y++)
                for (int x = 0; x < TILE && left + x < width; x++)
                    restored.values[ml_index(width, left + x, top + y)] =
                        g->guide[node_of(x, y)] + g->solution[node_of(x, y)];
        }
        free(g);
    }
    ml_moment_maps_free(&moments);
    ml_map_free(model);
    *model = restored;
}
