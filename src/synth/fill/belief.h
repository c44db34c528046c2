/* Priority belief propagation with label pruning (Komodakis and Tziritas 2007). The nodes are
 * patches that cover the holes and overlap by half; a label is a source patch. */
#ifndef ML_SRC_SYNTH_FILL_BELIEF_H
#define ML_SRC_SYNTH_FILL_BELIEF_H

#include "src/synth/fill/search.h"

enum { ML_MAX_LABELS = 50 };

typedef struct {
    int patch, window, labels, sweeps;
    double tolerance;
} ml_belief_params;

/* The settings of a filler whose parameters begin with those. */
#define ML_BELIEF_SETTINGS                                                                         \
    ML_NUMBER_SETTING(ml_belief_params, patch, WHOLE, "8", 4, 62, "side of a patch, in pixels"),   \
        ML_NUMBER_SETTING(ml_belief_params, window, WHOLE, "23", 1, 127,                           \
                          "how far from a node its labels lie"),                                   \
        ML_NUMBER_SETTING(ml_belief_params, labels, WHOLE, "12", 3, ML_MAX_LABELS,                 \
                          "the most that a node keeps"),                                           \
        ML_NUMBER_SETTING(ml_belief_params, sweeps, WHOLE, "4", 1, 100,                            \
                          "rounds of messages, there and back"),                                   \
        ML_NUMBER_SETTING(ml_belief_params, tolerance, REAL, "8", 0.1, 255,                        \
                          "the RMS difference, of 255, up to which labels rival the best")

typedef struct {
    ml_canvas *canvas;
    const ml_belief_params *params;
    const void *context; /* the filler's own */

    /* Adds to an empty query what a node's label costs by itself. */
    void (*node_potential)(const void *context, const ml_canvas *canvas, size_t patch,
                           ml_query *query);

    /* What neighbours pay for each sample of their overlap, unless their labels adjoin too. */
    float incoherence;

    /* NULL, or by pixel the step from it to its source, and 0 for none. A node is sure to keep the
     * label that its unknown pixels bring. Afterwards they hold the one that was chosen. */
    int *steps;
} ml_belief;

/* Fills the unknown pixels of a canvas that has sources. */
void ml_belief_run(const ml_belief *belief, const ml_fill_job *job);

#endif
