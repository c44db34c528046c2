#include "src/synth/fill/belief.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/names.h"
#include "src/synth/fill/heap.h"

/* A side's opposite is side ^ 1. Beliefs are kept as costs: the lower, the better. */
enum { LEFT, RIGHT, UP, DOWN, SIDES };
enum { FEWEST_LABELS = 3 };

typedef struct {
    size_t patch;
    float own, incoming[SIDES];
} label;

typedef struct {
    int x, y; /* of its corner */
    int next[SIDES];
    ml_block window;

    /* Until it is pruned, every source in the window is a label. */
    float *costs;    /* by place in the window; made when first needed */
    float support;   /* the share of its pixels that count for colour, and half for a message */
    float confusion; /* grows with the share of labels that rival the best */

    label *labels;
    int count;
    float *pair_costs[SIDES]; /* to the right and down: by own label, then by the neighbour's */
} node;

typedef struct {
    const ml_belief *belief;
    ml_canvas *canvas;
    node *nodes;
    int count;
    float rival_gap;
    ml_query query;
    ml_heap waiting, candidates;
} field;

static size_t patch_of(const field *f, const node *n)
{
    return ml_index(f->canvas->width, n->x, n->y);
}

/* Returns false if the patch has no unknown pixel. Else the window is that of the farthest. */
static bool choose_window(const field *f, node *n)
{
    const ml_canvas *canvas = f->canvas;
    const size_t patch = patch_of(f, n), width = (size_t)canvas->width;
    const int half = canvas->style.side / 2;
    size_t farthest = ml_index(canvas->width, n->x + half, n->y + half);
    float least = canvas->unknown[farthest] ? canvas->pixels[farthest][ML_NEARNESS] : INFINITY;

    ML_EACH_STEP (step, canvas) {
        const float nearness = canvas->pixels[patch + step][ML_NEARNESS];
        if (!canvas->unknown[patch + step] || nearness >= least - ML_NEARNESS_EDGE) continue;
        least = nearness;
        farthest = patch + step;
    }
    n->window = ml_search_window(canvas, (int)(farthest % width), (int)(farthest / width),
                                 f->belief->params->window);
    return least < INFINITY;
}

static void place_nodes(field *f)
{
    const int side = f->canvas->style.side, gap = side / 2;
    const int last_x = f->canvas->width - side, last_y = f->canvas->height - side;
    const int columns = (last_x + gap - 1) / gap + 1, rows = (last_y + gap - 1) / gap + 1;
    int *latest = ml_alloc((size_t)columns, sizeof *latest);
    size_t capacity = 0;

    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            node n = { ML_MIN(column * gap, last_x), ML_MIN(row * gap, last_y),
                       .next = { column > 0 ? latest[column - 1] : ML_NONE, ML_NONE,
                                 row > 0 ? latest[column] : ML_NONE, ML_NONE } };
            latest[column] = choose_window(f, &n) ? f->count : ML_NONE;
            if (latest[column] == ML_NONE) continue;
            f->nodes = ml_grow(f->nodes, &capacity, (size_t)f->count + 1, sizeof n);
            if (n.next[LEFT] != ML_NONE) f->nodes[n.next[LEFT]].next[RIGHT] = f->count;
            if (n.next[UP] != ML_NONE) f->nodes[n.next[UP]].next[DOWN] = f->count;
            f->nodes[f->count++] = n;
        }
    }
    free(latest);
}

static float *new_costs(ml_block window)
{
    const size_t count = ml_area(window.width, window.height);
    float *costs = ml_alloc(count + ML_KERNEL_SLACK, sizeof *costs);

    for (size_t i = 0; i < count; i++)
        costs[i] = INFINITY;
    return costs;
}

static void lower_costs(const field *f, ml_block window, float start, float *costs)
{
    for (int y = 0; y < window.height; y++) {
        const size_t first = ml_index(f->canvas->width, window.left, window.top + y);
        f->canvas->kernels->lower(f->canvas->cells + first, f->canvas->ranks + first, window.width,
                                  &f->query, start, costs + ml_index(window.width, 0, y));
    }
}

