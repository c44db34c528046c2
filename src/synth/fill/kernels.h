/* The inner loops of the patch search. The plain ones define them; the vector twins in x86/ give
 * the same bits, so that no picture depends on the processor. */
#ifndef ML_SRC_SYNTH_FILL_KERNELS_H
#define ML_SRC_SYNTH_FILL_KERNELS_H

#include <stddef.h>

#include "lib/runtime.h"

/* Two channels of a pixel. Values differ by ML_MAX_CELL at most, so that a term fits an int. */
typedef struct {
    int16_t first, second;
} ml_cell;

enum { ML_MAX_CELL = 11000, ML_TAPS_OF_TERM = 8 };

/* Kernels may read, and write back unchanged, this many items past the end of any row. */
enum { ML_KERNEL_SLACK = 32 };

/* What a candidate should have `offset` cells after its corner. */
typedef struct {
    int32_t offset;
    ml_cell value;
} ml_tap;

/* The next `taps` taps: their differences are summed, and multiplied by the weight. */
typedef struct {
    int taps;
    float weight;
} ml_term;

typedef struct {
    ml_tap *taps;
    ml_term *terms;
    int tap_count, term_count;
    bool absolute;   /* sums absolute differences, not their squares */
    uint8_t nearest; /* candidates of a higher rank are passed over */
} ml_query;

typedef struct {
    /* For a row of n candidates: least[i] becomes `start` plus the query's terms, if that is less.
     * Gives up on a candidate as soon as it cannot be. Returns whether any was lowered. */
    bool (*lower)(const ml_cell *corners, const uint8_t *ranks, int n, const ml_query *query,
                  float start, float *least);

    /* For a row of n candidates: sums[i] becomes the sum of 2^-term over the terms, of squared
     * differences, if that is more; else 0. This too gives up as soon as it can. */
    void (*likeness)(const ml_cell *corners, int n, const ml_query *query, float *sums);

    /* The sum of squared differences of two blocks, in two layers that lie `layer` cells apart.
     * Cells may differ by 4095 at most, and a side is 64 at most. */
    float (*distance)(const ml_cell *a, const ml_cell *b, size_t stride, size_t layer, int width,
                      int height);
} ml_patch_kernels;

/* 2^-t for t from 0 to 1 is within a part in 300 of 1 + t (SLOPE + t CURVE). */
#define ML_HALVING_SLOPE (-0.6716F)
#define ML_HALVING_CURVE 0.1716F
#define ML_MOST_HALVINGS 50.0F

/* The most that so many terms can add to a likeness, with room for rounding. */
static inline float ml_most_likeness(int terms)
{
    return 1.001F * (float)terms + 0.01F;
}

extern const ml_patch_kernels ml_patch_kernels_avx2, ml_patch_kernels_avx512;

const ml_patch_kernels *ml_patch_kernels_for(ml_cpu_level level);

#endif
