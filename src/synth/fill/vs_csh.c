/* VS-CSH (Habigt 2020): from the top of a pyramid down, hashing finds a source for every patch,
 * and the sources vote on the unknown pixels (Wexler et al. 2007), until little changes. */
#include <gsl/gsl_statistics_float.h>
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/fill/closest.h"
#include "src/synth/fill/hashing.h"
#include "src/synth/fill/search.h"

enum { SIDE = ML_HASHED_SIDE, MOST_HALVINGS = 10 };

typedef struct {
    ml_hashing_params hashing;
    int halvings, iterations;
    double settled, gamma, depth_weight;
} csh_params;

/* Whether some patch is all unknown. */
static bool has_wide_hole(const ml_canvas *canvas)
{
    int *rows = ml_alloc((size_t)canvas->width, sizeof *rows);
    bool found = false;

    for (int y = 0; y < canvas->height && !found; y++) {
        for (int x = 0, run = 0; x < canvas->width; x++) {
            run = canvas->unknown[ml_index(canvas->width, x, y)] ? run + 1 : 0;
            rows[x] = run >= SIDE ? rows[x] + 1 : 0;
            found |= rows[x] >= SIDE;
        }
    }
    free(rows);
    return found;
}

/* Of four pixels: known if two are, and then the mean of the farthest of those, so that the
 * foreground's colour does not mix into the background. Returns whether it is unknown. */
static bool merge(const ml_canvas *fine, const size_t parts[4], ml_colour *merged)
{
    int unknowns = 0;
    float farthest = INFINITY, count = 0;

    for (int k = 0; k < 4; k++)
        unknowns += fine->unknown[parts[k]];

    const bool unknown = unknowns > 2;
    for (int k = 0; k < 4; k++)
        if (fine->unknown[parts[k]] == unknown)
            farthest = ML_MIN(farthest, fine->pixels[parts[k]][ML_NEARNESS]);
    for (int k = 0; k < 4; k++) {
        const ml_colour part = fine->pixels[parts[k]];
        if (fine->unknown[parts[k]] != unknown || part[ML_NEARNESS] > farthest + ML_NEARNESS_EDGE)
            continue;
        *merged += part;
        count++;
    }
    *merged /= count;
    return unknown;
}

static ml_canvas halved(const ml_canvas *fine)
{
    const int width = (fine->width + 1) / 2, height = (fine->height + 1) / 2;
    ml_colour *pixels = ml_alloc(ml_area(width, height), sizeof *pixels);
    uint8_t *unknown = ml_alloc(ml_area(width, height), 1);

    for (int y = 0, at = 0; y < height; y++) {
        for (int x = 0; x < width; x++, at++) {
            const size_t first = ml_index(fine->width, 2 * x, 2 * y),
                         right = 2 * x + 1 < fine->width;
            const size_t below = 2 * y + 1 < fine->height ? (size_t)fine->width : 0;
            unknown[at] = merge(
                fine, (size_t[]){ first, first + right, first + below, first + below + right },
                &pixels[at]);
        }
    }
    ml_canvas coarse = ml_canvas_new(width, height, pixels, unknown, fine->style);
    free(unknown);
    return coarse;
}

static void guess(ml_canvas *canvas, size_t at, ml_colour colour)
{
    colour[ML_NEARNESS] = canvas->pixels[at][ML_NEARNESS];
    ml_canvas_put(canvas, at, colour);
}

static void start_from_closest(ml_canvas *canvas)
{
    ml_copy_closest(canvas->pixels, canvas->width, canvas->height, canvas->unknown);
    for (size_t at = 0; at < canvas->area; at++)
        if (canvas->unknown[at]) guess(canvas, at, canvas->pixels[at]);
}

/* Bilinear, but hardly from pixels at another depth. */
static void start_from_coarser(ml_canvas *fine, const ml_canvas *coarse)
{
    for (int y = 0; y < fine->height; y++) {
        for (int x = 0; x < fine->width; x++) {
            const size_t at = ml_index(fine->width, x, y);
            ml_colour sum = { 0 };
            float total = 0;
            if (!fine->unknown[at]) continue;
            for (int k = 0; k < 4; k++) {
                const int cx = ML_CLAMP(x / 2 + k % 2 * (x % 2 * 2 - 1), 0, coarse->width - 1);
                const int cy = ML_CLAMP(y / 2 + k / 2 * (y % 2 * 2 - 1), 0, coarse->height - 1);
                const ml_colour pixel = coarse->pixels[ml_index(coarse->width, cx, cy)];
                const float gap = (pixel - fine->pixels[at])[ML_NEARNESS] / ML_NEARNESS_EDGE;
                const float weight =
                    (float)((k % 2 ? 1 : 3) * (k / 2 ? 1 : 3)) / (1 + gap * gap * gap * gap);
                sum += weight * pixel;
                total += weight;
            }
            guess(fine, at, sum / total);
        }
    }
}

/* A new array: for each target, gamma to the minus the steps from its centre out of the hole. */
static float *trust_in(const ml_neighbour_field *field, const ml_canvas *canvas, double gamma)
{
    const int width = canvas->width, height = canvas->height;
    const float least = 1e-20F;
    uint8_t *steps = ml_alloc(canvas->area, 1);
    float *trust = ml_alloc((size_t)field->count, sizeof *trust);

    for (int y = 0, at = 0; y < height; y++) {
        for (int x = 0; x < width; x++, at++) {
            if (!canvas->unknown[at]) continue;
            const int before =
                ML_MIN(x > 0 ? steps[at - 1] : UINT8_MAX, y > 0 ? steps[at - width] : UINT8_MAX);
            steps[at] = (uint8_t)ML_MIN(before + 1, UINT8_MAX);
        }
    }
    for (int y = height - 1, at = (int)canvas->area - 1; y >= 0; y--) {
        for (int x = width - 1; x >= 0; x--, at--) {
            if (steps[at] && x + 1 < width)
                steps[at] = (uint8_t)ML_MIN(steps[at], steps[at + 1] + 1);
            if (steps[at] && y + 1 < height)
                steps[at] = (uint8_t)ML_MIN(steps[at], steps[at + width] + 1);
        }
    }
    for (int i = 0; i < field->count; i++) {
        const int inward = steps[field->targets[i].patch + SIDE / 2 * (width + 1)];
        trust[i] = fmaxf(powf((float)gamma, (float)-inward), least);
    }
    free(steps);
    return trust;
}

