/* Holes are rebuilt from matching patches, ring by ring from the background inward. That result
 * replaces the lines' as far as its matches are better than the lines are sure. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/synth/fill/best_match.h"

enum { NO_HOLE = -1, UNREACHED = -2 };

/* A cell also votes for this many pixels around it. */
enum { OVERLAP = 3 };

/* A cell with fewer pixels that deserve care is not worth a search. */
enum { LEAST_CARE = 3 };

/* The second search gets the matches of neighbours in the same ring. */
enum { SEARCHES = 2 };

/* Of a hole pixel in a comparison, before and after patches have reached it. */
#define TRUST_IN_LINES 0.1F
#define TRUST_IN_PATCHES 0.4F

/* The variance of the lines that halves the trust in them. */
#define HALVING_DOUBT 20.0F

/* Patches count half where their variance is this share of that of the lines. */
#define COARSE_TRUST 0.13F
#define FINE_TRUST 0.5F

/* Detail of this variance escapes the lines, however well they agree. */
#define FAINT_DETAIL 40.0F

/* Grain is limited to about this squared amplitude, so that it never draws a false edge. */
#define STRONGEST_GRAIN 400.0F

typedef struct {
    ml_colour lines; /* their estimate */
    ml_colour votes; /* with their weight */
    ml_colour grain; /* with the sum of its squared weights */
    float squares;
} gap_state;

typedef struct {
    ml_best *best;
    int columns, rows, count;
    int *numbers; /* for each square of the grid, its place in `cells` */
    ml_cell *cells, *earlier;
    gap_state *states;
    ml_standing *standings;
} texturing;

static int *number_at(const texturing *job, int x, int y)
{
    if (x < 0 || y < 0 || x / ML_CELL_SIDE >= job->columns || y / ML_CELL_SIDE >= job->rows)
        return NULL;
    return &job->numbers[ml_index(job->columns, x / ML_CELL_SIDE, y / ML_CELL_SIDE)];
}

static int *number_beside(const texturing *job, const ml_cell *cell, int d)
{
    return number_at(job, cell->corner.x + ML_CELL_SIDE * ml_compass[d].x,
                     cell->corner.y + ML_CELL_SIDE * ml_compass[d].y);
}

static void describe_holes(const ml_best *best, ml_cell *cell)
{
    const ml_block block = ml_cell_block(&best->gaps, cell, 0);
    float sum = 0, count = 0, care = 0;

    for (int y = block.top; y < block.top + block.height; y++) {
        for (int x = block.left; x < block.left + block.width; x++) {
            const size_t at = ml_index(best->gaps.width, x, y);
            if (!best->holes[at]) continue;
            sum += best->picture.pixels[at][3];
            care += best->care[best->gaps.numbers[at]];
            count++;
        }
    }
    cell->nearness = sum / count;
    cell->matters = care >= LEAST_CARE;
}

static void enlist(texturing *job, int *number, int ring)
{
    if (!number || *number != UNREACHED) return;
    const int square = (int)(number - job->numbers);
    ml_cell *cell = &job->cells[ *number = job->count++];
    cell->corner =
        (ml_point){ square % job->columns * ML_CELL_SIDE, square / job->columns * ML_CELL_SIDE };
    cell->ring = ring;
    describe_holes(job->best, cell);
}

static bool touches_background(const ml_best *best, int gap)
{
    const float limit = (*ml_best_gap(best, gap))[3] + ML_OTHER_SURFACE;

    for (int d = 0; d < 8; d += 2) {
        const int at = ml_gaps_step(&best->gaps, best->gaps.points[gap], ml_compass[d], 1);
        if (at != ML_NO_PIXEL && !best->holes[at] && best->picture.pixels[at][3] < limit)
            return true;
    }
    return false;
}

static void order_cells(texturing *job)
{
    const ml_gaps *gaps = &job->best->gaps;
    size_t count = 0;

    job->numbers = ml_alloc(ml_area(job->columns, job->rows), sizeof *job->numbers);
    for (size_t i = 0; i < ml_area(job->columns, job->rows); i++)
        job->numbers[i] = NO_HOLE;
    for (int gap = 0; gap < gaps->count; gap++) {
        int *number = number_at(job, gaps->points[gap].x, gaps->points[gap].y);
        count += *number == NO_HOLE;
        *number = UNREACHED;
    }
    job->cells = ml_alloc(count, sizeof *job->cells);
    job->earlier = ml_alloc(count, sizeof *job->earlier);
    for (int gap = 0; gap < gaps->count; gap++)
        if (touches_background(job->best, gap))
            enlist(job, number_at(job, gaps->points[gap].x, gaps->points[gap].y), 0);
    for (int i = 0; i < job->count; i++)
        for (int d = 0; d < 8; d += 2)
            enlist(job, number_beside(job, &job->cells[i], d), job->cells[i].ring + 1);
}

