/* Gautier, Le Meur and Guillemot 2011: the structure tensor of colour and depth sets the order,
 * from the background's side only, and each patch is a blend of the best few. */
#include <math.h>

#include "src/synth/fill/front.h"

typedef struct {
    int patch, window, matches;
    double depth_weight, flat_priority, edge_scale;
} gautier_params;

static float inner_product(ml_colour a, ml_colour b)
{
    const ml_colour products = a * b;
    return products[0] + products[1] + products[2] + products[3];
}

/* The squared difference of the eigenvalues of Di Zenzo's tensor, over the known neighbours. */
static float anisotropy(const ml_canvas *canvas, int x, int y)
{
    float xx = 0, xy = 0, yy = 0, count = 0;

    for (int ny = y - 1; ny <= y + 1; ny++) {
        for (int nx = x - 1; nx <= x + 1; nx++) {
            if (!ml_canvas_knows(canvas, nx, ny)) continue;
            const ml_colour across = ml_canvas_slope(canvas, nx, ny, 1, 0);
            const ml_colour down = ml_canvas_slope(canvas, nx, ny, 0, 1);
            xx += inner_product(across, across);
            xy += inner_product(across, down);
            yy += inner_product(down, down);
            count++;
        }
    }
    return ((xx - yy) * (xx - yy) + 4 * xy * xy) / (count * count);
}

static float priority(const ml_front *front, int x, int y)
{
    const gautier_params *params = front->params;
    const double squared_gap = anisotropy(front->canvas, x, y);
    const double edge = squared_gap > 0 ? exp(-params->edge_scale / squared_gap) : 0;

    return ml_front_background_side(front, x, y) * ml_front_confidence(front, x, y) *
           (float)(params->flat_priority + (1 - params->flat_priority) * edge);
}

static void fill_patch(ml_front *front, int x, int y)
{
    const gautier_params *params = front->params;
    ml_canvas *canvas = front->canvas;
    const size_t patch = ml_canvas_patch_at(canvas, x, y);
    float weights[ML_MAX_MATCHES], total = 0;

    ml_query_add_patch(&front->query, canvas, patch, false, ML_COLOUR_AND_DEPTH, 1);
    const ml_matches found =
        ml_search(canvas, &front->query, x, y, params->window, params->matches);
    for (int k = 0; k < found.count; k++)
        total += weights[k] =
            expf((found.best->cost - found.best[k].cost) / (found.best->cost + 1));
    ML_EACH_STEP (step, canvas) {
        ml_colour blend = { 0 };
        if (!canvas->unknown[patch + step]) continue;
        for (int k = 0; k < found.count; k++)
            blend += weights[k] * canvas->pixels[found.best[k].patch + step];
        ml_canvas_paint(canvas, patch + step, blend / total);
    }
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const gautier_params *params = settings;

    ml_front_fill(
        job,
        (ml_patch_style){ .side = params->patch, .depth_gain = (float)sqrt(params->depth_weight) },
        (ml_front){ .params = params, .priority = priority, .fill = fill_patch });
}

static const ml_setting settings[] = {
    ML_PATCH_SETTING(gautier_params, "9"),
    ML_WINDOW_SETTING(gautier_params, "127"),
    ML_NUMBER_SETTING(gautier_params, matches, WHOLE, "5", 1, ML_MAX_MATCHES,
                      "how many patches are blended"),
    ML_NUMBER_SETTING(gautier_params, depth_weight, REAL, "3", 0, 100,
                      "of depth against colour in a match"),
    ML_NUMBER_SETTING(gautier_params, flat_priority, REAL, "0.01", 1e-6, 1,
                      "the data term where there is no edge"),
    ML_NUMBER_SETTING(gautier_params, edge_scale, REAL, "10000", 0, 1e12,
                      "the squared eigenvalue gap of a faint edge"),
    { 0 },
};

const ml_filler ml_filler_gautier = {
    .config = { "gautier", settings, sizeof(gautier_params) },
    .summary = "blends the five best patches, in the order of a tensor (Gautier et al. 2011)",
    .depth = ML_NEEDS_DEPTH,
    .fill = fill,
};
