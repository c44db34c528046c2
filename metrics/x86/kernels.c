#include "metrics/x86/kernels.h"

const ml_kernels KERNEL(ml_kernels) = {
    .squared_error_8 = KERNEL(ml_squared_error_8),
    .squared_error_16 = KERNEL(ml_squared_error_16),
    .ssim_sum = KERNEL(ml_ssim_sum),
    .convolve = KERNEL(ml_convolve),
    .window_contrast = KERNEL(ml_window_contrast),
    .filter_spectrum = KERNEL(ml_filter_spectrum),
    .phase_congruency = KERNEL(ml_phase_congruency),
    .match_colours = KERNEL(ml_match_colours),
};
