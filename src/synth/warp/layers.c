#include "src/synth/warp/layers.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/warp/depth.h"
#include "src/synth/warp/matte.h"
#include "src/synth/warp/splat.h"
#include "src/synth/warp/unseen.h"

enum { MOST_MEDIANS = 3, ALIGNMENTS = 2 };

/* The place of an edge is uncertain, so the cubic is blended with this much of a B-spline. */
#define SOFTNESS 0.25F

/* A surface that is only guessed must be this many pixels of shift nearer to cover a known one. */
#define CLEARLY_NEARER 3.0F

typedef struct {
    const ml_raster *colour;
    const ml_map *depth;
    const ml_move *move;
    ml_edges edges;
    ml_raster cover;
} layered_source;

static ml_colour tap_weights(double position, int size, int indices[4])
{
    const double inside = position > 0 ? ML_MIN(position, size - 1) : 0;
    const float f = (float)(inside - (int)inside), g = 1 - f;
    const ml_colour sharp = ml_cubic_weights(f);
    const ml_colour soft = { g * g * g, 4 + f * f * (3 * f - 6), 4 + g * g * (3 * g - 6),
                             f * f * f };

    for (int i = 0; i < 4; i++)
        indices[i] = ML_CLAMP((int)inside - 1 + i, 0, size - 1);
    return sharp + (soft / 6 - sharp) * SOFTNESS;
}

/* What the source pixel `at` adds to a sample of the surface that `origin` lies on. */
typedef ml_colour tap_reader(const layered_source *source, size_t at, size_t origin);

static inline ml_colour solid_tap(const layered_source *source, size_t at, size_t origin)
{
    const float z = source->depth->values[at], own = source->depth->values[origin];
    const bool same = source->move->parallax * fabsf(z - own) <= ML_OTHER_SURFACE * z * own;

    return source->colour->pixels[same ? at : origin];
}

static inline ml_colour fringe_tap(const layered_source *source, size_t at, size_t origin)
{
    const float z = source->edges.front.values[at], own = source->edges.front.values[origin];

    if (z == 0 || source->move->parallax * (z - own) > ML_OTHER_SURFACE * z * own)
        return (ml_colour){ 0 };
    return source->edges.places[at] >= ML_OUTSIDE_EDGE
               ? source->cover.pixels[at]
               : ml_colour_with(source->colour->pixels[at], 1);
}

static inline ml_colour sample(const layered_source *source, tap_reader *tap, ml_vector p,
                               int origin)
{
    const int width = source->colour->width;
    int columns[4], rows[4];
    const ml_colour across = tap_weights(p.x, width, columns);
    const ml_colour down = tap_weights(p.y, source->colour->height, rows);
    ml_colour sum = { 0 };

    for (int j = 0; j < 4; j++)
        for (int i = 0; i < 4; i++)
            sum += tap(source, ml_index(width, columns[i], rows[j]), (size_t)origin) *
                   (across[i] * down[j]);
    return sum;
}

static void draw_solid(const layered_source *source, const ml_splat *solid, ml_picture *picture)
{
#pragma omp parallel for
    for (int y = 0; y < solid->depth.height; y++) {
        for (int x = 0; x < solid->depth.width; x++) {
            const size_t at = ml_index(solid->depth.width, x, y);
            const int origin = solid->origins[at];
            if (solid->depth.values[at] == 0) continue;
            const ml_vector p = ml_reproject(&source->move->back, x, y, solid->depth.values[at]);
            ml_colour_set(picture, at,
                          source->edges.places[origin] == ML_CLEAR_OF_EDGES
                              ? ml_raster_cubic(source->colour, p.x, p.y)
                              : sample(source, solid_tap, p, origin));
        }
    }
}

/* The fringe is wherever the foreground, with its mixed pixels, covers more than its solid part. */
static void draw_fringe(const layered_source *source, const ml_map *solid, ml_layers *layers)
{
    const ml_move *move = source->move;
    ml_splat front = ml_splat_points(&source->edges.front, move);

    ml_splat_close_cracks(&front, &source->edges.front, move);
    layers->fringe = ml_raster_new(solid->width, solid->height);
    layers->fringe_depth = front.depth;
#pragma omp parallel for
    for (int y = 0; y < solid->height; y++) {
        for (int x = 0; x < solid->width; x++) {
            const size_t at = ml_index(solid->width, x, y);
            float *z = &front.depth.values[at];
            if (ml_covers(move->parallax, *z, solid->values[at], ML_FAINTEST_EDGE / 2))
                layers->fringe.pixels[at] = sample(
                    source, fringe_tap, ml_reproject(&move->back, x, y, *z), front.origins[at]);
            else
                *z = 0;
        }
    }
    free(front.origins);
}

