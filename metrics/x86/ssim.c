/* SSIM in single precision. With s = r + t and d = r - t it is
 *
 *     (mean(s)^2 - mean(d)^2 + 2 C1) (var(s) - var(d) + 2 C2)
 *     -------------------------------------------------------
 *     (mean(s)^2 + mean(d)^2 + 2 C1) (var(s) + var(d) + 2 C2)
 *
 * so identical pictures give exactly 1. Both s and d are taken relative to a typical value of the
 * tile, which keeps the digits that a variance needs. */
#include <stdalign.h>
#include <string.h>

#include "lib/memory.h"
#include "metrics/x86/kernels.h"

enum { SUM, DIFFERENCE, SUM_SQUARED, DIFFERENCE_SQUARED, MOMENTS };
enum { BORDER = 2 * ML_SSIM_RADIUS, TILE_VECTORS = ML_SSIM_TILE / LANES };

/* Two rows of output share all but one of their rows of input, and so their loads. */
enum { ROWS_AT_ONCE = 2, RING = BORDER + ROWS_AT_ONCE };

typedef struct {
    floats weights[ML_SSIM_RADIUS + 1];
    floats twice_c1, twice_c2;
    floats luminance; /* 1, or 0 to leave it out */
    int typical_sum, typical_difference;
} constants;

typedef floats moment_row[TILE_VECTORS][MOMENTS];

INLINE ints load_samples(const char *row, int x, int count, int sample_size)
{
    char tail[4 * LANES];
    const char *at = row + (ptrdiff_t)x * sample_size;

    if (x + LANES > count) {
        memset(tail, 0, sizeof tail);
        at = memcpy(tail, at, (size_t)(count - x) * (size_t)sample_size);
    }
    return sample_size == 1   ? load_8_as_32(at)
           : sample_size == 2 ? load_16_as_32(at)
                              : load_bits(at);
}

INLINE floats gaussian(const floats *taps, const floats *weights)
{
    const floats *centre = taps + ML_SSIM_RADIUS;
    floats sum = weights[ML_SSIM_RADIUS] * (centre[-ML_SSIM_RADIUS] + centre[ML_SSIM_RADIUS]);

    UNROLLED
    for (int d = ML_SSIM_RADIUS - 1; d > 0; d--)
        sum = V(fmadd_ps)(weights[d], centre[-d] + centre[d], sum);
    return V(fmadd_ps)(weights[0], *centre, sum);
}

typedef struct {
    alignas(VECTOR_BYTES) float of[MOMENTS][ML_SSIM_TILE + 2 * LANES];
} term_row;

INLINE void load_terms(const ml_ssim_tile *tile, const constants *k, int y, term_row *terms)
{
    const size_t offset = (size_t)y * tile->stride * (size_t)tile->sample_size;
    const char *reference = (const char *)tile->reference + offset;
    const char *test = (const char *)tile->test + offset;
    const int needed = tile->width + BORDER, sample_size = tile->sample_size;
    /* Reading on into the next row is harmless, and saves the slow tail. */
    const int readable = y + 1 < tile->height + BORDER ? needed + (int)tile->stride : needed;

    for (int x = 0; x < needed; x += LANES) {
        ints r = load_samples(reference, x, readable, sample_size);
        ints t = load_samples(test, x, readable, sample_size);
        floats s = V(cvtepi32_ps)(V(sub_epi32)(V(add_epi32)(r, t), V(set1_epi32)(k->typical_sum)));
        floats d =
            V(cvtepi32_ps)(V(sub_epi32)(V(sub_epi32)(r, t), V(set1_epi32)(k->typical_difference)));
        V(store_ps)(&terms->of[SUM][x], s);
        V(store_ps)(&terms->of[DIFFERENCE][x], d);
        V(store_ps)(&terms->of[SUM_SQUARED][x], s * s);
        V(store_ps)(&terms->of[DIFFERENCE_SQUARED][x], d * d);
    }
}

/* The vectors that start at at[0] to at[10]. */
INLINE void load_taps(const float *at, floats *taps)
{
#ifdef __AVX512BW__
    /* An unaligned load of this width always straddles two cache lines; a shift is cheaper. */
    const ints low = load_bits(at), high = load_bits(at + LANES);
#define TAP(i) taps[i] = _mm512_castsi512_ps(_mm512_alignr_epi32(high, low, i))
    TAP(0), TAP(1), TAP(2), TAP(3), TAP(4), TAP(5), TAP(6), TAP(7), TAP(8), TAP(9), TAP(10);
#else
    UNROLLED
    for (int i = 0; i < ML_SSIM_WINDOW; i++)
        taps[i] = V(loadu_ps)(at + i);
#endif
}

