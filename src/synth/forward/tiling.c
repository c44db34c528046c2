/* Adaptive kernels, and how they cover the picture (Mao 2016, section 3.4). Each ellipse settles
 * the diamond between the ends of its axes, and proposes the four diamonds that share a side with
 * it. */
#include <stdlib.h>

#include "metrics/blur.h"
#include "src/synth/forward/patch.h"

/* Strips of this height are tiled apart from each other, so threads cannot change the result. */
enum { STRIP = 96 };

#define TENSOR_WIDTH 2

typedef struct {
    const ml_warp_params *params;
    const ml_expansion *expansion;
    int width, top, end;
    ml_colour *sums; /* of the whole picture; the fourth number is the weight */
    bool *settled;   /* likewise */
    ml_patch *patch;
    ml_point *proposed;
    size_t proposals, capacity;
} strip;

static bool is_covered(const ml_expansion *e, int x, int y)
{
    return x >= 0 && y >= 0 && x < e->depth.width && y < e->depth.height &&
           e->depth.values[ml_index(e->depth.width, x, y)] > 0;
}

/* A central difference, or as much of one as is covered. */
static ml_colour slope_at(const ml_expansion *e, int x, int y, int dx, int dy)
{
    const int before = is_covered(e, x - dx, y - dy), after = is_covered(e, x + dx, y + dy);
    const int width = e->colour.width;

    return (e->colour.pixels[ml_index(width, x + after * dx, y + after * dy)] -
            e->colour.pixels[ml_index(width, x - before * dx, y - before * dy)]) /
           2;
}

/* The structure tensor of equation 3.5. */
static ml_moment_maps moments_of(const ml_expansion *e)
{
    const int width = e->depth.width, height = e->depth.height;
    ml_moment_maps maps = { ml_map_new(width, height), ml_map_new(width, height),
                            ml_map_new(width, height) };

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            if (!is_covered(e, x, y)) continue;
            const ml_colour across = slope_at(e, x, y, 1, 0), down = slope_at(e, x, y, 0, 1);
            maps.xx.values[ml_index(width, x, y)] = ml_colour_dot(across, across) / 3;
            maps.xy.values[ml_index(width, x, y)] = ml_colour_dot(across, down) / 3;
            maps.yy.values[ml_index(width, x, y)] = ml_colour_dot(down, down) / 3;
        }
    }
    ml_map_blur(&maps.xx, TENSOR_WIDTH);
    ml_map_blur(&maps.xy, TENSOR_WIDTH);
    ml_map_blur(&maps.yy, TENSOR_WIDTH);
    return maps;
}

static bool is_own(const strip *s, int y)
{
    return y >= s->top && y < s->end;
}

/* In lines across the ellipse's narrower way. */
static void collect_nodes(const strip *s, const ml_ellipse *kernel, ml_patch *patch)
{
    const int across = ML_MIN((int)ml_ellipse_half_width(kernel), ML_PATCH_REACH);
    const int down = ML_MIN((int)ml_ellipse_half_height(kernel), ML_PATCH_REACH);
    const int lines = ML_MAX(across, down), steps = ML_MIN(across, down);

    patch->count = 0;
    for (int line = -lines; line <= lines; line++) {
        for (int step = -steps; step <= steps; step++) {
            const int dx = across > down ? line : step, dy = across > down ? step : line;
            const int x = patch->x + dx, y = patch->y + dy;
            if (ml_ellipse_reach(kernel, (float)dx, (float)dy) > 1 ||
                !is_covered(s->expansion, x, y))
                continue;
            const size_t at = ml_index(s->width, x, y);
            ml_node *node = &patch->nodes[patch->count++];
            *node = (ml_node){ .x = x, .y = y, .settled = is_own(s, y) && s->settled[at] };
            if (node->settled) node->before = s->sums[at] / s->sums[at][3];
        }
    }
}

