/* The inner loops of the metrics. The plain C kernels are the definition; x86/ has their twins. */
#ifndef ML_METRICS_KERNELS_H
#define ML_METRICS_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#include "lib/runtime.h"

enum { ML_SSIM_RADIUS = 5, ML_SSIM_WINDOW = 11, ML_SSIM_TILE = 128 };

/* Up to ML_SSIM_TILE by ML_SSIM_TILE positions of the window. */
typedef struct {
    const void *reference, *test; /* the top left sample of the first window */
    size_t stride;                /* in samples */
    int sample_size;              /* in bytes: 1, 2, or 4 for up to 24 bits */
    int width, height;            /* in positions */
    double c1, c2;
    bool without_luminance;             /* contrast and structure alone */
    double weights[ML_SSIM_RADIUS + 1]; /* by distance from the centre */
} ml_ssim_tile;

static inline int ml_ssim_sample(const ml_ssim_tile *tile, const void *samples, size_t index)
{
    if (tile->sample_size == 1) return ((const uint8_t *)samples)[index];
    if (tile->sample_size == 2) return ((const uint16_t *)samples)[index];
    return ((const int32_t *)samples)[index];
}

enum { ML_MAX_PHASE_SCALES = 8 };
#define ML_PHASE_EPSILON 1e-4F

/* What the filters of one orientation made of a block. */
typedef struct {
    const float *responses[ML_MAX_PHASE_SCALES]; /* real and imaginary parts in turn */
    int scales;
    float noise;        /* the energy that noise alone would have */
    float cutoff, gain; /* of the weight for a wide spread of frequencies */
} ml_phase_responses;

enum { ML_IV_RADIUS = 2, ML_IV_WINDOW = 5, ML_IV_LUMA_WEIGHT = 4, ML_IV_VECTOR_BITS = 14 };

/* A row of pixels that each look for their closest match in a window of another picture. */
typedef struct {
    const uint16_t *pixels[3];  /* Y, Cb and Cr */
    const uint16_t *windows[3]; /* the top left sample of the first window */
    size_t stride;              /* in samples */
    int offsets[3];             /* added to the pixels */
} ml_iv_row;

typedef struct {
    /* Sums of squared differences, where `mask` is not zero or, without one, everywhere. Exact. */
    uint64_t (*squared_error_8)(const uint8_t *a, const uint8_t *b, const uint8_t *mask, size_t n);
    uint64_t (*squared_error_16)(const uint16_t *a, const uint16_t *b, const uint8_t *mask,
                                 size_t n);

    /* The sum of SSIM over a tile. `map`, if not NULL, gets the values in rows of ML_SSIM_TILE. */
    double (*ssim_sum)(const ml_ssim_tile *tile, float *map);

    /* out[i] is the sum over k of weights[k] in[i + k step]. This and the next two give the same
     * bits on every instruction set. */
    void (*convolve)(const float *in, size_t step, const float *weights, int taps, float *out,
                     size_t n);

    /* out[i] is the weighted sum of the distances from its centre of a square window that starts at
     * in[i]. `weights` has side x side values. */
    void (*window_contrast)(const float *in, size_t stride, const float *weights, int side,
                            float *out, size_t n);

    /* Multiplies n complex numbers by two real filters. */
    void (*filter_spectrum)(const float *spectrum, const float *radial, const float *angular,
                            float *out, size_t n);

    /* Kovesi's phase congruency of one orientation at the positions `first` to `end` - 1. */
    void (*phase_congruency)(const ml_phase_responses *in, float *out, size_t first, size_t end);

    /* Adds the squared differences from their matches of the pixels `first` to `end` - 1. Exact;
     * only the plain kernel takes more than ML_IV_VECTOR_BITS. */
    void (*match_colours)(const ml_iv_row *row, size_t first, size_t end, uint64_t sums[3]);
} ml_kernels;

const ml_kernels *ml_kernels_for(ml_cpu_level level);

extern const ml_kernels ml_kernels_plain, ml_kernels_avx2, ml_kernels_avx512;

#endif