static float *node_potentials(field *f, const node *n, ml_block window)
{
    float *costs = new_costs(window);

    ml_query_clear(&f->query);
    f->belief->node_potential(f->belief->context, f->canvas, patch_of(f, n), &f->query);
    lower_costs(f, window, 0, costs);
    return costs;
}

static void schedule(field *f, node *n)
{
    const size_t count = ml_area(n->window.width, n->window.height);
    float least = INFINITY;
    int rivals = 0, labels = 0;

    for (size_t i = 0; i < count; i++)
        least = ML_MIN(least, n->costs[i]);
    for (size_t i = 0; i < count; i++) {
        rivals += n->costs[i] <= least + f->rival_gap;
        labels += n->costs[i] < INFINITY;
    }
    /* Few rivals mean little where there is little to go by, as beside the foreground. */
    n->confusion = (float)rivals / (float)labels / (powf(n->support, 4) + 1e-6F);
    ml_heap_push(&f->waiting, n->confusion, (int)(n - f->nodes));
}

static float distance(const ml_canvas *canvas, size_t a, size_t b, int width, int height)
{
    return canvas->kernels->distance(canvas->cells + a, canvas->cells + b, (size_t)canvas->width,
                                     canvas->area, width, height) /
           (ML_CELL_STEPS * ML_CELL_STEPS);
}

/* The place in the node's window of the label that it brings, or ML_NONE. */
static int brought_label(const field *f, const node *n)
{
    const ml_canvas *canvas = f->canvas;
    const int patch = (int)patch_of(f, n), *steps = f->belief->steps;

    ML_EACH_STEP (step, canvas) {
        if (!steps || !canvas->unknown[(size_t)patch + step]) continue;
        const int source = patch + steps[(size_t)patch + step];
        const int x = source % canvas->width - n->window.left,
                  y = source / canvas->width - n->window.top;
        if (x >= 0 && y >= 0 && x < n->window.width && y < n->window.height &&
            canvas->ranks[source] != ML_NO_SOURCE)
            return y * n->window.width + x;
    }
    return ML_NONE;
}

/* Keeps the best labels that are unlike each other. */
static void prune(field *f, node *n)
{
    enum { TRIES_FOR_A_LABEL = 8 };
    const int most = f->belief->params->labels, side = f->canvas->style.side;
    const ml_block window = n->window;
    ml_heap *candidates = &f->candidates;

    candidates->count = 0;
    for (int i = 0; i < window.width * window.height; i++)
        if (n->costs[i] < INFINITY) ml_heap_push(candidates, n->costs[i], i);

    const float hopeless = candidates->entries->key + 2 * f->rival_gap;
    const int brought = brought_label(f, n);
    if (brought != ML_NONE) ml_heap_push(candidates, -INFINITY, brought);
    n->labels = ml_alloc((size_t)most, sizeof *n->labels);
    for (int tries = most * TRIES_FOR_A_LABEL; tries && candidates->count && n->count < most;
         tries--) {
        const ml_heap_entry next = ml_heap_pop(candidates);
        const ml_block place = { window.left + next.item % window.width,
                                 window.top + next.item / window.width, 1, 1 };
        const size_t patch = ml_index(f->canvas->width, place.left, place.top);
        bool unlike = n->count == 0 || patch != n->labels->patch;
        if (n->count >= FEWEST_LABELS && next.key > hopeless) break;
        for (int k = 0; unlike && n->count >= FEWEST_LABELS && k < n->count; k++)
            unlike = distance(f->canvas, patch, n->labels[k].patch, side, side) > f->rival_gap / 2;
        if (!unlike) continue;
        float *own = node_potentials(f, n, place);
        n->labels[n->count++] = (label){ patch, *own, { 0 } };
        free(own);
    }
    free(n->costs);
    n->costs = NULL;
}

/* Where two neighbours overlap: its size, and how far it lies from the corner of each. */
typedef struct {
    int width, height;
    size_t in_first, in_second;
    float incoherence;
} overlap;

