/* The state of one pair while it is scored; for run.c and run_result.c alone. */
#ifndef ML_METRICS_RUN_H
#define ML_METRICS_RUN_H

#include "metrics/input.h"
#include "metrics/maps.h"
#include "metrics/tally.h"

/* The test comes first: it is a thread's own, while the reference may be in another's hands. */
enum { TEST, REFERENCE, MASK, SOURCE, INPUTS };

typedef struct {
    const ml_scorer *scorer;
    const ml_score_job *job;
    ml_reading reading;
    ml_input inputs[INPUTS];
    bool active[ML_MAX_METRICS];
    ml_tally tallies[ML_MAX_METRICS];
    ml_pair pair, previous;
    int frames, frames_all_holes;
    ml_maps maps;
    cJSON *notes, *curves;
} pair_run;

/* The needs that a single frame can meet. */
static inline unsigned needs_met(const ml_pair *pair)
{
    return (pair->holes ? ML_NEEDS_HOLES : 0) | (pair->has_chroma ? ML_NEEDS_CHROMA : 0);
}

/* Adds "scores", "details" and "settings" to `result`, and notes to the run's. */
void ml_pair_result(pair_run *run, cJSON *result);

#endif
