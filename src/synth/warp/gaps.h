/* The unknown pixels of a depth map, and what lies at the ends of lines through them. */
#ifndef ML_SRC_SYNTH_WARP_GAPS_H
#define ML_SRC_SYNTH_WARP_GAPS_H

#include "lib/picture/picture.h"

enum { ML_NO_PIXEL = -1 };

typedef struct {
    int x, y;
} ml_point;

typedef struct {
    int width, height, count;
    ml_point *points; /* row by row */
    int *numbers;     /* of each pixel, its place in `points`; ML_NO_PIXEL if it is known */
} ml_gaps;

/* The pixels whose depth is 0. */
ml_gaps ml_gaps_of(const ml_map *depth);
void ml_gaps_free(ml_gaps *gaps);

/* For each point, the index of the first known pixel that repeated steps reach, or ML_NO_PIXEL. */
void ml_gaps_ends(const ml_gaps *gaps, ml_point step, int *ends);

/* Eight steps, each an eighth of a turn from the last; the first is to the right. */
extern const ml_point ml_compass[8];

#endif
