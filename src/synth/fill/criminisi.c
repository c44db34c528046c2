/* Criminisi, Pérez and Toyama 2004: patches are copied first where strong edges meet the hole. */
#include "src/synth/fill/front.h"

typedef struct {
    int patch, window;
} criminisi_params;

static float priority(const ml_front *front, int x, int y)
{
    return ml_front_confidence(front, x, y) * ml_front_isophote(front, x, y);
}

static void fill_patch(ml_front *front, int x, int y)
{
    ml_front_copy_best(front, x, y, ((const criminisi_params *)front->params)->window);
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const criminisi_params *params = settings;

    ml_front_fill(job, (ml_patch_style){ .side = params->patch, .lab = true },
                  (ml_front){ .params = params, .priority = priority, .fill = fill_patch });
}

static const ml_setting settings[] = {
    ML_PATCH_SETTING(criminisi_params, "9"),
    ML_WINDOW_SETTING(criminisi_params, "127"),
    { 0 },
};

const ml_filler ml_filler_criminisi = {
    .config = { "criminisi", settings, sizeof(criminisi_params) },
    .summary = "copies patches, edges first, blind to depth (Criminisi et al. 2004)",
    .fill = fill,
};
