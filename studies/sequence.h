/* The steps of one rater's run. */
#ifndef ML_STUDIES_SEQUENCE_H
#define ML_STUDIES_SEQUENCE_H

#include "studies/assignment.h"

typedef struct {
    ml_phase phase;
    int item, partner; /* what is rated, and against what; each may be ML_NONE */
    int page, trial;   /* in the study's lists, or ML_NONE */
    bool swapped;      /* the partner is shown first */
} ml_step;

typedef struct {
    ml_step *steps;
    int count;
    size_t capacity;
} ml_plan;

/* The seed of a study's nth real, or nth simulated, rater. */
uint64_t ml_sequence_seed(uint64_t study_seed, int64_t number, bool simulated);

/* `stock` is NULL for a study that has just begun. `passed`, which may be NULL, names the batches
 * that this worker need not go through again. The caller frees `steps`. */
ml_plan ml_sequence_plan(const ml_study *study, const ml_stock *stock, const ml_names *passed,
                         uint64_t rater_seed);

/* How many media a step shows, and which item stands in each place. */
int ml_step_media_count(const ml_study *study, const ml_step *step);
int ml_step_medium(const ml_study *study, const ml_step *step, int place);

#endif