static overlap overlap_of(const field *f, const node *first, const node *second)
{
    const int side = f->canvas->style.side, dx = second->x - first->x, dy = second->y - first->y;
    const int width = side - abs(dx), height = side - abs(dy);

    return (overlap){ width, height, ml_index(f->canvas->width, ML_MAX(dx, 0), ML_MAX(dy, 0)),
                      ml_index(f->canvas->width, ML_MAX(-dx, 0), ML_MAX(-dy, 0)),
                      f->belief->incoherence * (float)(3 * width * height) };
}

static void measure_pairs(const field *f, node *first, int side)
{
    const node *second = &f->nodes[first->next[side]];
    const overlap o = overlap_of(f, first, second);
    float *cost = first->pair_costs[side] =
        ml_alloc(ml_area(first->count, second->count), sizeof *cost);

    for (int i = 0; i < first->count; i++) {
        for (int k = 0; k < second->count; k++) {
            const size_t a = first->labels[i].patch + o.in_first;
            const size_t b = second->labels[k].patch + o.in_second;
            *cost++ = a == b ? 0 : o.incoherence + distance(f->canvas, a, b, o.width, o.height);
        }
    }
}

/* With all messages but the one from `side`, which may be SIDES. */
static float cost_without(const label *l, int side)
{
    float cost = l->own;

    for (int k = 0; k < SIDES; k++)
        cost += k == side ? 0 : l->incoming[k];
    return cost;
}

static void send_to_pruned(const field *f, node *from, int side)
{
    node *to = &f->nodes[from->next[side]];
    const bool forward = side == RIGHT || side == DOWN;
    node *first = forward ? from : to;
    float least = INFINITY;

    if (!first->pair_costs[side | 1]) measure_pairs(f, first, side | 1);
    const float *pair_costs = first->pair_costs[side | 1];
    for (int k = 0; k < to->count; k++) {
        float message = INFINITY;
        for (int i = 0; i < from->count; i++)
            message =
                fminf(message, cost_without(&from->labels[i], side) +
                                   pair_costs[forward ? i * to->count + k : k * from->count + i]);
        to->labels[k].incoming[side ^ 1] = message;
        least = fminf(least, message);
    }
    for (int k = 0; k < to->count; k++)
        to->labels[k].incoming[side ^ 1] -= least;
}

static void send_to_unpruned(field *f, const node *from, int side)
{
    const ml_canvas *canvas = f->canvas;
    node *to = &f->nodes[from->next[side]];
    const overlap o = overlap_of(f, from, to);
    const ml_block window = to->window;
    float *message = new_costs(window);

    if (!to->costs) to->costs = node_potentials(f, to, window);
    for (const label *l = from->labels; l < from->labels + from->count; l++) {
        const float start = cost_without(l, side);
        ml_query_clear(&f->query);
        for (int y = 0; y < o.height; y++) {
            for (int x = 0; x < o.width; x++) {
                const size_t step = ml_index(canvas->width, x, y);
                ml_query_add(&f->query, canvas, l->patch + o.in_first + step, o.in_second + step,
                             ML_COLOUR_AND_DEPTH, 1);
            }
        }
        lower_costs(f, window, start + o.incoherence, message);

        const int x = (int)(l->patch % (size_t)canvas->width) + to->x - from->x - window.left;
        const int y = (int)(l->patch / (size_t)canvas->width) + to->y - from->y - window.top;
        if (x >= 0 && y >= 0 && x < window.width && y < window.height)
            message[y * window.width + x] = fminf(message[y * window.width + x], start);
    }
    for (int i = 0; i < window.width * window.height; i++)
        to->costs[i] += message[i];
    free(message);
    to->support += 0.5F;
    schedule(f, to);
}

static bool is_pruned(const field *f, int number)
{
    return number != ML_NONE && f->nodes[number].labels;
}

static void gather(const field *f, const node *n)
{
    for (int side = 0; side < SIDES; side++)
        if (is_pruned(f, n->next[side])) send_to_pruned(f, &f->nodes[n->next[side]], side ^ 1);
}

