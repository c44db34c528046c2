#include "src/synth/fill/search.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"

ml_query ml_query_new(const ml_canvas *canvas)
{
    const size_t pixels = 2 * ml_area(canvas->style.side, canvas->style.side);

    return (ml_query){ .taps = ml_alloc(ML_LAYERS * pixels, sizeof(ml_tap)),
                       .terms = ml_alloc(ML_LAYERS * pixels, sizeof(ml_term)),
                       .nearest = ML_NO_SOURCE - 1 };
}

void ml_query_clear(ml_query *query)
{
    query->tap_count = query->term_count = 0;
}

void ml_query_free(ml_query *query)
{
    free(query->taps);
    free(query->terms);
    *query = (ml_query){ 0 };
}

void ml_query_add(ml_query *query, const ml_canvas *canvas, size_t at, size_t step,
                  ml_compared what, float weight)
{
    const size_t first = what == ML_DEPTH_ALONE ? ML_DEPTH_LAYER : ML_COLOUR_LAYER;
    const int taps = what == ML_DEPTH_ALONE ? 1 : 2;
    ml_term *term = query->terms + query->term_count;

    weight /= query->absolute ? ML_CELL_STEPS : ML_CELL_STEPS * ML_CELL_STEPS;
    if (query->term_count > 0 && term[-1].weight == weight &&
        term[-1].taps + taps <= ML_TAPS_OF_TERM)
        term[-1].taps += taps;
    else
        query->terms[query->term_count++] = (ml_term){ taps, weight };
    for (size_t layer = first; layer < first + (size_t)taps; layer++)
        query->taps[query->tap_count++] = (ml_tap){ (int32_t)(layer * canvas->area + step),
                                                    canvas->cells[layer * canvas->area + at] };
}

void ml_query_add_patch(ml_query *query, const ml_canvas *canvas, size_t patch, bool unknown,
                        ml_compared what, float weight)
{
    for (int i = 0; i < canvas->style.side * canvas->style.side; i++) {
        const size_t step = ml_scattered_step(canvas, i);
        if (canvas->unknown[patch + step] == unknown)
            ml_query_add(query, canvas, patch + step, step, what, weight);
    }
}

int ml_query_add_background(ml_query *query, const ml_canvas *canvas, size_t patch)
{
    float nearest = 0;
    int count = 0;

    ML_EACH_STEP (step, canvas)
        if (canvas->unknown[patch + step])
            nearest = fmaxf(nearest, canvas->pixels[patch + step][ML_NEARNESS]);
    for (int i = 0; i < canvas->style.side * canvas->style.side; i++) {
        const size_t step = ml_scattered_step(canvas, i);
        if (canvas->unknown[patch + step] ||
            canvas->pixels[patch + step][ML_NEARNESS] > nearest + ML_NEARNESS_EDGE)
            continue;
        ml_query_add(query, canvas, patch + step, step, ML_COLOUR_AND_DEPTH, 1);
        count++;
    }
    return count;
}

static ml_block corners_within(const ml_canvas *canvas, size_t patch, int reach)
{
    const int x = (int)(patch % (size_t)canvas->width), y = (int)(patch / (size_t)canvas->width);
    const int left = ML_MAX(x - reach, 0), top = ML_MAX(y - reach, 0);

    return (ml_block){ left, top, ML_MIN(x + reach, canvas->width - canvas->style.side) - left + 1,
                       ML_MIN(y + reach, canvas->height - canvas->style.side) - top + 1 };
}

ml_block ml_search_window(const ml_canvas *canvas, int x, int y, int reach)
{
    if (reach == ML_WHOLE_PICTURE) return corners_within(canvas, 0, ML_MAX_SIDE);
    if (!canvas->closest) return corners_within(canvas, ml_canvas_patch_at(canvas, x, y), reach);

    const int source = canvas->closest[ml_index(canvas->width, x, y)];
    const int source_x = source % canvas->width, source_y = source / canvas->width;
    x = ML_CLAMP(x, source_x - reach / 2, source_x + reach / 2);
    y = ML_CLAMP(y, source_y - reach / 2, source_y + reach / 2);
    return corners_within(canvas, ml_canvas_patch_at(canvas, x, y), reach);
}

static float cost_to_beat(const ml_matches *matches)
{
    return matches->count < matches->wanted ? INFINITY : matches->best[matches->count - 1].cost;
}

static void offer(ml_matches *matches, ml_match match)
{
    if (match.cost >= cost_to_beat(matches)) return;
    for (int i = 0; i < matches->count; i++)
        if (matches->best[i].patch == match.patch) return;

    int at = matches->count < matches->wanted ? matches->count++ : matches->count - 1;
    for (; at > 0 && matches->best[at - 1].cost > match.cost; at--)
        matches->best[at] = matches->best[at - 1];
    matches->best[at] = match;
}

static void scan(const ml_canvas *canvas, const ml_query *query, ml_block block,
                 ml_matches *matches)
{
    float *costs = ml_alloc((size_t)block.width + ML_KERNEL_SLACK, sizeof *costs);
    bool stale = true;

    for (int y = block.top; y < block.top + block.height; y++) {
        const size_t first = ml_index(canvas->width, block.left, y);
        const float bound = cost_to_beat(matches);
        for (int i = 0; stale && i < block.width; i++)
            costs[i] = bound;
        stale = canvas->kernels->lower(canvas->cells + first, canvas->ranks + first, block.width,
                                       query, 0, costs);
        for (int i = 0; stale && i < block.width; i++)
            if (costs[i] < bound) offer(matches, (ml_match){ first + (size_t)i, costs[i] });
    }
    free(costs);
}

/* Bands are merged in their order, which gives what one scan would. */
static void scan_in_bands(const ml_canvas *canvas, const ml_query *query, ml_block block,
                          ml_matches *matches)
{
    enum { MOST_BANDS = 32, CORNERS_OF_BAND = 1 << 19 };
    const int worthwhile = (int)(ml_area(block.width, block.height) / CORNERS_OF_BAND);
    const int bands = ML_MIN(ML_MIN(worthwhile, ml_threads_count()), MOST_BANDS);
    ml_matches found[MOST_BANDS];

    if (bands < 2) {
        scan(canvas, query, block, matches);
        return;
    }
#pragma omp parallel for num_threads(bands)
    for (int i = 0; i < bands; i++) {
        const int top = block.height * i / bands, end = block.height * (i + 1) / bands;
        found[i] = *matches;
        scan(canvas, query, (ml_block){ block.left, block.top + top, block.width, end - top },
             &found[i]);
    }
    for (int i = 0; i < bands; i++)
        for (int k = 0; k < found[i].count; k++)
            offer(matches, found[i].best[k]);
}

ml_matches ml_search(const ml_canvas *canvas, const ml_query *query, int x, int y, int reach,
                     int wanted)
{
    enum { CLOSE_BY = 15 };
    ml_matches matches = { .wanted = wanted };

    /* Good matches are mostly close by, and let the full scan give up early on the rest. */
    if (reach == ML_WHOLE_PICTURE || reach > 2 * CLOSE_BY)
        scan(canvas, query, ml_search_window(canvas, x, y, CLOSE_BY), &matches);
    scan_in_bands(canvas, query, ml_search_window(canvas, x, y, reach), &matches);
    return matches;
}