INLINE void average_along_row(const term_row *terms, const constants *k, int vectors,
                              moment_row averages)
{
    for (int v = 0; v < vectors; v++) {
        UNROLLED
        for (int m = 0; m < MOMENTS; m++) {
            floats taps[ML_SSIM_WINDOW];
            load_taps(&terms->of[m][(ptrdiff_t)v * LANES], taps);
            averages[v][m] = gaussian(taps, k->weights);
        }
    }
}

INLINE floats ssim_of(const floats *moments, const constants *k)
{
    const floats zero = V(setzero_ps)();
    floats s = moments[SUM], d = moments[DIFFERENCE];
    floats var_s = V(max_ps)(V(fnmadd_ps)(s, s, moments[SUM_SQUARED]), zero) + k->twice_c2;
    floats var_d = V(max_ps)(V(fnmadd_ps)(d, d, moments[DIFFERENCE_SQUARED]), zero);

    s += V(set1_ps)((float)k->typical_sum);
    d += V(set1_ps)((float)k->typical_difference);
    floats power_s = V(fmadd_ps)(s, s, k->twice_c1), power_d = d * d * k->luminance;
    return (power_s - power_d) * (var_s - var_d) / ((power_s + power_d) * (var_s + var_d));
}

static constants constants_for(const ml_ssim_tile *tile)
{
    enum { STEP = 16 };
    constants k = { .twice_c1 = V(set1_ps)((float)(2 * tile->c1)),
                    .twice_c2 = V(set1_ps)((float)(2 * tile->c2)),
                    .luminance = V(set1_ps)(tile->without_luminance ? 0 : 1) };
    int64_t sum = 0, difference = 0, count = 0;

    for (int d = 0; d <= ML_SSIM_RADIUS; d++)
        k.weights[d] = V(set1_ps)((float)tile->weights[d]);
    for (int y = ML_SSIM_RADIUS; y < tile->height + BORDER; y += STEP) {
        for (int x = ML_SSIM_RADIUS; x < tile->width + BORDER; x += STEP, count++) {
            size_t index = (size_t)y * tile->stride + (size_t)x;
            int r = ml_ssim_sample(tile, tile->reference, index);
            int t = ml_ssim_sample(tile, tile->test, index);
            sum += r + t;
            difference += r - t;
        }
    }
    k.typical_sum = (int)(sum / ML_MAX(count, 1));
    k.typical_difference = (int)(difference / ML_MAX(count, 1));
    return k;
}

double KERNEL(ml_ssim_sum)(const ml_ssim_tile *tile, float *map)
{
    const constants k = constants_for(tile);
    const int vectors = (tile->width + LANES - 1) / LANES, input_rows = tile->height + BORDER;
    alignas(VECTOR_BYTES) float inside[ML_SSIM_TILE]; /* 1 or 0, by column */
    term_row terms[ROWS_AT_ONCE] = { 0 };
    moment_row ring[RING];
    floats tile_sum = V(setzero_ps)();

    for (int x = 0; x < ML_SSIM_TILE; x++)
        inside[x] = x < tile->width ? 1 : 0;
    for (int y = -BORDER; y < tile->height; y += ROWS_AT_ONCE) {
        for (int i = 0; i < ROWS_AT_ONCE; i++)
            load_terms(tile, &k, ML_MIN(y + BORDER + i, input_rows - 1), &terms[i]);
        for (int i = 0; i < ROWS_AT_ONCE; i++)
            average_along_row(&terms[i], &k, vectors, ring[(y + BORDER + i) % RING]);
        if (y < 0) continue;

        moment_row *rows[RING];
        floats row_sum = V(setzero_ps)();
        for (int i = 0; i < RING; i++)
            rows[i] = &ring[(y + i) % RING];
        for (int v = 0; v < vectors; v++) {
            floats moments[ROWS_AT_ONCE][MOMENTS];
            UNROLLED
            for (int m = 0; m < MOMENTS; m++) {
                floats taps[RING];
                UNROLLED
                for (int i = 0; i < RING; i++)
                    taps[i] = (*rows[i])[v][m];
                UNROLLED
                for (int i = 0; i < ROWS_AT_ONCE; i++)
                    moments[i][m] = gaussian(taps + i, k.weights);
            }
            UNROLLED
            for (int i = 0; i < ROWS_AT_ONCE; i++) {
                if (y + i >= tile->height) break;
                floats ssim = ssim_of(moments[i], &k);
                if (map) V(storeu_ps)(&map[(y + i) * ML_SSIM_TILE + v * LANES], ssim);
                row_sum = V(fmadd_ps)(ssim, V(load_ps)(&inside[(ptrdiff_t)v * LANES]), row_sum);
            }
        }
        tile_sum += row_sum;
    }

    double sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum += tile_sum[lane];
    return sum;
}
