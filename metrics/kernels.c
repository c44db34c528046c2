#include "config.h"

#include "metrics/kernels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"

static uint64_t squared_error_8(const uint8_t *a, const uint8_t *b, const uint8_t *mask, size_t n)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < n; i++)
        if (!mask || mask[i]) sum += (uint64_t)((a[i] - b[i]) * (a[i] - b[i]));
    return sum;
}

static uint64_t squared_error_16(const uint16_t *a, const uint16_t *b, const uint8_t *mask,
                                 size_t n)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < n; i++) {
        int64_t difference = (int64_t)a[i] - b[i]; /* its square overflows int */
        if (!mask || mask[i]) sum += (uint64_t)(difference * difference);
    }
    return sum;
}

enum { MEAN_R, MEAN_T, SQUARES, PRODUCT, MOMENTS };
typedef double moment_row[MOMENTS][ML_SSIM_TILE];

static void average_along_row(const ml_ssim_tile *tile, int y, moment_row averages)
{
    double terms[MOMENTS][ML_SSIM_TILE + 2 * ML_SSIM_RADIUS] = { { 0 } };

    for (int x = 0; x < tile->width + 2 * ML_SSIM_RADIUS; x++) {
        size_t index = (size_t)y * tile->stride + (size_t)x;
        double r = terms[MEAN_R][x] = ml_ssim_sample(tile, tile->reference, index);
        double t = terms[MEAN_T][x] = ml_ssim_sample(tile, tile->test, index);
        terms[SQUARES][x] = r * r + t * t;
        terms[PRODUCT][x] = r * t;
    }
    for (int m = 0; m < MOMENTS; m++) {
        const double *centre = terms[m] + ML_SSIM_RADIUS;
        for (int x = 0; x < ML_SSIM_TILE; x++)
            averages[m][x] = tile->weights[0] * centre[x];
        for (int d = 1; d <= ML_SSIM_RADIUS; d++)
            for (int x = 0; x < ML_SSIM_TILE; x++)
                averages[m][x] += tile->weights[d] * (centre[x - d] + centre[x + d]);
    }
}

static double ssim_sum(const ml_ssim_tile *tile, float *map)
{
    moment_row rows[ML_SSIM_WINDOW];
    double sum = 0;

    for (int y = 0; y < ML_SSIM_WINDOW - 1; y++)
        average_along_row(tile, y, rows[y]);
    for (int y = 0; y < tile->height; y++) {
        moment_row window = { { 0 } };
        int newest = y + ML_SSIM_WINDOW - 1;
        average_along_row(tile, newest, rows[newest % ML_SSIM_WINDOW]);
        for (int k = 0; k < ML_SSIM_WINDOW; k++) {
            double weight = tile->weights[abs(k - ML_SSIM_RADIUS)];
            for (int m = 0; m < MOMENTS; m++)
                for (int x = 0; x < ML_SSIM_TILE; x++)
                    window[m][x] += weight * rows[(y + k) % ML_SSIM_WINDOW][m][x];
        }
        for (int x = 0; x < tile->width; x++) {
            double r = window[MEAN_R][x], t = window[MEAN_T][x];
            double variances = window[SQUARES][x] - (r * r + t * t);
            double covariance = window[PRODUCT][x] - r * t;
            if (tile->without_luminance) r = t = 0;
            double ssim = (2 * r * t + tile->c1) * (2 * covariance + tile->c2) /
                          ((r * r + t * t + tile->c1) * (variances + tile->c2));
            ssim = ssim > 1 ? 1 : ssim; /* only rounding gets it there */
            if (map) map[y * ML_SSIM_TILE + x] = (float)ssim;
            sum += ssim;
        }
    }
    return sum;
}

static void convolve(const float *in, size_t step, const float *weights, int taps, float *out,
                     size_t n)
{
    memset(out, 0, n * sizeof *out);
    for (int k = 0; k < taps; k++, in += step) {
        const float weight = weights[k];
#pragma omp simd
        for (size_t i = 0; i < n; i++)
            out[i] += weight * in[i];
    }
}

static void window_contrast(const float *in, size_t stride, const float *weights, int side,
                            float *out, size_t n)
{
    const float *centres = in + (size_t)(side / 2) * (stride + 1);

    memset(out, 0, n * sizeof *out);
    for (int y = 0; y < side; y++, in += stride) {
        for (size_t x = 0; x < (size_t)side; x++) {
            const float weight = *weights++;
#pragma omp simd
            for (size_t i = 0; i < n; i++)
                out[i] += weight * fabsf(in[i + x] - centres[i]);
        }
    }
}

static void filter_spectrum(const float *spectrum, const float *radial, const float *angular,
                            float *out, size_t n)
{
    for (size_t i = 0; i < 2 * n; i++)
        out[i] = spectrum[i] * (radial[i / 2] * angular[i / 2]);
}

static void phase_congruency(const ml_phase_responses *in, float *out, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        float real = 0, imaginary = 0, amplitudes = 0, strongest = 0, energy = 0;
        for (int s = 0; s < in->scales; s++) {
            const float *z = in->responses[s] + 2 * i;
            const float amplitude = sqrtf(z[0] * z[0] + z[1] * z[1]);
            real += z[0];
            imaginary += z[1];
            amplitudes += amplitude;
            strongest = ML_MAX(strongest, amplitude);
        }
        for (int s = 0; s < in->scales; s++) {
            const float *z = in->responses[s] + 2 * i;
            energy += z[0] * real + z[1] * imaginary - fabsf(z[1] * real - z[0] * imaginary);
        }
        energy =
            energy / (sqrtf(real * real + imaginary * imaginary) + ML_PHASE_EPSILON) - in->noise;
        const float spread =
            (amplitudes / (strongest + ML_PHASE_EPSILON) - 1) / (float)(in->scales - 1);
        out[i] =
            energy > 0 ? energy / (amplitudes * (1 + expf(in->gain * (in->cutoff - spread)))) : 0;
    }
}

static void match_colours(const ml_iv_row *row, size_t first, size_t end, uint64_t sums[3])
{
    for (size_t i = first; i < end; i++) {
        int64_t least = INT64_MAX, best[3] = { 0 };
        for (size_t y = 0; y < ML_IV_WINDOW; y++) {
            for (size_t x = 0; x < ML_IV_WINDOW; x++) {
                int64_t squares[3];
                for (int c = 0; c < 3; c++) {
                    const int64_t difference = row->pixels[c][i] + row->offsets[c] -
                                               row->windows[c][y * row->stride + x + i];
                    squares[c] = difference * difference;
                }
                const int64_t cost = ML_IV_LUMA_WEIGHT * squares[0] + squares[1] + squares[2];
                if (cost >= least) continue;
                least = cost;
                memcpy(best, squares, sizeof best);
            }
        }
        for (int c = 0; c < 3; c++)
            sums[c] += (uint64_t)best[c];
    }
}

const ml_kernels ml_kernels_plain = {
    .squared_error_8 = squared_error_8,
    .squared_error_16 = squared_error_16,
    .ssim_sum = ssim_sum,
    .convolve = convolve,
    .window_contrast = window_contrast,
    .filter_spectrum = filter_spectrum,
    .phase_congruency = phase_congruency,
    .match_colours = match_colours,
};

const ml_kernels *ml_kernels_for(ml_cpu_level level)
{
#if ML_HAVE_X86_KERNELS
    if (level == ML_CPU_AVX512) return &ml_kernels_avx512;
    if (level == ML_CPU_AVX2) return &ml_kernels_avx2;
#else
    (void)level;
#endif
    return &ml_kernels_plain;
}
