/* Xu et al. 2013: patches from the background's side, matched by Gaussian likeness in colour and
 * depth, and in the hole by its filled depth. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/fill/front.h"

enum { LEVELS = 256 };

typedef struct {
    int patch, window;
    double sigma_depth, sigma_colour;
} xu_params;

typedef struct {
    float depth_likeness[LEVELS]; /* by the difference of two levels */
    float *of_known, *of_unknown; /* a row of likenesses each */
} workspace;

/* Few levels occur in a patch, so pairs of levels are far fewer than pairs of pixels. */
typedef struct {
    uint16_t counts[LEVELS];
    uint8_t levels[LEVELS + 1];
    int level_count, pixels;
} histogram;

/* The mean likeness in depth of an unknown and a known pixel of the patch. */
static float depth_consistency(const ml_canvas *canvas, size_t patch, const float *likeness)
{
    histogram parts[2] = { 0 };
    const histogram *known = parts, *unknown = parts + 1;
    float sum = 0;

    ML_EACH_STEP (step, canvas) {
        histogram *part = &parts[canvas->unknown[patch + step]];
        const uint8_t level = (uint8_t)canvas->pixels[patch + step][ML_NEARNESS];
        part->levels[part->level_count] = level;
        part->level_count += part->counts[level]++ == 0;
        part->pixels++;
    }
    for (int i = 0; i < known->level_count; i++) {
        for (int k = 0; k < unknown->level_count; k++) {
            const int a = known->levels[i], b = unknown->levels[k];
            sum += (float)(known->counts[a] * unknown->counts[b]) * likeness[abs(a - b)];
        }
    }
    return sum / (float)(known->pixels * unknown->pixels);
}

static float priority(const ml_front *front, int x, int y)
{
    const workspace *work = front->context;
    const size_t patch = ml_canvas_patch_at(front->canvas, x, y);

    return ml_front_background_side(front, x, y) * ml_front_isophote(front, x, y) *
           ml_front_known_share(front, x, y) *
           fmaxf(depth_consistency(front->canvas, patch, work->depth_likeness), 1e-6F);
}

/* Appends a term for each known or each unknown pixel, and returns those terms as a query. Cells
 * hold depth so scaled that sigma_colour serves for both. */
static ml_query pixel_terms(ml_front *front, size_t patch, bool unknown)
{
    const xu_params *params = front->params;
    const float halvings = (float)(M_LOG2E / (2 * params->sigma_colour));
    const ml_canvas *canvas = front->canvas;
    ml_query *all = &front->query;
    ml_query part = { .taps = all->taps + all->tap_count, .terms = all->terms + all->term_count };

    for (int i = 0; i < canvas->style.side * canvas->style.side; i++) {
        const size_t step = ml_scattered_step(canvas, i);
        if (canvas->unknown[patch + step] != unknown) continue;
        ml_query pixel = { .taps = all->taps + all->tap_count,
                           .terms = all->terms + all->term_count };
        ml_query_add(&pixel, canvas, patch + step, step,
                     unknown ? ML_DEPTH_ALONE : ML_COLOUR_AND_DEPTH, halvings);
        all->tap_count += pixel.tap_count;
        all->term_count++;
        part.term_count++;
    }
    return part;
}

/* The cost of a match is its likeness here, so more is better. */
static void match_row(const ml_front *front, const ml_query *known, const ml_query *unknown,
                      size_t first, int n, ml_match *best)
{
    const ml_canvas *canvas = front->canvas;
    const workspace *work = front->context;
    const uint8_t *ranks = canvas->ranks + first;
    float *of_known = work->of_known, *of_unknown = work->of_unknown;
    const float most = best->cost, needed = most / ml_most_likeness(known->term_count);
    float found = 0;

#pragma omp simd
    for (int i = 0; i < n; i++)
        of_unknown[i] = ranks[i] == ML_NO_SOURCE ? INFINITY : needed;
    canvas->kernels->likeness(canvas->cells + first, n, unknown, of_unknown);
#pragma omp simd
    for (int i = 0; i < n; i++)
        of_known[i] = (most + FLT_MIN) / of_unknown[i];
    canvas->kernels->likeness(canvas->cells + first, n, known, of_known);
#pragma omp simd reduction(+ : found)
    for (int i = 0; i < n; i++)
        found += of_known[i];
    for (int i = 0; found > 0 && i < n; i++)
        if (of_known[i] * of_unknown[i] > best->cost)
            *best = (ml_match){ first + (size_t)i, of_known[i] * of_unknown[i] };
}

static void fill_patch(ml_front *front, int x, int y)
{
    const xu_params *params = front->params;
    const ml_canvas *canvas = front->canvas;
    const size_t patch = ml_canvas_patch_at(canvas, x, y);
    const ml_block window = ml_search_window(canvas, x, y, params->window);
    const ml_query known = pixel_terms(front, patch, false),
                   unknown = pixel_terms(front, patch, true);
    ml_match best = { 0 };

    /* From the middle outward, since a good match lets the kernel give up early on the rest. */
    for (int i = 0; i < window.height; i++) {
        const int row = window.top + window.height / 2 + (i % 2 ? -(i + 1) / 2 : i / 2);
        match_row(front, &known, &unknown, ml_index(canvas->width, window.left, row), window.width,
                  &best);
    }
    ml_front_copy(front, patch, best.patch);
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const xu_params *params = settings;
    const size_t row = (size_t)job->holes->width + ML_KERNEL_SLACK;
    const ml_patch_style style = { .side = params->patch,
                                   .depth_gain =
                                       (float)sqrt(params->sigma_colour / params->sigma_depth) };
    workspace work = { .of_known = ml_alloc(row, sizeof(float)),
                       .of_unknown = ml_alloc(row, sizeof(float)) };

    for (int gap = 0; gap < LEVELS; gap++)
        work.depth_likeness[gap] = (float)exp(-fmin(gap * gap / (2 * params->sigma_depth), 50));
    ml_front_fill(
        job, style,
        (ml_front){ .params = params, .context = &work, .priority = priority, .fill = fill_patch });
    free(work.of_known);
    free(work.of_unknown);
}

static const ml_setting settings[] = {
    ML_PATCH_SETTING(xu_params, "9"),
    ML_WINDOW_SETTING(xu_params, "32"),
    ML_NUMBER_SETTING(xu_params, sigma_depth, REAL, "50", 20, 10000,
                      "the variance of the likeness in depth"),
    ML_NUMBER_SETTING(xu_params, sigma_colour, REAL, "500", 1, 2000, "the same in colour"),
    { 0 },
};

const ml_filler ml_filler_xu = {
    .config = { "xu", settings, sizeof(xu_params) },
    .summary = "copies background patches, guided by the filled depth (Xu et al. 2013)",
    .depth = ML_NEEDS_DEPTH,
    .fill = fill,
};