/* Cells read each other's matches from before the pass, so that their order does not matter. */
static void search_ring(texturing *job, int first, int end, uint64_t seed)
{
    for (int pass = 0; pass < SEARCHES; pass++) {
#pragma omp parallel for schedule(dynamic, 16)
        for (int i = first; i < end; i++) {
            const ml_cell *neighbours[9] = { 0 };
            if (!job->cells[i].matters) continue;
            for (int d = 0, count = 0; d < 8; d++) {
                const int *number = number_beside(job, &job->cells[i], d);
                if (number && *number >= 0) neighbours[count++] = &job->earlier[*number];
            }
            ml_cell_search(job->best, job->standings, neighbours,
                           ml_random_stream(seed, (uint64_t)i * SEARCHES + (uint64_t)pass),
                           &job->cells[i]);
        }
        memcpy(job->earlier + first, job->cells + first, (size_t)(end - first) * sizeof(ml_cell));
    }
}

/* By how much a pixel differs from those two steps around it on its surface. */
static ml_colour detail_at(const ml_best *best, ml_point p)
{
    const ml_colour own = best->picture.pixels[ml_index(best->gaps.width, p.x, p.y)];
    ml_colour sum = { 0 };

    for (int d = 0; d < 8; d++) {
        const int at = ml_gaps_step(&best->gaps, p, ml_compass[d], 2);
        if (at != ML_NO_PIXEL && fabsf(best->picture.pixels[at][3] - own[3]) < ML_OTHER_SURFACE)
            sum += own - best->picture.pixels[at];
    }
    return sum / 8;
}

static void vote_for_pixel(texturing *job, const ml_cell *cell, const float *weights, int gap)
{
    const ml_best *best = job->best;
    const ml_point p = best->gaps.points[gap];
    const int dx = p.x - cell->corner.x - ML_CELL_SIDE / 2,
              dy = p.y - cell->corner.y - ML_CELL_SIDE / 2;
    const float window = 10 / (float)(10 + dx * dx + dy * dy);
    gap_state *state = &job->states[gap];

    for (int i = 0; i < cell->count; i++) {
        const ml_cell_match *match = &cell->matches[i];
        const ml_point from = { p.x + match->offset.x, p.y + match->offset.y };
        const size_t at = ml_index(best->gaps.width, from.x, from.y);
        const ml_colour colour = best->picture.pixels[at] + match->shift;
        if (best->holes[at] || colour[3] > cell->nearness + ML_CELL_LEEWAY) continue;
        const float weight = window * weights[i];
        state->votes += ml_colour_with(colour, 1) * weight;
        state->squares += weight * (ml_colour_dot(colour, colour) + match->cost + cell->inherited);
        if (i > 0) continue;
        /* Averaging would cancel grain, so it comes from few patches, and keeps its energy. */
        const float narrow = window * window * window;
        state->grain += ml_colour_with(detail_at(best, from), narrow) * narrow;
    }
}

/* Patches that reach a pixel later build on what earlier ones have made of it. */
static void settle_pixel(texturing *job, int gap)
{
    const gap_state *state = &job->states[gap];
    const float total = state->votes[3];

    if (total == 0) return;
    const ml_colour mean = state->votes / total;
    *ml_best_gap(job->best, gap) = ml_colour_with(mean, state->lines[3]);
    job->standings[gap] = (ml_standing){ TRUST_IN_PATCHES, ml_positive(state->squares / total -
                                                                       ml_colour_dot(mean, mean)) };
}

static void vote(texturing *job, const ml_cell *cell)
{
    const ml_gaps *gaps = &job->best->gaps;
    const ml_block block = ml_cell_block(gaps, cell, OVERLAP);
    float weights[ML_CELL_MATCHES] = { 0 };

    for (int i = 0; i < cell->count; i++) {
        const float cost = cell->matches[i].cost;
        weights[i] = expf(2 - 2 * cost / cell->matches[0].cost) / (cost + 30);
    }
    for (int y = block.top; y < block.top + block.height; y++) {
        for (int x = block.left; x < block.left + block.width; x++) {
            const int gap = gaps->numbers[ml_index(gaps->width, x, y)];
            if (gap == ML_NO_PIXEL ||
                fabsf(job->states[gap].lines[3] - cell->nearness) > ML_CELL_LEEWAY)
                continue;
            vote_for_pixel(job, cell, weights, gap);
            settle_pixel(job, gap);
        }
    }
}

