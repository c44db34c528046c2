/* Shen et al. 2007, as Jäkel 2012 corrects it: the hole's gradients are filled with patches, and
 * its colours then follow from Poisson's equation. */
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/fill/front.h"
#include "src/synth/fill/poisson.h"

/* Depth plays no part, so its channel carries the gradient's magnitude into the match. */
enum { MAGNITUDE = ML_NEARNESS };

typedef struct {
    int patch, window;
} shen_params;

typedef struct {
    ml_colour *across, *down; /* forward differences */
} gradients;

static float priority(const ml_front *front, int x, int y)
{
    const ml_canvas *canvas = front->canvas;
    const ml_colour *pixels = canvas->pixels + ml_canvas_patch_at(canvas, x, y);
    float sum = 0;

    ML_EACH_STEP (step, canvas)
        sum += pixels[step][MAGNITUDE];
    return ml_front_known_share(front, x, y) *
           (ML_LEAST_TERM + sum / (float)(canvas->style.side * canvas->style.side));
}

static void fill_patch(ml_front *front, int x, int y)
{
    const shen_params *params = front->params;
    const gradients *field = front->context;
    ml_canvas *canvas = front->canvas;
    const size_t patch = ml_canvas_patch_at(canvas, x, y);

    front->query.absolute = true;
    ml_query_add_patch(&front->query, canvas, patch, false, ML_COLOUR_AND_DEPTH, 1);
    const size_t source = ml_search(canvas, &front->query, x, y, params->window, 1).best->patch;
    ML_EACH_STEP (step, canvas) {
        if (!canvas->unknown[patch + step]) continue;
        field->across[patch + step] = field->across[source + step];
        field->down[patch + step] = field->down[source + step];
        ml_canvas_put(canvas, patch + step, canvas->pixels[source + step]);
        canvas->unknown[patch + step] = 0;
    }
}

/* Returns a new mask of the pixels whose differences involve a hole. */
static uint8_t *differentiate(const ml_plane *mask, ml_colour *pixels, const gradients *field)
{
    const uint8_t *holes = mask->samples;
    uint8_t *unknown = ml_alloc(ml_area(mask->width, mask->height), 1);

    for (int y = 0; y < mask->height; y++) {
        for (int x = 0; x < mask->width; x++) {
            const size_t at = ml_index(mask->width, x, y);
            const size_t right = ml_index(mask->width, ML_MIN(x + 1, mask->width - 1), y);
            const size_t below = ml_index(mask->width, x, ML_MIN(y + 1, mask->height - 1));
            unknown[at] = holes[at] || holes[right] || holes[below];
            if (unknown[at]) continue;
            const ml_colour across = field->across[at] = pixels[right] - pixels[at];
            const ml_colour down = field->down[at] = pixels[below] - pixels[at];
            const ml_colour squares = across * across + down * down;
            pixels[at][MAGNITUDE] = (sqrtf(squares[0]) + sqrtf(squares[1]) + sqrtf(squares[2])) / 3;
        }
    }
    return unknown;
}

/* The patches' colours are only the solver's first guess. */
static void integrate(const ml_fill_job *job, const ml_colour *guess, const gradients *field)
{
    const size_t area = ml_area(job->holes->width, job->holes->height);
    const uint8_t *holes = job->holes->samples;
    ml_colour *pixels = ml_pixels_read(job->picture, NULL, (ml_depth_span){ 0 });
    uint8_t *roles = ml_alloc(area, 1);

    for (size_t at = 0; at < area; at++) {
        roles[at] = holes[at] ? ML_FREE : ML_FIXED;
        if (holes[at]) pixels[at] = guess[at];
    }
    ml_poisson_solve(&(ml_poisson){ job->holes->width, job->holes->height, roles, field->across,
                                    field->down, 0 },
                     pixels);
    ml_pixels_write(pixels, job);
    free(roles);
    free(pixels);
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const shen_params *params = settings;
    const size_t area = ml_area(job->holes->width, job->holes->height);
    gradients field = { ml_alloc(area, sizeof(ml_colour)), ml_alloc(area, sizeof(ml_colour)) };
    ml_colour *pixels = ml_pixels_read(job->picture, NULL, (ml_depth_span){ 0 });
    uint8_t *unknown = differentiate(job->holes, pixels, &field);

    /* The mean magnitude of three colours weighs as much as the three colours. */
    ml_canvas canvas = ml_canvas_new(job->holes->width, job->holes->height, pixels, unknown,
                                     (ml_patch_style){ .side = params->patch, .depth_gain = 3 });
    if (ml_canvas_find_sources(&canvas, job)) {
        ml_front front = { &canvas, params, &field, .priority = priority, .fill = fill_patch };
        ml_front_run(&front, job);
        integrate(job, canvas.pixels, &field);
    }
    ml_canvas_free(&canvas);
    free(unknown);
    free(field.across);
    free(field.down);
}

static const ml_setting settings[] = {
    ML_PATCH_SETTING(shen_params, "7"),
    ML_WINDOW_SETTING(shen_params, "127"),
    { 0 },
};

const ml_filler ml_filler_shen = {
    .config = { "shen", settings, sizeof(shen_params) },
    .summary = "copies gradients, then solves for colours; blind to depth (Shen et al. 2007)",
    .fill = fill,
};
