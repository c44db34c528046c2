/* Studies of contents by conditions, and simulated raters who compare pairs in them. */
#ifndef ML_TESTS_SUPPORT_DESIGN_H
#define ML_TESTS_SUPPORT_DESIGN_H

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "studies/sequence.h"
#include "studies/stats/scaling.h"

/* `settings` is JSON without "stimuli". The first stimulus of each content is its reference. */
static inline ml_study design_of(const char *settings, int contents, int conditions)
{
    cJSON *definition = cJSON_Parse(settings),
          *stimuli = cJSON_AddArrayToObject(definition, "stimuli");
    ml_study study;
    ml_error err;

    cJSON_AddStringToObject(definition, "name", "s");
    for (int i = 0; i < contents * conditions; i++) {
        cJSON *stimulus = ml_json_add_row(stimuli);
        char *file = ml_format("%d", i), *content = ml_format("%d", i / conditions);
        cJSON_AddStringToObject(stimulus, "file", file);
        cJSON_AddStringToObject(stimulus, "content", content);
        cJSON_AddBoolToObject(stimulus, "reference", i % conditions == 0);
        free(file);
        free(content);
    }
    if (ml_study_parse(definition, 1, &study, &err) != ML_OK) abort();
    return study;
}

/* Books a plan's test steps as reserved. */
static inline void reserve(const ml_stock *stock, const ml_plan *plan)
{
    for (const ml_step *step = plan->steps; step < plan->steps + plan->count; step++) {
        if (step->phase != ML_PHASE_TEST) continue;
        ml_rated_unit *unit = ml_stock_find(stock, step->item, step->partner);
        unit->reserved++;
        unit->lean += step->swapped ? 1 : -1;
    }
}

/* Raters arrive together, so none is given pairs by the votes of the others. They choose as Bradley
 * and Terry have it, with `truth` in logits. */
static inline void compare_in_wave(const ml_study *study, const ml_stock *stock, int raters,
                                   const double *truth, ml_random *random)
{
    for (int i = 0; i < raters; i++) {
        ml_plan plan = ml_sequence_plan(study, stock, NULL, ml_random_bits(random));
        reserve(stock, &plan);
        free(plan.steps);
    }
    for (ml_rated_unit *pair = stock->units; pair < stock->units + stock->count; pair++) {
        for (int i = 0; i < (int)pair->reserved; i++)
            pair->item_wins +=
                ml_random_unit(random) < 1 / (1 + exp(truth[pair->partner] - truth[pair->item]));
        pair->votes += pair->reserved;
        pair->reserved = 0;
    }
}

/* The scores of a study with one content, as `analyze` fits them. The caller frees the array. */
static inline double *scale_of(const ml_study *study, const ml_stock *stock)
{
    ml_tournament tournament = { .items = study->stimulus_count,
                                 .duels = ml_alloc((size_t)stock->count, sizeof(ml_duel)) };
    double *scores = ml_alloc((size_t)study->stimulus_count, sizeof *scores);

    for (const ml_rated_unit *pair = stock->units; pair < stock->units + stock->count; pair++)
        if (pair->votes > 0)
            tournament.duels[tournament.duel_count++] =
                (ml_duel){ pair->item, pair->partner, pair->item_wins,
                           pair->votes - pair->item_wins };
    if (!ml_tournament_is_bounded(&tournament)) ml_tournament_add_prior(&tournament);
    ml_tournament_scale(&tournament, scores);
    free(tournament.duels);
    return scores;
}

#endif