static float share_with_colour(const ml_query *query, const ml_canvas *canvas)
{
    int pixels = 0;

    for (int i = 0; i < query->tap_count; i++)
        pixels += (size_t)query->taps[i].offset / canvas->area == ML_COLOUR_LAYER;
    return (float)pixels / (float)(canvas->style.side * canvas->style.side);
}

/* The first sweep, in which the least confused node goes next. Notes the order. */
static void prune_all(field *f, int *order, const ml_fill_job *job)
{
    enum { NODES_TO_A_REPORT = 64 };

    /* Costs are dropped and made again, since those of all nodes would take too much room. */
    for (node *n = f->nodes; n < f->nodes + f->count; n++) {
        n->costs = node_potentials(f, n, n->window);
        n->support = share_with_colour(&f->query, f->canvas);
        schedule(f, n);
        free(n->costs);
        n->costs = NULL;
    }
    for (int done = 0; done < f->count;) {
        const ml_heap_entry next = ml_heap_pop(&f->waiting);
        node *n = &f->nodes[next.item];
        if (n->labels || next.key != n->confusion) continue;
        if (!n->costs) n->costs = node_potentials(f, n, n->window);
        prune(f, n);
        gather(f, n);
        for (int side = 0; side < SIDES; side++)
            if (n->next[side] != ML_NONE && !is_pruned(f, n->next[side]))
                send_to_unpruned(f, n, side);
        order[done++] = next.item;
        if (done % NODES_TO_A_REPORT == 0) ml_fill_progress(job, (size_t)done, (size_t)f->count);
    }
}

static size_t best_label(const node *n)
{
    const label *best = n->labels;

    for (const label *l = n->labels + 1; l < n->labels + n->count; l++)
        if (cost_without(l, SIDES) < cost_without(best, SIDES)) best = l;
    return best->patch;
}

/* Each patch fades toward its edges. */
static void blend(const field *f)
{
    ml_canvas *canvas = f->canvas;
    const int side = canvas->style.side;
    ml_colour *sums = ml_alloc(canvas->area, sizeof *sums);

    for (const node *n = f->nodes; n < f->nodes + f->count; n++) {
        const size_t patch = patch_of(f, n), source = best_label(n);
        for (int y = 0; y < side; y++) {
            for (int x = 0; x < side; x++) {
                const size_t step = ml_index(canvas->width, x, y);
                if (f->belief->steps) f->belief->steps[patch + step] = (int)source - (int)patch;
                const int weight = ML_MIN(x + 1, side - x) * ML_MIN(y + 1, side - y);
                sums[patch + step] += ml_canvas_vote(canvas, patch + step,
                                                     canvas->pixels[source + step], (float)weight);
            }
        }
    }
    for (size_t at = 0; at < canvas->area; at++)
        if (canvas->unknown[at]) ml_canvas_paint(canvas, at, sums[at] / sums[at][3]);
    free(sums);
}

void ml_belief_run(const ml_belief *belief, const ml_fill_job *job)
{
    const double reach = belief->params->tolerance * belief->canvas->style.side;
    field f = { .belief = belief,
                .canvas = belief->canvas,
                .rival_gap = (float)(3 * reach * reach),
                .query = ml_query_new(belief->canvas) };

    place_nodes(&f);
    int *order = ml_alloc((size_t)f.count, sizeof *order);
    prune_all(&f, order, job);
    for (int sweep = 0; sweep < belief->params->sweeps; sweep++) {
        for (int i = 0; sweep > 0 && i < f.count; i++)
            gather(&f, &f.nodes[order[i]]);
        for (int i = f.count - 1; i >= 0; i--)
            gather(&f, &f.nodes[order[i]]);
    }
    blend(&f);
    for (node *n = f.nodes; n < f.nodes + f.count; n++) {
        free(n->labels);
        free(n->pair_costs[RIGHT]);
        free(n->pair_costs[DOWN]);
    }
    free(order);
    free(f.nodes);
    ml_query_free(&f.query);
    ml_heap_free(&f.waiting);
    ml_heap_free(&f.candidates);
}
