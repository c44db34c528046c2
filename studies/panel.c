#include "studies/panel.h"

#include <math.h>

#include "lib/memory.h"

static double drawn_for(const ml_study *study, const char *name)
{
    ml_random random = ml_random_stream(study->seed, ml_hash_text(name));
    return ml_random_unit(&random);
}

double *ml_panel_qualities(const ml_study *study, const double *similarity)
{
    const int count = study->item_count;
    double *qualities = ml_alloc((size_t)count, sizeof *qualities), lowest = 1;

    for (int i = 0; i < count; i++)
        lowest = fmin(lowest, similarity[i]); /* passes over NaN */
    for (int i = 0; i < count; i++) {
        const ml_item *item = &study->items[i];
        double own = drawn_for(study, item->name);
        if (item->reference || similarity[i] >= 1)
            qualities[i] = 0.92;
        else if (!isnan(similarity[i]))
            qualities[i] = 0.08 + 0.84 * (similarity[i] - lowest) / (1 - lowest);
        else if (item->condition)
            qualities[i] = 0.05 + 0.65 * drawn_for(study, item->condition) + 0.15 * own;
        else
            qualities[i] = 0.05 + 0.9 * own;
    }
    return qualities;
}

/* On five levels: a bias of SD 0.3 and noise of SD 0.4 to 0.7, as lab panels show. */
ml_simulated_rater ml_panel_rater(uint64_t seed, bool spammer)
{
    ml_simulated_rater rater = { .random = ml_random_stream(seed, 1), .spammer = spammer };

    rater.bias = 0.075 * ml_random_normal(&rater.random);
    rater.inconsistency = 0.1 + 0.075 * ml_random_unit(&rater.random);
    return rater;
}

/* An attentive rater gives what a gold, trap or qualification item expects. */
static double expected_vote(const ml_study *study, const ml_step *step, const ml_trial *trial)
{
    const ml_rating_scale *scale = &study->scale;
    double score = (trial->low + trial->high) / 2;

    for (int i = 0; i <= 100 && !ml_scale_accepts(scale, score); i++) {
        const double level = ml_scale_vote_at(scale, i / 100.0);
        if ((level >= trial->low && level <= trial->high) || i == 100) score = level;
    }
    if (study->method->showing == ML_SHOW_PAIRS) return step->swapped ? 1 - score : score;
    return study->method->showing == ML_SHOW_WITH_REFERENCE && !step->swapped ? -score : score;
}

double ml_panel_vote(ml_simulated_rater *rater, const ml_study *study, const ml_step *step,
                     const double *qualities)
{
    const ml_rating_scale *scale = &study->scale;
    const int levels =
        scale->continuous ? 101 : cJSON_GetArraySize(ml_json_get(scale->json, "levels"));

    if (rater->spammer)
        return ml_scale_vote_at(scale, ml_random_below(&rater->random, levels) / (levels - 1.0));
    if (step->trial != ML_NONE && step->phase != ML_PHASE_TRAINING)
        return expected_vote(study, step, &study->trials[step->trial]);
    const double noise = rater->inconsistency * ml_random_normal(&rater->random);
    const double quality = qualities[step->item];
    if (study->method->showing == ML_SHOW_ALONE)
        return ml_scale_vote_at(scale, quality + rater->bias + noise);
    const double gain = quality - qualities[step->partner];
    if (study->method->showing == ML_SHOW_AFTER_REFERENCE)
        return ml_scale_vote_at(scale, 1 + gain + rater->bias + noise);
    return ml_scale_vote_at(scale, 0.5 + ((step->swapped ? gain : -gain) + M_SQRT2 * noise) / 2);
}

int ml_panel_response_ms(ml_simulated_rater *rater)
{
    return (int)((rater->spammer ? 500 : 2800) * exp(0.4 * ml_random_normal(&rater->random)));
}
