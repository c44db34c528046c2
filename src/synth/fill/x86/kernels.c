/* Compiled twice: for AVX2 and for AVX-512. A lane is a candidate, except in `distance`. */
#include "src/synth/fill/kernels.h"

#include <string.h>

#include "metrics/x86/vector.h"

enum { MOST_VECTORS = 2 };

static const int32_t lane_numbers[16] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 };

#ifdef __AVX512BW__

/* An int, so that two can be joined by | without a branch. */
INLINE int any_below(floats a, floats b)
{
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ) != 0;
}

/* `yes` in the lanes where a > b, else `no`. */
INLINE floats where_above(ints a, ints b, floats yes, floats no)
{
    return _mm512_mask_blend_ps(_mm512_cmpgt_epi32_mask(a, b), no, yes);
}

#else

INLINE int any_below(floats a, floats b)
{
    return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ)) != 0;
}

INLINE floats where_above(ints a, ints b, floats yes, floats no)
{
    return _mm256_blendv_ps(no, yes, (floats)_mm256_cmpgt_epi32(a, b));
}

#endif

INLINE floats where_within(int count, floats yes, floats no)
{
    return where_above(V(set1_epi32)(count), load_bits(lane_numbers), yes, no);
}

INLINE void weigh_term(const ml_cell *corners, const ml_tap *taps, ml_term term, bool absolute,
                       size_t vectors, floats *weighed)
{
    ints sums[MOST_VECTORS] = { 0 };

    for (int t = 0; t < term.taps; t++) {
        int32_t bits;
        memcpy(&bits, &taps[t].value, sizeof bits);
        UNROLLED for (size_t v = 0; v < vectors; v++)
        {
            const ints gap =
                V(sub_epi16)(V(set1_epi32)(bits), load_bits(corners + taps[t].offset + v * LANES));
            sums[v] =
                V(add_epi32)(sums[v], absolute ? V(madd_epi16)(V(abs_epi16)(gap), V(set1_epi16)(1))
                                               : V(madd_epi16)(gap, gap));
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++)
    {
        weighed[v] = V(cvtepi32_ps)(sums[v]) * V(set1_ps)(term.weight);
    }
}

INLINE bool lower_some(const ml_cell *corners, const uint8_t *ranks, int n, const ml_query *query,
                       float start, float *least, bool absolute, size_t vectors)
{
    const floats never = V(set1_ps)(__builtin_inff());
    const ml_tap *taps = query->taps;
    floats costs[MOST_VECTORS], bounds[MOST_VECTORS], terms[MOST_VECTORS];

    UNROLLED for (size_t v = 0; v < vectors; v++)
    {
        bounds[v] = V(loadu_ps)(least + v * LANES);
        costs[v] = where_above(load_8_as_32(ranks + v * LANES), V(set1_epi32)(query->nearest),
                               never, where_within(n - (int)v * LANES, V(set1_ps)(start), never));
    }
    for (int k = 0;; taps += query->terms[k++].taps) {
        if (!(any_below(costs[0], bounds[0]) | any_below(costs[vectors - 1], bounds[vectors - 1])))
            return false;
        if (k == query->term_count) break;
        weigh_term(corners, taps, query->terms[k], absolute, vectors, terms);
        UNROLLED for (size_t v = 0; v < vectors; v++)
        {
            costs[v] += terms[v];
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++)
    {
        V(storeu_ps)(least + v * LANES, V(min_ps)(costs[v], bounds[v]));
    }
    return true;
}

INLINE bool lower_row(const ml_cell *corners, const uint8_t *ranks, int n, const ml_query *query,
                      float start, float *least, bool absolute)
{
    bool lowered = false;
    int i = 0;

    for (; n - i > LANES; i += 2 * LANES)
        lowered |= lower_some(corners + i, ranks + i, n - i, query, start, least + i, absolute, 2);
    if (i < n)
        lowered |= lower_some(corners + i, ranks + i, n - i, query, start, least + i, absolute, 1);
    return lowered;
}

static bool lower(const ml_cell *corners, const uint8_t *ranks, int n, const ml_query *query,
                  float start, float *least)
{
    return query->absolute ? lower_row(corners, ranks, n, query, start, least, true)
                           : lower_row(corners, ranks, n, query, start, least, false);
}

INLINE floats halved(floats term)
{
    const floats halvings = V(min_ps)(term, V(set1_ps)(ML_MOST_HALVINGS));
    const ints whole = V(cvttps_epi32)(halvings);
    const floats rest = halvings - V(cvtepi32_ps)(whole);
    const floats fraction =
        V(set1_ps)(1) + rest * (V(set1_ps)(ML_HALVING_SLOPE) + rest * V(set1_ps)(ML_HALVING_CURVE));

    return (floats)V(sub_epi32)((ints)fraction, V(slli_epi32)(whole, 23));
}

INLINE void liken_some(const ml_cell *corners, int n, const ml_query *query, float *out,
                       size_t vectors)
{
    const ml_tap *taps = query->taps;
    floats sums[MOST_VECTORS] = { 0 }, needed[MOST_VECTORS], terms[MOST_VECTORS];

    UNROLLED for (size_t v = 0; v < vectors; v++)
    {
        needed[v] = where_within(n - (int)v * LANES, V(loadu_ps)(out + v * LANES),
                                 V(set1_ps)(__builtin_inff()));
    }
    for (int k = 0; k < query->term_count; taps += query->terms[k++].taps) {
        if (k % 4 == 0) {
            const floats most = V(set1_ps)(ml_most_likeness(query->term_count - k));
            if (!(any_below(needed[0], sums[0] + most) |
                  any_below(needed[vectors - 1], sums[vectors - 1] + most)))
                break;
        }
        /* With the count spelt out, the usual term needs no loop. */
        if (query->terms[k].taps == 2)
            weigh_term(corners, taps, (ml_term){ 2, query->terms[k].weight }, false, vectors,
                       terms);
        else
            weigh_term(corners, taps, query->terms[k], false, vectors, terms);
        UNROLLED for (size_t v = 0; v < vectors; v++)
        {
            sums[v] += halved(terms[v]);
        }
    }
    UNROLLED for (size_t v = 0; v < vectors; v++)
    {
        /* Floats that are not negative have the order of their bits. */
        const floats kept = where_above((ints)sums[v], (ints)needed[v], sums[v], V(setzero_ps)());
        float *at = out + v * LANES;
        V(storeu_ps)(at, where_within(n - (int)v * LANES, kept, V(loadu_ps)(at)));
    }
}

static void likeness(const ml_cell *corners, int n, const ml_query *query, float *sums)
{
    int i = 0;

    for (; n - i > LANES; i += 2 * LANES)
        liken_some(corners + i, n - i, query, sums + i, 2);
    if (i < n) liken_some(corners + i, n - i, query, sums + i, 1);
}

INLINE __m256i squared_gaps(const ml_cell *a, const ml_cell *b)
{
    const __m256i gap =
        _mm256_sub_epi16(_mm256_loadu_si256((const void *)a), _mm256_loadu_si256((const void *)b));
    return _mm256_madd_epi16(gap, gap);
}

/* Eight cells at a time at either level: patches are seldom wider. */
static float distance(const ml_cell *a, const ml_cell *b, size_t stride, size_t layer, int width,
                      int height)
{
    __m256i total = _mm256_setzero_si256();

    for (int x = 0; x < width; x += 8) {
        __m256i sums = _mm256_setzero_si256();
        for (size_t y = 0, at = (size_t)x; y < (size_t)height; y++, at += stride)
            sums = _mm256_add_epi32(sums,
                                    _mm256_add_epi32(squared_gaps(a + at, b + at),
                                                     squared_gaps(a + layer + at, b + layer + at)));
        sums = _mm256_and_si256(sums,
                                _mm256_cmpgt_epi32(_mm256_set1_epi32(width - x),
                                                   _mm256_loadu_si256((const void *)lane_numbers)));
        total = _mm256_add_epi64(total, _mm256_srli_epi64(sums, 32));
        total = _mm256_add_epi64(total, _mm256_blend_epi32(sums, _mm256_setzero_si256(), 0xAA));
    }
    return (float)(total[0] + total[1] + total[2] + total[3]);
}

const ml_patch_kernels KERNEL(ml_patch_kernels) = { lower, likeness, distance };
