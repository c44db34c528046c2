#include "src/synth/restore/restore.h"

#include <gsl/gsl_statistics_float.h>
#include <stdlib.h>

#include "src/synth/restore/stages.h"

/* Without noise, a step counts from this share of the range of depth. */
#define LEAST_STEP 0.03
/* Kernels and blocks grow with the spacing, up to this. */
#define MOST_SPACING 24

enum { STAGE_LARK, STAGE_PLANES, STAGE_GRAPH };

typedef struct {
    double edge, mu;
    int trees, until;
} restore_params;

static const char *const stage_names[] = { "lark", "planes", "graph", NULL };

static const ml_setting settings[] = {
    ML_NUMBER_SETTING(restore_params, edge, REAL, "0.6", 0.01, 100,
                      "least slope of an edge, in steps a spacing"),
    ML_NUMBER_SETTING(restore_params, trees, WHOLE, "16", 1, 256,
                      "how many shifted quadtrees are averaged"),
    ML_NUMBER_SETTING(restore_params, mu, REAL, "3", 0.001, 1000,
                      "weight of the graph prior; more is smoother"),
    ML_CHOICE_SETTING(restore_params, until, "graph", stage_names, "the last stage to run"),
    { 0 },
};

const ml_configurable ml_restore_config = { "restore", settings, sizeof(restore_params) };

typedef struct {
    double least, most;
    double middle, range; /* without the outermost hundredths */
} extent;

static extent extent_of(const ml_map *depth)
{
    const size_t area = ml_area(depth->width, depth->height);
    float *known = ml_alloc(area, sizeof *known);
    size_t count = 0;

    for (size_t i = 0; i < area; i++)
        if (!isnan(depth->values[i])) known[count++] = depth->values[i];
    const double low = gsl_stats_float_select(known, 1, count, count / 100);
    const double high = gsl_stats_float_select(known, 1, count, count - 1 - count / 100);
    const extent found = { gsl_stats_float_min(known, 1, count),
                           gsl_stats_float_max(known, 1, count), (low + high) / 2, high - low };
    free(known);
    return found;
}

static ml_map run_stages(const restore_params *params, const ml_depth_samples *samples)
{
    ml_map first_pass = ml_lark(samples);

    if (params->until == STAGE_LARK) return first_pass;
    ml_plane edges = ml_canny_edges(&first_pass, (float)params->edge / samples->spacing);
    ml_map model = ml_fit_planes(samples, &first_pass, &edges, params->trees);
    ml_plane_free(&edges);
    ml_map_free(&first_pass);
    if (params->until == STAGE_GRAPH) ml_add_residual(samples, params->mu, &model);
    return model;
}

ml_map ml_restore_depth(const void *params, const ml_map *depth, double noise)
{
    const size_t area = ml_area(depth->width, depth->height);
    const extent span = extent_of(depth);
    /* The further terms serve a map that is flat, or nearly all so. */
    const double unit =
        fmax(hypot(noise, LEAST_STEP * span.range), 1e-6 * (span.most - span.least) + 1e-300);
    ml_depth_samples samples = { ml_map_new(depth->width, depth->height), (float)(noise / unit),
                                 ml_sample_spacing(depth) };

    samples.spacing = fminf(samples.spacing, MOST_SPACING);
    for (size_t i = 0; i < area; i++)
        samples.values.values[i] = (float)((depth->values[i] - span.middle) / unit);
    ml_map restored = run_stages(params, &samples);
    for (size_t i = 0; i < area; i++) {
        const double value = restored.values[i] * unit + span.middle;
        restored.values[i] = noise == 0 && !isnan(depth->values[i])
                                 ? depth->values[i]
                                 : (float)ML_CLAMP(value, span.least, span.most);
    }
    ml_map_free(&samples.values);
    return restored;
}
