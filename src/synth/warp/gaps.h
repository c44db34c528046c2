/* The unknown pixels of a depth map, and what lies at the ends of lines through them. */
#ifndef ML_SRC_SYNTH_WARP_GAPS_H
#define ML_SRC_SYNTH_WARP_GAPS_H

#include "lib/memory.h"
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
ml_gaps ml_gaps_of_mask(const ml_plane *holes);
void ml_gaps_free(ml_gaps *gaps);

/* The index of the pixel that many steps from `from`; ML_NO_PIXEL beyond the border. */
static inline int ml_gaps_step(const ml_gaps *gaps, ml_point from, ml_point step, int times)
{
    const int x = from.x + times * step.x, y = from.y + times * step.y;
    return x < 0 || x >= gaps->width || y < 0 || y >= gaps->height ? ML_NO_PIXEL
                                                                   : y * gaps->width + x;
}

/* For each point, the index of the first known pixel that repeated steps reach, or ML_NO_PIXEL. */
void ml_gaps_ends(const ml_gaps *gaps, ml_point step, int *ends);

/* Eight steps, each an eighth of a turn from the last; the first is to the right. */
extern const ml_point ml_compass[8];

/* The pixels within `reach` of (x, y) that lie on a picture of that size. */
static inline ml_block ml_window(int width, int height, int x, int y, int reach)
{
    const int left = ML_MAX(x - reach, 0), top = ML_MAX(y - reach, 0);
    return (ml_block){ left, top, ML_MIN(x + reach + 1, width) - left,
                       ML_MIN(y + reach + 1, height) - top };
}

#endif
