/* Komodakis and Tziritas 2007: all patches are chosen together, so that they fit the known pixels
 * and each other. */
#include "src/synth/fill/belief.h"

static void node_potential(const void *context, const ml_canvas *canvas, size_t patch,
                           ml_query *query)
{
    (void)context;
    ml_query_add_patch(query, canvas, patch, false, ML_COLOUR_AND_DEPTH, 1);
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const ml_belief_params *params = settings;
    ml_canvas canvas;

    if (!ml_canvas_open(&canvas, job, (ml_patch_style){ .side = params->patch })) return;
    ml_belief_run(&(ml_belief){ &canvas, params, .node_potential = node_potential }, job);
    ml_canvas_close(&canvas, job);
}

static const ml_setting settings[] = { ML_BELIEF_SETTINGS, { 0 } };

const ml_filler ml_filler_komodakis = {
    .config = { "komodakis", settings, sizeof(ml_belief_params) },
    .summary = "patches by belief propagation, blind to depth (Komodakis and Tziritas 2007)",
    .fill = fill,
};
