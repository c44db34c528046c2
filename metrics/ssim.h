/* SSIM for the metrics that build on it. */
#ifndef ML_METRICS_SSIM_H
#define ML_METRICS_SSIM_H

#include "metrics/metric.h"

typedef struct {
    double k1, k2;
} ml_ssim_params;

typedef struct {
    const void *reference, *test;
    int width, height;
    int sample_size; /* as in ml_ssim_tile */
    double peak;
    bool without_luminance;
    const ml_plane *holes; /* may be NULL */
} ml_ssim_input;

/* Its luma, without the holes. */
ml_ssim_input ml_ssim_input_of(const ml_pair *pair);

/* With the published constants. */
double ml_ssim_mean(const ml_ssim_input *in);

/* A value for each position where the window fits. */
ml_map ml_ssim_map(const ml_ssim_params *params, const ml_pair *pair);

int ml_ssim_min_side(const void *params);

#endif
