#include "src/synth/forward/patch.h"

#include <stdlib.h>
#include <string.h>

/* In squared levels of 8 bits: changes of colour below this hardly steer the links. */
#define FAINT_CHANGE 20
#define DIAGONAL_CLOSENESS 0.7F
#define CONSISTENCY 0.02F /* nu */
#define IRLS_EPSILON 10
/* A faint pull toward the first estimate, for a part of a kernel in which no pixel landed. */
#define ANCHOR 0.015F
#define MOST_ROUNDS 3

enum { GRID = ML_PATCH_SIDE + 2, WIDEST_BAND = 2 * ML_PATCH_SIDE + 3, NO_NODE = -1 };

/* A weighted sum of a few nodes that should be `target`. */
typedef struct {
    int count, nodes[9];
    float shares[9];
    ml_colour target;
} term;

/* The unknowns are the changes from the first estimate, which suits single precision. */
typedef struct ml_patch_equations {
    int numbers[GRID * GRID];
    term samples[ML_MOST_NODES], priors[ML_MOST_NODES];
    int sample_count, band;
    /* Row i has the matrix's entries i, i to i, i + band - 1. */
    float fixed[ML_MOST_NODES * WIDEST_BAND], matrix[ML_MOST_NODES * WIDEST_BAND];
    ml_colour fixed_side[ML_MOST_NODES], changes[ML_MOST_NODES], earlier[ML_MOST_NODES];
} equations;

ml_patch *ml_patch_new(void)
{
    ml_patch *patch = ml_alloc(1, sizeof *patch);

    patch->equations = ml_alloc(1, sizeof *patch->equations);
    return patch;
}

void ml_patch_free(ml_patch *patch)
{
    free(patch->equations);
    free(patch);
}

static int *number_at(const ml_patch *patch, int x, int y)
{
    return &patch->equations->numbers[(y - patch->y + GRID / 2) * GRID + x - patch->x + GRID / 2];
}

static int neighbour(const ml_patch *patch, const ml_node *node, int dx, int dy)
{
    return *number_at(patch, node->x + dx, node->y + dy);
}

static void add_node(term *t, const ml_patch *patch, int node, float share)
{
    t->nodes[t->count] = node;
    t->shares[t->count++] = share;
    t->target -= patch->nodes[node].colour * share;
}

/* A row of the graph's Laplacian, whose links are strongest along an edge. The squares of all rows
 * are the prior with h = 2. */
static term laplacian_row(const ml_expansion *e, const ml_patch *patch, int i)
{
    const ml_node *node = &patch->nodes[i];
    const ml_gradient_moments m =
        ml_moments_at(&e->moments, ml_index(e->depth.width, node->x, node->y));
    /* The mean squared change of colour along each line through the node. */
    const float changes[4] = { m.xx, (m.xx + m.yy) / 2 + m.xy, m.yy, (m.xx + m.yy) / 2 - m.xy };
    const float scale = FAINT_CHANGE + 0.35F * (m.xx + m.yy);
    float weights[4], total = 0, degree = 0;
    term row = { 0 };

    for (int d = 0; d < 4; d++)
        total += weights[d] = expf(-changes[d] / scale) * (d % 2 ? DIAGONAL_CLOSENESS : 1);
    for (int d = 0; d < 8; d++) {
        const int other = neighbour(patch, node, ml_compass[d].x, ml_compass[d].y);
        if (other == NO_NODE) continue;
        const float weight = 2 * weights[d % 4] / total;
        add_node(&row, patch, other, -weight);
        degree += weight;
    }
    add_node(&row, patch, i, degree);
    return row;
}

/* What landed on a node is the picture's value at its exact place, between four nodes. */
static term sample_at(const ml_patch *patch, int i, ml_landing landing)
{
    const ml_node *node = &patch->nodes[i];
    term sample = { .target = node->colour };
    float own = 1;

    for (int k = 1; k < 4; k++) {
        const int dx = k % 2 * (landing.dx < 0 ? -1 : 1), dy = k / 2 * (landing.dy < 0 ? -1 : 1);
        const float share = (dx ? fabsf(landing.dx) : 1 - fabsf(landing.dx)) *
                            (dy ? fabsf(landing.dy) : 1 - fabsf(landing.dy));
        const int other = share > 0 ? neighbour(patch, node, dx, dy) : NO_NODE;
        if (other == NO_NODE) continue;
        add_node(&sample, patch, other, share);
        own -= share;
    }
    add_node(&sample, patch, i, own);
    return sample;
}

static int span_of(const term *t)
{
    int first = t->nodes[0], last = first;

    for (int k = 1; k < t->count; k++) {
        first = ML_MIN(first, t->nodes[k]);
        last = ML_MAX(last, t->nodes[k]);
    }
    return last - first + 1;
}

