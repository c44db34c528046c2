#include "config.h"

#include "src/synth/fill/kernels.h"

#include <stdlib.h>

#include "lib/memory.h"

static inline int difference(ml_cell a, ml_cell b, bool absolute)
{
    const int first = a.first - b.first, second = a.second - b.second;
    return absolute ? abs(first) + abs(second) : first * first + second * second;
}

static inline float term_at(const ml_cell *corner, const ml_tap *taps, ml_term term, bool absolute)
{
    int sum = 0;

    for (int t = 0; t < term.taps; t++)
        sum += difference(corner[taps[t].offset], taps[t].value, absolute);
    return (float)sum * term.weight;
}

static bool lower(const ml_cell *corners, const uint8_t *ranks, int n, const ml_query *query,
                  float start, float *least)
{
    bool lowered = false;

    for (int i = 0; i < n; i++) {
        const ml_tap *taps = query->taps;
        float cost = start;
        if (ranks[i] > query->nearest) continue;
        for (int k = 0; k < query->term_count && cost < least[i]; taps += query->terms[k++].taps)
            cost += term_at(corners + i, taps, query->terms[k], query->absolute);
        lowered |= cost < least[i];
        least[i] = ML_MIN(cost, least[i]);
    }
    return lowered;
}

static void likeness(const ml_cell *corners, int n, const ml_query *query, float *sums)
{
    for (int i = 0; i < n; i++) {
        const ml_tap *taps = query->taps;
        float sum = 0;
        for (int k = 0;
             k < query->term_count && sum + ml_most_likeness(query->term_count - k) > sums[i];
             taps += query->terms[k++].taps) {
            const float term = term_at(corners + i, taps, query->terms[k], false);
            const float halvings = ML_MIN(term, ML_MOST_HALVINGS);
            const int whole = (int)halvings;
            const float rest = halvings - (float)whole;
            sum += (1 + rest * (ML_HALVING_SLOPE + rest * ML_HALVING_CURVE)) /
                   (float)((int64_t)1 << whole);
        }
        sums[i] = sum > sums[i] ? sum : 0;
    }
}

static float distance(const ml_cell *a, const ml_cell *b, size_t stride, size_t layer, int width,
                      int height)
{
    int64_t sum = 0;

    for (int y = 0; y < height; y++, a += stride, b += stride)
        for (size_t x = 0; x < (size_t)width; x++)
            sum += difference(a[x], b[x], false) + difference(a[layer + x], b[layer + x], false);
    return (float)sum;
}

const ml_patch_kernels *ml_patch_kernels_for(ml_cpu_level level)
{
    static const ml_patch_kernels plain = { lower, likeness, distance };

#if ML_HAVE_X86_KERNELS
    if (level != ML_CPU_PLAIN)
        return level == ML_CPU_AVX2 ? &ml_patch_kernels_avx2 : &ml_patch_kernels_avx512;
#else
    (void)level;
#endif
    return &plain;
}
