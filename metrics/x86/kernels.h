/* The files of this folder are compiled twice: for AVX2 and for AVX-512. */
#ifndef ML_METRICS_X86_KERNELS_H
#define ML_METRICS_X86_KERNELS_H

#include "metrics/kernels.h"
#include "metrics/x86/vector.h"

uint64_t KERNEL(ml_squared_error_8)(const uint8_t *a, const uint8_t *b, const uint8_t *mask,
                                    size_t n);
uint64_t KERNEL(ml_squared_error_16)(const uint16_t *a, const uint16_t *b, const uint8_t *mask,
                                     size_t n);
double KERNEL(ml_ssim_sum)(const ml_ssim_tile *tile, float *map);
void KERNEL(ml_convolve)(const float *in, size_t step, const float *weights, int taps, float *out,
                         size_t n);
void KERNEL(ml_window_contrast)(const float *in, size_t stride, const float *weights, int side,
                                float *out, size_t n);
void KERNEL(ml_filter_spectrum)(const float *spectrum, const float *radial, const float *angular,
                                float *out, size_t n);
void KERNEL(ml_phase_congruency)(const ml_phase_responses *in, float *out, size_t first,
                                 size_t end);
void KERNEL(ml_match_colours)(const ml_iv_row *row, size_t first, size_t end, uint64_t sums[3]);

#endif
