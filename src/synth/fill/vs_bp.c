/* VS-BP (Habigt 2020): belief propagation that matches depth too, takes no support from the
 * foreground, and favours labels that adjoin. In a sequence it also keeps to the previous frame
 * (Kim et al.). */
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/fill/belief.h"
#include "src/synth/fill/window.h"

typedef struct {
    ml_belief_params belief;
    double depth_weight, incoherence, temporal_weight;
} vs_bp_params;

typedef struct {
    uint8_t *recalled; /* 1 where an unknown pixel holds the previous frame's colour */
    float weight;
} temporal_term;

static void node_potential(const void *context, const ml_canvas *canvas, size_t patch,
                           ml_query *query)
{
    const temporal_term *past = context;

    ml_query_add_background(query, canvas, patch);
    for (int recalled = 1; recalled >= 0; recalled--)
        ML_EACH_STEP (step, canvas)
            if (canvas->unknown[patch + step] && past->recalled[patch + step] == recalled)
                ml_query_add(query, canvas, patch + step, step,
                             recalled ? ML_COLOUR_AND_DEPTH : ML_DEPTH_ALONE,
                             recalled ? past->weight : 1);
}

/* Brings the colours and labels of the previous frame to the holes, unless that background has
 * changed. */
static void recall(const ml_fill_window *window, ml_canvas *canvas, uint8_t *recalled, int *steps)
{
    const int before = window->current - 1, *steps_before = *window->memory;
    const ml_fill_frame *previous = &window->frames[before];
    ml_changes changes = ml_changes_new(window);

    for (int y = 0; y < canvas->height; y++) {
        for (int x = 0; x < canvas->width; x++) {
            size_t at = ml_index(canvas->width, x, y), there;
            if (!canvas->unknown[at] || !ml_window_background(&changes, before, x, y, &there))
                continue;
            const ml_change *change =
                ml_change_at(&changes, before, x, y, ml_window_shift(window, window->current, at));
            ml_colour colour = ml_colour_get(&previous->warped.view.colour, there) + change->offset;
            for (int c = 0; c < 3; c++)
                colour[c] = ML_CLAMP(colour[c], 0, 255);
            colour[ML_NEARNESS] = canvas->pixels[at][ML_NEARNESS];
            ml_canvas_put(canvas, at, colour);
            recalled[at] = 1;
            steps[at] = steps_before ? steps_before[there] : 0;
        }
    }
    ml_changes_free(&changes);
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const vs_bp_params *params = settings;
    const ml_fill_window *window = job->window;
    const ml_patch_style style = { .side = params->belief.patch,
                                   .depth_gain = (float)sqrt(params->depth_weight) };
    ml_canvas canvas;

    if (!ml_canvas_open(&canvas, job, style)) return;

    const temporal_term past = { ml_alloc(canvas.area, 1), (float)params->temporal_weight };
    int *steps = ml_alloc(canvas.area, sizeof *steps);
    if (window && window->current > 0) recall(window, &canvas, past.recalled, steps);
    ml_belief_run(&(ml_belief){ &canvas, &params->belief, &past, node_potential,
                                (float)params->incoherence, steps },
                  job);
    ml_canvas_close(&canvas, job);
    free(past.recalled);
    free(window ? *window->memory : steps);
    if (window) *window->memory = steps;
}

static ml_fill_reach reach(const void *settings)
{
    return (ml_fill_reach){ .before = ((const vs_bp_params *)settings)->temporal_weight > 0 };
}

static const ml_setting settings[] = {
    ML_BELIEF_SETTINGS,
    ML_NUMBER_SETTING(vs_bp_params, depth_weight, REAL, "3", 0, 16, "of depth against colour"),
    ML_NUMBER_SETTING(vs_bp_params, incoherence, REAL, "4", 0, 10000,
                      "squared error charged unless labels adjoin"),
    ML_NUMBER_SETTING(vs_bp_params, temporal_weight, REAL, "1", 0, 100,
                      "of the previous frame in the holes; 0 for none"),
    { 0 },
};

const ml_filler ml_filler_vs_bp = {
    .config = { "vs-bp", settings, sizeof(vs_bp_params) },
    .summary = "background patches by belief propagation (Habigt 2020)",
    .depth = ML_NEEDS_DEPTH,
    .fill = fill,
    .reach = reach,
    .forget = free,
};
