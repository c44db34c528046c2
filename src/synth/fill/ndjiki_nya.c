/* Ndjiki-Nya et al. 2011: a smooth first guess from the background, refined by patches that are
 * cloned in without a seam. */
#include "src/synth/fill/ndjiki_nya.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/fill/closest.h"
#include "src/synth/fill/front.h"
#include "src/synth/fill/poisson.h"

static void guess_smoothly(ml_canvas *canvas)
{
    _Static_assert(ML_FIXED == 0 && ML_FREE == 1, "the mask serves as the roles");
    ml_copy_closest(canvas->pixels, canvas->width, canvas->height, canvas->unknown);
    ml_poisson_solve(&(ml_poisson){ .width = canvas->width,
                                    .height = canvas->height,
                                    .roles = canvas->unknown,
                                    .depth_edge = ML_NEARNESS_EDGE },
                     canvas->pixels);
    for (size_t at = 0; at < canvas->area; at++)
        if (canvas->unknown[at]) ml_canvas_put(canvas, at, canvas->pixels[at]);
}

static void accept_small_holes(ml_canvas *canvas, size_t largest)
{
    enum { UNSEEN = 1, LARGE = 2 };
    const size_t width = (size_t)canvas->width;
    size_t *hole = ml_alloc(canvas->area, sizeof *hole);

    for (size_t seed = 0; seed < canvas->area; seed++) {
        size_t count = 0;
        if (canvas->unknown[seed] != UNSEEN) continue;
        canvas->unknown[hole[count++] = seed] = LARGE;
        for (size_t i = 0; i < count; i++) {
            const size_t at = hole[i], x = at % width;
            const size_t around[4] = { x > 0 ? at - 1 : at, x + 1 < width ? at + 1 : at,
                                       at >= width ? at - width : at,
                                       at + width < canvas->area ? at + width : at };
            for (int k = 0; k < 4; k++)
                if (canvas->unknown[around[k]] == UNSEEN)
                    canvas->unknown[hole[count++] = around[k]] = LARGE;
        }
        for (size_t i = 0; count <= largest && i < count; i++)
            canvas->unknown[hole[i]] = 0;
    }
    for (size_t at = 0; at < canvas->area; at++)
        canvas->unknown[at] = canvas->unknown[at] != 0;
    free(hole);
}

static float priority(const ml_front *front, int x, int y)
{
    return ml_front_background_side(front, x, y) * ml_front_confidence(front, x, y) *
           ml_front_isophote(front, x, y);
}

/* Whether the i-th pixel of a patch is on its rim, and the picture goes on beyond it. */
static bool is_on_rim(const ml_canvas *canvas, size_t patch, int i)
{
    const int side = canvas->style.side, x = i % side, y = i / side;
    const int left = (int)patch % canvas->width, top = (int)patch / canvas->width;

    return (x == 0 && left > 0) || (x == side - 1 && left + side < canvas->width) ||
           (y == 0 && top > 0) || (y == side - 1 && top + side < canvas->height);
}

/* By how much the guess in a patch's unknown pixels lies above the source, on average. */
static ml_colour level_of_guess(const ml_canvas *canvas, size_t patch, size_t source)
{
    ml_colour sum = { 0 };
    float count = 0;

    ML_EACH_STEP (step, canvas) {
        if (!canvas->unknown[patch + step]) continue;
        sum += canvas->pixels[patch + step] - canvas->pixels[source + step];
        count++;
    }
    return sum / count;
}

/* The source's gradients, between the known background and a rim at the level of the guess. The
 * rim is left to later patches. */
static void clone(ml_canvas *canvas, size_t patch, size_t source)
{
    const int side = canvas->style.side;
    const size_t area = ml_area(side, side);
    ml_colour *pixels = ml_alloc(3 * area, sizeof *pixels), *across = pixels + area,
              *down = across + area;
    const ml_colour level = level_of_guess(canvas, patch, source);
    uint8_t *roles = ml_alloc(area, 1);
    size_t i = 0;

    ML_EACH_STEP (step, canvas) {
        const ml_colour *from = &canvas->pixels[source + step];
        roles[i] =
            canvas->unknown[patch + step] && !is_on_rim(canvas, patch, (int)i) ? ML_FREE : ML_FIXED;
        pixels[i] = canvas->unknown[patch + step] ? *from + level : canvas->pixels[patch + step];
        pixels[i][ML_NEARNESS] = canvas->pixels[patch + step][ML_NEARNESS];
        if ((i + 1) % (size_t)side) across[i] = from[1] - *from;
        if (i + (size_t)side < area) down[i] = from[canvas->width] - *from;
        i++;
    }
    ml_poisson_solve(&(ml_poisson){ side, side, roles, across, down, ML_NEARNESS_EDGE }, pixels);
    i = 0;
    ML_EACH_STEP (step, canvas) {
        if (roles[i] == ML_FREE) ml_canvas_paint(canvas, patch + step, pixels[i]);
        i++;
    }
    free(roles);
    free(pixels);
}

static void fill_patch(ml_front *front, int x, int y)
{
    const ml_ndjiki_nya_params *params = front->params;
    ml_canvas *canvas = front->canvas;
    ml_query *query = &front->query;
    const size_t patch = ml_canvas_patch_at(canvas, x, y);
    const double nearest =
        canvas->pixels[ml_index(canvas->width, x, y)][ML_NEARNESS] + params->depth_tolerance;

    for (int unknown = 0; unknown < 2; unknown++)
        ML_EACH_STEP (step, canvas)
            if (canvas->unknown[patch + step] == unknown &&
                canvas->pixels[patch + step][ML_NEARNESS] <= nearest)
                ml_query_add(query, canvas, patch + step, step, ML_COLOUR_AND_DEPTH,
                             unknown ? (float)params->guess_weight : 1);
    query->nearest = (uint8_t)fmin(nearest, ML_NO_SOURCE - 1);
    ml_matches found = ml_search(canvas, query, x, y, params->window, 1);
    if (found.count == 0) {
        query->nearest = ML_NO_SOURCE - 1;
        found = ml_search(canvas, query, x, y, params->window, 1);
    }
    clone(canvas, patch, found.best->patch);
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const ml_ndjiki_nya_params *params = settings;
    ml_canvas canvas;

    if (!ml_canvas_open(&canvas, job, (ml_patch_style){ .side = params->patch })) return;
    guess_smoothly(&canvas);
    accept_small_holes(&canvas, (size_t)params->small_hole);
    ml_front_run(&(ml_front){ &canvas, params, .priority = priority, .fill = fill_patch }, job);
    ml_canvas_close(&canvas, job);
}

static const ml_setting settings[] = { ML_NDJIKI_NYA_SETTINGS, { 0 } };

const ml_filler ml_filler_ndjiki_nya = {
    .config = { "ndjiki-nya", settings, sizeof(ml_ndjiki_nya_params) },
    .summary = "a smooth guess, refined by cloned background patches (Ndjiki-Nya et al. 2011)",
    .depth = ML_NEEDS_DEPTH,
    .fill = fill,
};