static void add_square(const term *t, float weight, int band, float *matrix, ml_colour *side)
{
    for (int a = 0; a < t->count; a++) {
        const float share = weight * t->shares[a];
        side[t->nodes[a]] += t->target * share;
        for (int b = 0; b <= a; b++)
            matrix[ML_MIN(t->nodes[a], t->nodes[b]) * band + abs(t->nodes[a] - t->nodes[b])] +=
                share * t->shares[b];
    }
}

/* Gaussian elimination of a symmetric band, for the three colours at once. */
static void solve_band(float *matrix, ml_colour *side, int count, int band)
{
    for (int i = 0; i < count; i++) {
        float *row = matrix + ml_index(band, 0, i);
        const int reach = ML_MIN(band, count - i);
        row[0] = 1 / row[0];
        for (int j = 1; j < reach; j++) {
            const float factor = row[j] * row[0];
            if (factor == 0) continue;
            float *lower = row + ml_index(band, 0, j);
            side[i + j] -= side[i] * factor;
#pragma omp simd
            for (int k = 0; k < reach - j; k++)
                lower[k] -= factor * row[j + k];
        }
    }
    for (int i = count - 1; i >= 0; i--) {
        const float *row = matrix + ml_index(band, 0, i);
        ml_colour rest = side[i];
        for (int j = ML_MIN(band, count - i) - 1; j > 0; j--)
            rest -= side[i + j] * row[j];
        side[i] = rest * row[0];
    }
}

static void gather_terms(const ml_warp_params *params, const ml_expansion *e, ml_patch *patch)
{
    equations *q = patch->equations;

    for (int i = 0; i < GRID * GRID; i++)
        q->numbers[i] = NO_NODE;
    for (int i = 0; i < patch->count; i++) {
        ml_node *node = &patch->nodes[i];
        *number_at(patch, node->x, node->y) = i;
        node->colour = e->colour.pixels[ml_index(e->depth.width, node->x, node->y)];
    }
    q->sample_count = q->band = 0;
    for (int i = 0; i < patch->count; i++) {
        ml_landing landing =
            e->landings[ml_index(e->depth.width, patch->nodes[i].x, patch->nodes[i].y)];
        q->priors[i] = laplacian_row(e, patch, i);
        q->band = ML_MAX(q->band, span_of(&q->priors[i]));
        if (!landing.landed) continue;
        if (params->positions == ML_POSITIONS_ROUNDED) landing.dx = landing.dy = 0;
        q->samples[q->sample_count] = sample_at(patch, i, landing);
        const int span = span_of(&q->samples[q->sample_count++]);
        q->band = ML_MAX(q->band, span);
    }
}

/* The prior, and the consistency with earlier kernels. */
static void add_fixed_terms(const ml_warp_params *params, const ml_patch *patch)
{
    equations *q = patch->equations;

    memset(q->fixed, 0, ml_area(q->band, patch->count) * sizeof *q->fixed);
    for (int i = 0; i < patch->count; i++) {
        const ml_node *node = &patch->nodes[i];
        const float consistency = node->settled ? CONSISTENCY : 0;
        q->fixed[ml_index(q->band, 0, i)] = ANCHOR + consistency;
        q->fixed_side[i] = (node->before - node->colour) * consistency;
    }
    for (int i = 0; i < patch->count; i++)
        add_square(&q->priors[i], (float)params->smoothness, q->band, q->fixed, q->fixed_side);
}

/* Equation 3.17, scaled to 1 for a sample that misses by epsilon. */
static float reweighted(const term *sample, const ml_colour *changes)
{
    ml_colour miss = sample->target;

    for (int k = 0; k < sample->count; k++)
        miss -= changes[sample->nodes[k]] * sample->shares[k];
    return 2 * IRLS_EPSILON / (sqrtf(ml_colour_dot(miss, miss) / 3) + IRLS_EPSILON);
}

void ml_patch_solve(const ml_warp_params *params, const ml_expansion *expansion, ml_patch *patch)
{
    equations *q = patch->equations;
    const size_t bytes = (size_t)patch->count * sizeof(ml_colour);
    bool moving = true;

    gather_terms(params, expansion, patch);
    add_fixed_terms(params, patch);
    memset(q->changes, 0, bytes);
    for (int round = 0; moving && round < (params->solver == ML_SOLVER_IRLS ? MOST_ROUNDS : 1);
         round++) {
        memcpy(q->earlier, q->changes, bytes);
        memcpy(q->changes, q->fixed_side, bytes);
        memcpy(q->matrix, q->fixed, ml_area(q->band, patch->count) * sizeof *q->matrix);
        for (const term *sample = q->samples; sample < q->samples + q->sample_count; sample++)
            add_square(sample, round ? reweighted(sample, q->earlier) : 1, q->band, q->matrix,
                       q->changes);
        solve_band(q->matrix, q->changes, patch->count, q->band);
        moving = false;
        for (int i = 0; i < patch->count; i++)
            moving |= ml_colour_distance2(q->changes[i], q->earlier[i]) > 1;
    }
    for (int i = 0; i < patch->count; i++)
        patch->nodes[i].colour += q->changes[i];
}
