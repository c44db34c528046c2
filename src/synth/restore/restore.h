/* Restores a noisy, sparsely sampled depth map (Mao 2016, chapter 4). */
#ifndef ML_SRC_SYNTH_RESTORE_RESTORE_H
#define ML_SRC_SYNTH_RESTORE_RESTORE_H

#include "lib/picture/picture.h"
#include "lib/settings.h"

extern const ml_configurable ml_restore_config;

/* In both, `depth` is NaN where it is missing, and has at least one sample. */

/* The deviation of the noise; NaN if there are too few samples to tell. */
double ml_estimate_depth_noise(const ml_map *depth);

/* A new map without gaps. With a `noise` of 0, the samples keep their values. */
ml_map ml_restore_depth(const void *params, const ml_map *depth, double noise);

#endif
