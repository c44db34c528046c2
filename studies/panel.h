/* Simulated raters, for trying out a design and its analysis. Their votes say nothing of people. */
#ifndef ML_STUDIES_PANEL_H
#define ML_STUDIES_PANEL_H

#include "studies/sequence.h"

typedef struct {
    ml_random random;
    double bias, inconsistency; /* as shares of the scale's length */
    bool spammer;               /* clicks at random */
} ml_simulated_rater;

/* Gives each item a true quality from 0 to 1. `similarity` has one value an item: its SSIM against
 * its reference, or NaN, and then the quality is drawn by condition. The caller frees the array. */
double *ml_panel_qualities(const ml_study *study, const double *similarity);

ml_simulated_rater ml_panel_rater(uint64_t seed, bool spammer);

/* The value that the rater would send for a step that rates something. */
double ml_panel_vote(ml_simulated_rater *rater, const ml_study *study, const ml_step *step,
                     const double *qualities);

int ml_panel_response_ms(ml_simulated_rater *rater);

#endif
