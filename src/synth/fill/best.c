/* Our own filler. docs/synthesis.md describes it, with the layered warp that it goes with. */
#include "src/synth/fill/best.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/fill/sprite_store.h"

/* Without cameras, the range of depth is taken to shift things by this share of the width. */
#define USUAL_SHIFT 0.05F

/* What no frame shows is made up anew in each, and replaces this share of the last guess. Guesses
 * that built on guesses would drift into stripes, and a fresh one each frame would flicker. */
#define RENEWAL 0.15F

typedef struct {
    double grain;
    int ahead;
} best_params;

static const ml_setting settings[] = {
    ML_NUMBER_SETTING(best_params, grain, REAL, "1", 0, 2,
                      "how much of the background's fine texture to add; 0 gives the highest PSNR"),
    ML_NUMBER_SETTING(best_params, ahead, WHOLE, "12", 0, 100,
                      "later frames that may reveal background"),
    { 0 },
};

static float assumed_parallax(const ml_map *depth)
{
    float near, far;

    ml_map_range(depth, &near, &far);
    const float range = near > 0 ? 1 / near - 1 / far : 0;
    return range > 0 ? USUAL_SHIFT * (float)depth->width / range : 0;
}

static bool is_crack(const ml_best *best, int gap)
{
    for (int d = 0; d <= 2; d += 2) {
        const int before = ml_gaps_step(&best->gaps, best->gaps.points[gap], ml_compass[d], -1);
        const int after = ml_gaps_step(&best->gaps, best->gaps.points[gap], ml_compass[d], 1);
        if (before != ML_NO_PIXEL && after != ML_NO_PIXEL && !best->holes[before] &&
            !best->holes[after])
            return true;
    }
    return false;
}

static float care_for(const ml_best *best, int gap)
{
    const ml_point p = best->gaps.points[gap];

    if (is_crack(best, gap)) return 0;
    return best->layers ? 1 - best->layers->fringe.pixels[ml_index(best->gaps.width, p.x, p.y)][3]
                        : 1;
}

static ml_best prepare(const ml_fill_job *job)
{
    ml_best best = { .picture = ml_raster_of(job->picture),
                     .holes = job->holes->samples,
                     .gaps = ml_gaps_of_mask(job->holes),
                     .layers = job->layers && job->layers->move.parallax > 0 ? job->layers : NULL };

    best.doubt = ml_alloc((size_t)best.gaps.count, sizeof *best.doubt);
    best.care = ml_alloc((size_t)best.gaps.count, sizeof *best.care);
    for (int gap = 0; gap < best.gaps.count; gap++)
        best.care[gap] = care_for(&best, gap);
    if (!job->depth) return best;
    best.parallax = job->layers ? job->layers->move.parallax : assumed_parallax(job->depth);
    for (size_t at = 0; at < ml_area(best.gaps.width, best.gaps.height); at++)
        if (job->depth->values[at] > 0)
            best.picture.pixels[at][3] = best.parallax / job->depth->values[at];
    return best;
}

/* Neighbouring lines end on different pixels, which leaves streaks. */
static void soften(ml_best *best)
{
    const ml_gaps *gaps = &best->gaps;
    ml_colour *smooth = ml_alloc((size_t)gaps->count, sizeof *smooth);

#pragma omp parallel for
    for (int gap = 0; gap < gaps->count; gap++) {
        const ml_colour own = *ml_best_gap(best, gap);
        ml_colour sum = ml_colour_with(own, 1) * 2;
        for (int d = 0; d < 8; d++) {
            const int at = ml_gaps_step(gaps, gaps->points[gap], ml_compass[d], 1);
            if (at != ML_NO_PIXEL && (best->holes[at] || fabsf(best->picture.pixels[at][3] -
                                                               own[3]) <= ML_OTHER_SURFACE))
                sum += ml_colour_with(best->picture.pixels[at], 1);
        }
        smooth[gap] = ml_colour_with(sum / sum[3], own[3]);
    }
    for (int gap = 0; gap < gaps->count; gap++)
        *ml_best_gap(best, gap) = smooth[gap];
    free(smooth);
}

static void make_up(const void *params, const ml_fill_job *job)
{
    ml_best best = prepare(job);

    ml_best_follow_lines(&best);
    soften(&best);
    ml_best_add_texture(&best, (float)((const best_params *)params)->grain, job);
    for (int gap = 0; gap < best.gaps.count; gap++) {
        const ml_point p = best.gaps.points[gap];
        ml_colour_set(job->picture, ml_index(best.gaps.width, p.x, p.y), *ml_best_gap(&best, gap));
    }
    free(best.doubt);
    free(best.care);
    ml_gaps_free(&best.gaps);
    ml_raster_free(&best.picture);
}

static void fill(const void *params, const ml_fill_job *job)
{
    ml_sprite_fill(make_up, params, RENEWAL, job);
}

static ml_fill_reach reach(const void *params)
{
    return ml_sprite_reach(((const best_params *)params)->ahead);
}

const ml_filler ml_filler_best = {
    .config = { "best", settings, sizeof(best_params) },
    .summary = "continues the background's lines and texture, under soft edges; our own",
    .depth = ML_TAKES_DEPTH,
    .warp_presets = (const char *const[]){ "warp.mapping=layered", NULL },
    .fill = fill,
    .reach = reach,
    .forget = ml_sprite_forget,
};
