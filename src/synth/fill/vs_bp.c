/* VS-BP (Habigt 2020): belief propagation that matches depth too, takes no support from the
 * foreground, and favours labels that adjoin. */
#include <math.h>

#include "src/synth/fill/belief.h"

typedef struct {
    ml_belief_params belief;
    double depth_weight, incoherence;
} vs_bp_params;

static void node_potential(const void *context, const ml_canvas *canvas, size_t patch,
                           ml_query *query)
{
    float nearest_hole = 0;

    (void)context;
    ML_EACH_STEP (step, canvas)
        if (canvas->unknown[patch + step])
            nearest_hole = fmaxf(nearest_hole, canvas->pixels[patch + step][ML_NEARNESS]);
    ML_EACH_STEP (step, canvas)
        if (!canvas->unknown[patch + step] &&
            canvas->pixels[patch + step][ML_NEARNESS] <= nearest_hole + ML_NEARNESS_EDGE)
            ml_query_add(query, canvas, patch + step, step, ML_COLOUR_AND_DEPTH, 1);
    ml_query_add_patch(query, canvas, patch, true, ML_DEPTH_ALONE, 1);
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const vs_bp_params *params = settings;
    const ml_patch_style style = { .side = params->belief.patch,
                                   .depth_gain = (float)sqrt(params->depth_weight) };
    ml_canvas canvas;

    if (!ml_canvas_open(&canvas, job, style)) return;
    ml_belief_run(
        &(ml_belief){ &canvas, &params->belief, NULL, node_potential, (float)params->incoherence },
        job);
    ml_canvas_close(&canvas, job);
}

static const ml_setting settings[] = {
    ML_BELIEF_SETTINGS,
    ML_REAL_SETTING(vs_bp_params, depth_weight, "of depth against colour", "3", 0, 16),
    ML_REAL_SETTING(vs_bp_params, incoherence, "squared error charged unless labels adjoin", "4", 0,
                    10000),
    { 0 },
};

const ml_filler ml_filler_vs_bp = {
    .config = { "vs-bp", settings, sizeof(vs_bp_params) },
    .summary = "background patches by belief propagation (Habigt 2020)",
    .depth = ML_NEEDS_DEPTH,
    .fill = fill,
};