/* Background that an unseen surface should cover becomes a hole. It stays in the fringe, as opaque
 * as that surface is doubtful. */
static void make_room(const ml_unseen *unseen, ml_layers *layers, ml_view *view)
{
    const float parallax = layers->move.parallax;

    for (size_t at = 0; at < ml_area(view->depth.width, view->depth.height); at++) {
        const float z = unseen->depth.values[at];
        if (z == 0) continue;
        const float kept = unseen->doubt.values[at];
        float *solid = &view->depth.values[at], *soft = &layers->fringe_depth.values[at];
        ml_colour *fringe = &layers->fringe.pixels[at];
        const float open = 1 - (*fringe)[3];
        if (*soft > 0 && ml_nearer_by(parallax, z, *soft) > CLEARLY_NEARER) *fringe *= kept;
        if (*solid == 0 || ml_nearer_by(parallax, z, *solid) <= CLEARLY_NEARER) continue;
        *fringe += ml_colour_with(ml_colour_get(&view->colour, at), 1) * (kept * open);
        if (*soft == 0) *soft = *solid;
        *solid = 0;
    }
}

/* Keeps, behind each target pixel, the farthest thing that it covers. */
static ml_raster find_hidden(const layered_source *source, const ml_map *solid, const ml_map *shown)
{
    const int width = shown->width, height = shown->height;
    const ml_raster hidden = ml_raster_new(width, height);
    const ml_move move = *source->move;

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            const size_t from = ml_index(width, x, y);
            const ml_vector p = ml_reproject(&move.forward, x, y, solid->values[from]);
            if (solid->values[from] == 0 || !ml_is_depth(p.z) || !ml_lies_within(p, width, height))
                continue;
            const size_t to = ml_nearest_pixel(p, width);
            if (ml_covers(move.parallax, shown->values[to], (float)p.z, ML_OTHER_SURFACE) &&
                p.z > hidden.pixels[to][3])
                hidden.pixels[to] = ml_colour_with(source->colour->pixels[from], (float)p.z);
        }
    }
    return hidden;
}

static void prepare_depth(ml_map *depth, const ml_raster *colour, float parallax)
{
    for (int i = 0; i < MOST_MEDIANS && ml_depth_is_noisy(depth, parallax); i++)
        ml_depth_median(depth, NULL);
    ml_depth_sharpen(depth, parallax);
    for (int i = 0; i < ALIGNMENTS; i++)
        ml_edges_align(depth, colour, parallax);
    ml_depth_even_out(depth, parallax);
}

ml_layers ml_warp_layers(ml_raster *colour, ml_map *depth, const ml_move *move, ml_view *view)
{
    prepare_depth(depth, colour, move->parallax);
    layered_source source = { colour, depth, move, ml_edges_of(depth, move->parallax), { 0 } };
    source.cover = ml_unmix_edges(colour, depth, &source.edges, move->parallax);

    ml_map solid = ml_depth_copy(depth);
    for (int i = 0; i < source.edges.count; i++)
        if (source.edges.places[source.edges.pixels[i]] == ML_INSIDE_EDGE)
            solid.values[source.edges.pixels[i]] = 0;
    ml_splat splat = ml_splat_points(&solid, move);
    ml_splat_close_cracks(&splat, &solid, move);
    ml_depth_remove_specks(&splat.depth, move->parallax);
    draw_solid(&source, &splat, &view->colour);
    view->depth = splat.depth;
    free(splat.origins);

    ml_unseen unseen = ml_unseen_surfaces(depth, move);
    ml_layers layers = { .expected = unseen.depth,
                         .source_depth = ml_depth_copy(depth),
                         .move = *move };
    draw_fringe(&source, &view->depth, &layers);
    make_room(&unseen, &layers, view);
    layers.hidden = find_hidden(&source, &solid, &view->depth);
    ml_map_free(&unseen.doubt);
    ml_map_free(&solid);
    ml_raster_free(&source.cover);
    ml_edges_free(&source.edges);
    return layers;
}