/* Overlapping kernels are averaged; each counts most in its middle. */
static void keep_result(strip *s, const ml_ellipse *kernel, const ml_patch *patch)
{
    for (const ml_node *node = patch->nodes; node < patch->nodes + patch->count; node++) {
        if (!is_own(s, node->y)) continue;
        const float dx = (float)(node->x - patch->x), dy = (float)(node->y - patch->y);
        const float inside = 1.02F - ml_ellipse_reach(kernel, dx, dy);
        const size_t at = ml_index(s->width, node->x, node->y);
        ml_colour colour = node->colour;
        colour[3] = 1;
        s->sums[at] += colour * (inside * inside);
        s->settled[at] |= fabsf(dx * kernel->cos + dy * kernel->sin) / kernel->major +
                              fabsf(dy * kernel->cos - dx * kernel->sin) / kernel->minor <=
                          1;
    }
}

static void propose(strip *s, ml_point centre)
{
    if (!is_own(s, centre.y) || !is_covered(s->expansion, centre.x, centre.y) ||
        s->settled[ml_index(s->width, centre.x, centre.y)])
        return;
    s->proposed = ml_grow(s->proposed, &s->capacity, s->proposals + 1, sizeof *s->proposed);
    s->proposed[s->proposals++] = centre;
}

static void place_kernel(strip *s, ml_point centre)
{
    const ml_ellipse_rule rule = {
        .radius = 7, .least_radius = 5, .flat = 25, .shrinking = 0.1F, .most_elongated = 1.5F
    };
    const ml_ellipse kernel = ml_ellipse_steered(
        ml_moments_at(&s->expansion->moments, ml_index(s->width, centre.x, centre.y)), &rule);

    s->patch->x = centre.x;
    s->patch->y = centre.y;
    collect_nodes(s, &kernel, s->patch);
    ml_patch_solve(s->params, s->expansion, s->patch);
    keep_result(s, &kernel, s->patch);
    for (int side = 0; side < 4; side++) {
        const float along = side % 2 ? kernel.major : -kernel.major;
        const float aside = side / 2 ? kernel.minor : -kernel.minor;
        propose(s, (ml_point){ centre.x + (int)(along * kernel.cos - aside * kernel.sin),
                               centre.y + (int)(along * kernel.sin + aside * kernel.cos) });
    }
}

/* Kernels of unlike shape leave gaps, each of which starts the tiling anew. */
static void tile_strip(strip *s)
{
    for (int y = s->top; y < s->end; y++) {
        for (int x = 0; x < s->width; x++) {
            s->proposals = 0;
            propose(s, (ml_point){ x, y });
            for (size_t next = 0; next < s->proposals; next++) {
                const ml_point centre = s->proposed[next];
                if (!s->settled[ml_index(s->width, centre.x, centre.y)]) place_kernel(s, centre);
            }
        }
    }
}

void ml_interpolate_on_graphs(const ml_warp_params *params, ml_expansion *expansion)
{
    const int width = expansion->depth.width, height = expansion->depth.height;
    ml_raster sums = ml_raster_new(width, height);
    bool *settled = ml_alloc(ml_area(width, height), sizeof *settled);

    expansion->moments = moments_of(expansion);
#pragma omp parallel for schedule(dynamic)
    for (int top = 0; top < height; top += STRIP) {
        strip s = { .params = params,
                    .expansion = expansion,
                    .width = width,
                    .top = top,
                    .end = ML_MIN(top + STRIP, height),
                    .sums = sums.pixels,
                    .settled = settled,
                    .patch = ml_patch_new() };
        tile_strip(&s);
        ml_patch_free(s.patch);
        free(s.proposed);
    }
    for (size_t at = 0; at < ml_area(width, height); at++)
        if (settled[at]) expansion->colour.pixels[at] = sums.pixels[at] / sums.pixels[at][3];
    ml_moment_maps_free(&expansion->moments);
    ml_raster_free(&sums);
    free(settled);
}
