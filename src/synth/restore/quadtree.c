/* The piecewise linear model (Mao 2016, section 4.3): blocks are quartered until they hold no edge,
 * and each gets a plane. The smallest are cut in two at their edge, and get a plane a piece. */
#include <stdlib.h>

#include "src/synth/restore/plane.h"
#include "src/synth/restore/stages.h"

enum { HALVINGS = 1, SHADES = 32, FEWEST_SAMPLES = 3 };

#define SMALLEST_SIDE 12 /* in spacings */
/* Of the range of depth in a block: how far likeness reaches, and how softly its pieces meet. */
#define LIKENESS_WIDTH 0.9
#define SOFTNESS 0.1F
/* What each tree gives to the first pass, on the scale of `trust_in`. */
#define FIRST_PASS_TRUST 25

typedef struct {
    const ml_depth_samples *samples;
    const ml_map *first_pass;
    const ml_plane *edges;
    int smallest;
    ml_map sums, weights;
} quadtree;

/* A block, and the part of it that lies in the map. */
typedef struct {
    int left, top, side;
    int x0, y0, x1, y1;
} leaf;

typedef struct {
    float level;    /* of the first pass, at which the pieces meet */
    float softness; /* the change of the first pass over which they blend */
    ml_fitted_plane planes[2];
    bool fitted[2];
} pieces;

static bool has_edge(const quadtree *tree, const leaf *block)
{
    for (int y = block->y0; y < block->y1; y++)
        for (int x = block->x0; x < block->x1; x++)
            if (ml_plane_get(tree->edges, ml_index(tree->edges->width, x, y))) return true;
    return false;
}

/* Of the cuts along a level of the first pass, the one with the least normalized cut (Shi and Malik
 * 2000) in a graph that joins every two pixels by how alike they are. */
static void find_cut(const ml_map *map, const leaf *block, pieces *cut)
{
    float least = INFINITY, most = -INFINITY;
    double counts[SHADES] = { 0 }, degrees[SHADES] = { 0 }, likeness[SHADES], total = 0;

    for (int y = block->y0; y < block->y1; y++) {
        for (int x = block->x0; x < block->x1; x++) {
            least = fminf(least, map->values[ml_index(map->width, x, y)]);
            most = fmaxf(most, map->values[ml_index(map->width, x, y)]);
        }
    }
    const float shade = fmaxf(most - least, 1e-3F) / SHADES;
    for (int y = block->y0; y < block->y1; y++)
        for (int x = block->x0; x < block->x1; x++)
            counts[(int)fminf((map->values[ml_index(map->width, x, y)] - least) / shade,
                              SHADES - 1)]++;
    for (int d = 0; d < SHADES; d++)
        likeness[d] = exp(-pow(d / (LIKENESS_WIDTH * SHADES), 2));
    for (int a = 0; a < SHADES; a++) {
        for (int b = 0; b < SHADES; b++)
            degrees[a] += counts[a] * counts[b] * likeness[abs(a - b)];
        total += degrees[a];
    }

    double severed = 0, below = 0, best = INFINITY;
    int first = 0, last = 0;
    for (int a = 0; a < SHADES - 1; a++) {
        for (int b = 0; b < SHADES; b++)
            severed += ((b > a) - (b < a)) * counts[a] * counts[b] * likeness[abs(a - b)];
        below += degrees[a];
        const double cost = below < total ? severed / below + severed / (total - below) : INFINITY;
        if (cost < best) first = a;
        if (cost <= best) last = a;
        best = fmin(best, cost);
    }
    cut->level = least + shade * ((float)(first + last) / 2 + 1);
    cut->softness = SOFTNESS * shade * SHADES;
}

static void fit_pieces(const quadtree *tree, const leaf *block, pieces *cut)
{
    const ml_map *values = &tree->samples->values;
    const double noise = tree->samples->noise, spacing = tree->samples->spacing;
    const double stiffness = spacing * spacing * (0.3 + 20 * noise * noise);
    ml_plane_sums sums[2] = { { 0 } };

    for (int y = block->y0; y < block->y1; y++) {
        for (int x = block->x0; x < block->x1; x++) {
            const size_t at = ml_index(values->width, x, y);
            if (isnan(values->values[at])) continue;
            ml_plane_sums_add(&sums[tree->first_pass->values[at] > cut->level], x - block->left,
                              y - block->top, values->values[at], 1);
        }
    }
    for (int piece = 0; piece < 2; piece++) {
        cut->fitted[piece] = sums[piece].count >= FEWEST_SAMPLES;
        if (cut->fitted[piece]) cut->planes[piece] = ml_plane_fitted(&sums[piece], stiffness);
    }
}

