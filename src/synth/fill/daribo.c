/* Daribo and Saito 2011: Criminisi's method, with level patches first and depth in the match. */
#include <math.h>

#include "src/synth/fill/front.h"

typedef struct {
    int patch, window;
    double depth_weight;
} daribo_params;

static float level_regularity(const ml_canvas *canvas, size_t patch)
{
    const double area = canvas->style.side * canvas->style.side;
    double sum = 0, squares = 0, count = 0;

    ML_EACH_STEP (step, canvas) {
        if (canvas->unknown[patch + step]) continue;
        const double nearness = canvas->pixels[patch + step][ML_NEARNESS];
        sum += nearness;
        squares += nearness * nearness;
        count++;
    }
    return (float)(area / (area + squares - sum * sum / count));
}

static float priority(const ml_front *front, int x, int y)
{
    return ml_front_confidence(front, x, y) * ml_front_isophote(front, x, y) *
           level_regularity(front->canvas, ml_canvas_patch_at(front->canvas, x, y));
}

static void fill_patch(ml_front *front, int x, int y)
{
    ml_front_copy_best(front, x, y, ((const daribo_params *)front->params)->window);
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const daribo_params *params = settings;
    const ml_patch_style style = { .side = params->patch,
                                   .lab = true,
                                   .depth_gain = (float)sqrt(params->depth_weight) };

    ml_front_fill(job, style,
                  (ml_front){ .params = params, .priority = priority, .fill = fill_patch });
}

static const ml_setting settings[] = {
    ML_PATCH_SETTING(daribo_params, "9"),
    ML_WINDOW_SETTING(daribo_params, "127"),
    ML_NUMBER_SETTING(daribo_params, depth_weight, REAL, "3", 0, 100,
                      "of depth against colour in a match"),
    { 0 },
};

const ml_filler ml_filler_daribo = {
    .config = { "daribo", settings, sizeof(daribo_params) },
    .summary = "copies patches, level ones first, matching depth too (Daribo and Saito 2011)",
    .depth = ML_NEEDS_DEPTH,
    .fill = fill,
};