/* Of values that the gaps have. */
static void blur(const ml_gaps *gaps, ml_colour *values)
{
    ml_colour *before = ml_alloc((size_t)gaps->count, sizeof *before);

    for (int step = 1; step <= 3; step++) {
        memcpy(before, values, (size_t)gaps->count * sizeof *before);
#pragma omp parallel for
        for (int gap = 0; gap < gaps->count; gap++) {
            ml_colour sum = ml_colour_with(before[gap], 1);
            for (int d = 0; d < 8; d++) {
                const int at = ml_gaps_step(gaps, gaps->points[gap], ml_compass[d], step);
                if (at != ML_NO_PIXEL && gaps->numbers[at] != ML_NO_PIXEL)
                    sum += ml_colour_with(before[gaps->numbers[at]], 1);
            }
            values[gap] = sum / sum[3];
        }
    }
    free(before);
}

static ml_colour change_by_patches(const gap_state *state)
{
    return state->votes[3] > 0 ? state->votes / state->votes[3] - state->lines : (ml_colour){ 0 };
}

static float share(float for_patches, float against)
{
    return for_patches / (for_patches + against);
}

/* A wrong patch does more harm with its coarse shades than with its detail, so those need a much
 * better match. */
static void merge(const texturing *job, float amount_of_grain)
{
    const ml_best *best = job->best;
    ml_colour *coarse = ml_alloc((size_t)best->gaps.count, sizeof *coarse);

    for (int gap = 0; gap < best->gaps.count; gap++)
        coarse[gap] = change_by_patches(&job->states[gap]);
    blur(&best->gaps, coarse);
    for (int gap = 0; gap < best->gaps.count; gap++) {
        const gap_state *state = &job->states[gap];
        const float error = job->standings[gap].variance, doubt = best->doubt[gap];
        const float wary = COARSE_TRUST * (doubt + 1);
        const float coarse_share = share(wary * wary, error * error);
        const float fine_share = share(FINE_TRUST * (doubt + FAINT_DETAIL), error);
        ml_colour grain =
            state->grain[3] > 0 ? state->grain / sqrtf(state->grain[3]) : (ml_colour){ 0 };
        grain *= amount_of_grain * (1 - fine_share * 0.6F) /
                 sqrtf(1 + ml_colour_dot(grain, grain) / STRONGEST_GRAIN);
        *ml_best_gap(best, gap) = state->lines + coarse[gap] * coarse_share +
                                  (change_by_patches(state) - coarse[gap]) * fine_share + grain;
    }
    free(coarse);
}

void ml_best_add_texture(ml_best *best, float grain, const ml_fill_job *fill)
{
    const ml_gaps *gaps = &best->gaps;
    texturing job = { .best = best,
                      .columns = (gaps->width + ML_CELL_SIDE - 1) / ML_CELL_SIDE,
                      .rows = (gaps->height + ML_CELL_SIDE - 1) / ML_CELL_SIDE,
                      .states = ml_alloc((size_t)gaps->count, sizeof(gap_state)),
                      .standings = ml_alloc((size_t)gaps->count, sizeof(ml_standing)) };

    for (int gap = 0; gap < gaps->count; gap++) {
        job.states[gap].lines = *ml_best_gap(best, gap);
        job.standings[gap] =
            (ml_standing){ TRUST_IN_LINES / (1 + best->doubt[gap] / HALVING_DOUBT), 0 };
    }
    order_cells(&job);
    for (int first = 0, end = 0; first < job.count; first = end) {
        while (end < job.count && job.cells[end].ring == job.cells[first].ring)
            end++;
        search_ring(&job, first, end, fill->seed);
        for (int i = first; i < end; i++)
            vote(&job, &job.cells[i]);
        ml_fill_progress(fill, (size_t)end, (size_t)job.count);
    }
    merge(&job, grain);
    free(job.numbers);
    free(job.cells);
    free(job.earlier);
    free(job.states);
    free(job.standings);
}
