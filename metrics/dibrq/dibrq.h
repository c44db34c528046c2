/* The stages of dibrq: bring both pictures to the scale of a viewer, find each block of the test in
 * the reference, measure what that does not explain, and pool it. */
#ifndef ML_METRICS_DIBRQ_DIBRQ_H
#define ML_METRICS_DIBRQ_DIBRQ_H

#include "lib/memory.h"
#include "metrics/metric.h"

/* Blocks overlap by half. */
enum { ML_DIBRQ_SIDE = 16, ML_DIBRQ_STEP = 8, ML_DIBRQ_AREA = ML_DIBRQ_SIDE * ML_DIBRQ_SIDE };

/* Light differs between cameras, and the eye misses slow changes, so the mean of a block may be off
 * by this many levels. */
#define ML_DIBRQ_SHADING 25.0F

/* Y, Cb and Cr in full-range levels of 8 bits, with at most 384 pixels on the shorter side. */
void ml_dibrq_reduce(const ml_frame *frame, ml_map planes[3]);

/* A new map of that size, through a triangular filter. */
ml_map ml_dibrq_resized(const ml_map *map, int width, int height);

typedef struct {
    int x, y;
} ml_dibrq_shift;

/* For each block of the test, row by row, the way to its match in the reference. */
typedef struct {
    int across, down;
    ml_dibrq_shift *shifts;
} ml_dibrq_field;

/* The caller frees the shifts. */
ml_dibrq_field ml_dibrq_match(const ml_map *reference, const ml_map *test);

/* A further round, in which a block that went astray learns from its neighbours. */
void ml_dibrq_match_again(const ml_map *reference, const ml_map *test, ml_dibrq_field *field);

/* Copies a block of the test or, with `shifted`, its match. Beyond the border, a map repeats its
 * edge. */
void ml_dibrq_fetch_block(const ml_map *map, const ml_dibrq_field *field, int block, bool shifted,
                          float values[ML_DIBRQ_AREA]);

static inline float ml_dibrq_mean(const float values[ML_DIBRQ_AREA])
{
    float sum = 0;

#pragma omp simd reduction(+ : sum)
    for (int i = 0; i < ML_DIBRQ_AREA; i++)
        sum += values[i];
    return sum / ML_DIBRQ_AREA;
}

/* Both change the test. The first is good enough for matching; the second returns the gain. */
void ml_dibrq_equalize_means(const ml_map *reference, ml_map *test);
double ml_dibrq_equalize_levels(const ml_map *reference, ml_map *test, const ml_dibrq_field *field,
                                double least_gain, double most_gain);

/* Mean squares, of luma [0] and of both chroma planes together [1]. */
typedef struct {
    float added[2]; /* what the test shows and the reference does not */
    float lost[2];  /* the reverse */
    float texture;  /* the mean local range of the reference's luma */
} ml_dibrq_block;

typedef struct {
    int across, down;
    ml_dibrq_block *blocks;
} ml_dibrq_faults;

/* The caller frees the blocks. */
ml_dibrq_faults ml_dibrq_measure(const ml_frame *reference, const ml_frame *test);

/* The constants that were fitted to people's scores. */
typedef struct {
    double masking, colour, loss, focus, power, threshold;
} ml_dibrq_params;

/* The score. `map`, unless NULL, gets each block's distortion. */
double ml_dibrq_pool(const ml_dibrq_params *params, const ml_dibrq_faults *faults, float *map);

#endif