static double model_at(const quadtree *tree, const leaf *block, const pieces *cut, int x, int y)
{
    const double first = tree->first_pass->values[ml_index(tree->first_pass->width, x, y)];
    double depths[2] = { first, first };

    for (int piece = 0; piece < 2; piece++)
        if (cut->fitted[piece])
            depths[piece] =
                ml_fitted_plane_at(&cut->planes[piece], x - block->left, y - block->top);
    if (isinf(cut->level)) return depths[0];
    return depths[0] + (depths[1] - depths[0]) / (1 + exp((cut->level - first) / cut->softness));
}

/* High for a block with many samples that miss its planes by no more than their noise. */
static double trust_in(const quadtree *tree, const leaf *block, const pieces *cut)
{
    const ml_map *values = &tree->samples->values;
    const double variance = tree->samples->noise * tree->samples->noise;
    double misfit = 0, count = 0;

    for (int y = block->y0; y < block->y1; y++) {
        for (int x = block->x0; x < block->x1; x++) {
            const float value = values->values[ml_index(values->width, x, y)];
            if (isnan(value)) continue;
            misfit += pow(value - model_at(tree, block, cut, x, y), 2);
            count++;
        }
    }
    if (count == 0) return 0;
    return pow(0.04 + fmax(misfit / count - variance, 0) + 3 * variance / (count + 1), -2);
}

static void add_leaf(quadtree *tree, const leaf *block, bool on_edge)
{
    pieces cut = { .level = INFINITY };

    if (on_edge) find_cut(tree->first_pass, block, &cut);
    fit_pieces(tree, block, &cut);
    const double trust = trust_in(tree, block, &cut);
    for (int y = block->y0; y < block->y1; y++) {
        for (int x = block->x0; x < block->x1; x++) {
            /* A plane is surest in the middle of its block. */
            const double u = (x - block->left + 0.5) / block->side;
            const double v = (y - block->top + 0.5) / block->side;
            const double weight = trust * (0.1 + 16 * u * (1 - u) * v * (1 - v));
            const size_t at = ml_index(tree->sums.width, x, y);
            tree->sums.values[at] += (float)(weight * model_at(tree, block, &cut, x, y));
            tree->weights.values[at] += (float)weight;
        }
    }
}

static void add_block(quadtree *tree, int left, int top, int side)
{
    const leaf block = { left,
                         top,
                         side,
                         ML_MAX(left, 0),
                         ML_MAX(top, 0),
                         ML_MIN(left + side, tree->sums.width),
                         ML_MIN(top + side, tree->sums.height) };

    if (block.x0 >= block.x1 || block.y0 >= block.y1) return;
    const bool on_edge = has_edge(tree, &block);
    if (!on_edge || side == tree->smallest)
        add_leaf(tree, &block, on_edge);
    else
        for (int part = 0; part < 4; part++)
            add_block(tree, left + part % 2 * (side / 2), top + part / 2 * (side / 2), side / 2);
}

ml_map ml_fit_planes(const ml_depth_samples *samples, const ml_map *first_pass,
                     const ml_plane *edges, int count)
{
    const int width = first_pass->width, height = first_pass->height;
    quadtree tree = { samples,
                      first_pass,
                      edges,
                      (int)lroundf(SMALLEST_SIDE * samples->spacing),
                      ml_map_new(width, height),
                      ml_map_new(width, height) };
    const int largest = tree.smallest << HALVINGS;
    const float fallback = FIRST_PASS_TRUST * (float)count;

    for (int i = 0; i < count; i++) {
        /* Multiples of these two numbers spread evenly over a square, at every size of block. */
        const int left = -(int)(fmod(i * 0.7548776662, 1) * largest);
        const int first_top = -(int)(fmod(i * 0.5698402910, 1) * largest);
#pragma omp parallel for schedule(dynamic)
        for (int top = first_top; top < height; top += largest)
            for (int x = left; x < width; x += largest)
                add_block(&tree, x, top, largest);
    }
    for (size_t i = 0; i < ml_area(width, height); i++)
        tree.sums.values[i] = (tree.sums.values[i] + fallback * first_pass->values[i]) /
                              (tree.weights.values[i] + fallback);
    ml_map_free(&tree.weights);
    return tree.sums;
}
