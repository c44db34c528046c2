#include "src/synth/fill/march.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/fill/heap.h"

typedef struct {
    int width, height;
    float *distances; /* infinite until final */
    ml_heap arrivals; /* a pixel may be in it more than once; the first to come out counts */
} front;

static bool inside(const front *f, int x, int y)
{
    return x >= 0 && y >= 0 && x < f->width && y < f->height;
}

static float distance_at(const front *f, int x, int y)
{
    return inside(f, x, y) ? f->distances[ml_index(f->width, x, y)] : INFINITY;
}

/* The upwind solution of |grad T| = 1. */
static float solve_eikonal(const front *f, int x, int y)
{
    float across = fminf(distance_at(f, x - 1, y), distance_at(f, x + 1, y));
    float down = fminf(distance_at(f, x, y - 1), distance_at(f, x, y + 1));
    float gap = fabsf(across - down);

    return gap < 1 ? (across + down + sqrtf(2 - gap * gap)) / 2 : fminf(across, down) + 1;
}

static const int steps[4][2] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };

static void reach_neighbours(front *f, int pixel)
{
    for (int i = 0; i < 4; i++) {
        int x = pixel % f->width + steps[i][0], y = pixel / f->width + steps[i][1];
        if (inside(f, x, y) && isinf(distance_at(f, x, y)))
            ml_heap_push(&f->arrivals, solve_eikonal(f, x, y), (int)ml_index(f->width, x, y));
    }
}

static bool touches_hole(const front *f, const uint8_t *holes, int x, int y)
{
    for (int i = 0; i < 4; i++)
        if (inside(f, x + steps[i][0], y + steps[i][1]) &&
            holes[ml_index(f->width, x + steps[i][0], y + steps[i][1])])
            return true;
    return false;
}

ml_march ml_march_from_edge(const ml_plane *holes, float reach)
{
    const uint8_t *is_hole = holes->samples;
    const int area = (int)ml_area(holes->width, holes->height);
    ml_march march = { .level = ml_map_new(holes->width, holes->height),
                       .order = ml_alloc(ml_mask_count(holes), sizeof(int)) };
    front f = { .width = holes->width, .height = holes->height, .distances = march.level.values };

    for (int y = 0, at = 0; y < f.height; y++)
        for (int x = 0; x < f.width; x++, at++)
            f.distances[at] = !is_hole[at] && touches_hole(&f, is_hole, x, y) ? 0 : INFINITY;
    for (int at = 0; at < area; at++)
        if (f.distances[at] == 0) reach_neighbours(&f, at);

    /* The edge parts the holes from the rest, so one march serves both directions. */
    while (f.arrivals.count > 0) {
        const ml_heap_entry next = ml_heap_pop(&f.arrivals);
        if (!isinf(f.distances[next.item])) continue;
        if (!is_hole[next.item] && next.key >= reach) continue;
        f.distances[next.item] = next.key;
        if (is_hole[next.item]) march.order[march.count++] = next.item;
        reach_neighbours(&f, next.item);
    }
    for (int at = 0; at < area; at++)
        if (!is_hole[at]) f.distances[at] = -fminf(f.distances[at], reach);
    ml_heap_free(&f.arrivals);
    return march;
}

void ml_march_free(ml_march *march)
{
    ml_map_free(&march->level);
    free(march->order);
    *march = (ml_march){ 0 };
}