static float upper_quartile_of_costs(const ml_neighbour_field *field)
{
    const size_t count = (size_t)field->count;
    float *costs = ml_alloc(count, sizeof *costs);

    for (size_t i = 0; i < count; i++)
        costs[i] = field->targets[i].cost;
    const float quartile = gsl_stats_float_select(costs, 1, count, count * 3 / 4);
    free(costs);
    return quartile;
}

/* `tally` is zero before and after. Returns the sum of squared changes, as a mean of the colours.
 */
static double vote(ml_canvas *canvas, const ml_neighbour_field *field, const float *trust,
                   ml_colour *tally)
{
    const float variance = upper_quartile_of_costs(field) + 1, last_resort = 1e-6F;
    double change = 0;

    for (int i = 0; i < field->count; i++) {
        const size_t patch = (size_t)field->targets[i].patch,
                     source = (size_t)field->targets[i].source;
        const float weight =
            trust[i] * fmaxf(expf(-field->targets[i].cost / (2 * variance)), last_resort);
        for (uint64_t left = field->targets[i].unknown; left; left &= left - 1) {
            const int pixel = __builtin_ctzll(left);
            const size_t step = ml_index(canvas->width, pixel % SIDE, pixel / SIDE);
            tally[patch + step] +=
                ml_canvas_vote(canvas, patch + step, canvas->pixels[source + step], weight);
        }
    }
    for (size_t at = 0; at < canvas->area; at++) {
        if (!canvas->unknown[at]) continue;
        const ml_colour colour = tally[at] / tally[at][3], gap = colour - canvas->pixels[at];
        change += ml_colour_dot(gap, gap) / 3;
        guess(canvas, at, colour);
        tally[at] = (ml_colour){ 0 };
    }
    return change;
}

static void refine(ml_canvas *canvas, const csh_params *params, int level, const ml_fill_job *job)
{
    ml_random random = ml_random_stream(job->seed, (uint64_t)level);
    ml_neighbour_field field = ml_neighbour_field_new(canvas, &params->hashing, &random);
    float *trust = trust_in(&field, canvas, params->gamma);
    ml_colour *tally = ml_alloc(canvas->area, sizeof *tally);

    for (int i = 0; i < params->iterations && field.count > 0; i++) {
        if (level == 0) ml_fill_progress(job, (size_t)i, (size_t)params->iterations);
        ml_neighbour_field_improve(&field);
        if (vote(canvas, &field, trust, tally) < params->settled * (double)canvas->area) break;
    }
    free(tally);
    free(trust);
    ml_neighbour_field_free(&field);
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const csh_params *params = settings;
    const ml_patch_style style = { SIDE, SIDE, .depth_gain = (float)sqrt(params->depth_weight) };
    ml_canvas levels[MOST_HALVINGS + 1];
    int top = 0;

    if (!ml_canvas_open(levels, job, style)) return;
    for (; top < params->halvings && has_wide_hole(&levels[top]); top++) {
        levels[top + 1] = halved(&levels[top]);
        if (ml_canvas_rank(&levels[top + 1])) continue;
        ml_canvas_free(&levels[top + 1]);
        break;
    }
    start_from_closest(&levels[top]);
    for (int level = top; level > 0; level--) {
        refine(&levels[level], params, level, job);
        start_from_coarser(&levels[level - 1], &levels[level]);
        ml_canvas_free(&levels[level]);
    }
    refine(levels, params, 0, job);
    ml_canvas_close(levels, job);
}

/* The parameters of hashing come first, so their offsets hold for the whole. */
static const ml_setting settings[] = {
    ML_NUMBER_SETTING(csh_params, halvings, WHOLE, "5", 0, MOST_HALVINGS,
                      "the most that the pyramid has"),
    ML_NUMBER_SETTING(csh_params, iterations, WHOLE, "30", 1, 1000, "the most on one level"),
    ML_NUMBER_SETTING(csh_params, settled, REAL, "0.1", 0, 1e6,
                      "the squared change a pixel that ends a level"),
    ML_NUMBER_SETTING(csh_params, gamma, REAL, "1.3", 1, 10,
                      "by what a vote is divided for each pixel of hole"),
    ML_NUMBER_SETTING(csh_params, depth_weight, REAL, "1", 0, 16,
                      "of depth against colour in a match"),
    ML_NUMBER_SETTING(ml_hashing_params, depth_tolerance, REAL, "2", 0, 255,
                      "how much nearer a source may be, of 255 levels"),
    ML_NUMBER_SETTING(ml_hashing_params, bin_width, REAL, "24", 1, 255,
                      "of a hash function, of 255 levels"),
    ML_NUMBER_SETTING(ml_hashing_params, stride, WHOLE, "3", 1, SIDE,
                      "pixels from one patch to the next"),
    { 0 },
};

const ml_filler ml_filler_vs_csh = {
    .config = { "vs-csh", settings, sizeof(csh_params) },
    .summary = "background patches found by hashing vote, coarse to fine (Habigt 2020)",
    .depth = ML_NEEDS_DEPTH,
    .fill = fill,
};
