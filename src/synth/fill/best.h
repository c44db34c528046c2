/* The stages of the filler `best`. */
#ifndef ML_SRC_SYNTH_FILL_BEST_H
#define ML_SRC_SYNTH_FILL_BEST_H

#include "src/synth/fill/filler.h"
#include "src/synth/warp/depth.h"
#include "src/synth/warp/gaps.h"
#include "src/synth/warp/layers.h"

/* Nearness is 1 / z in pixels of shift between the views, so that one threshold fits all scenes. */
typedef struct {
    ml_raster picture; /* colour and nearness; in the holes, the latest estimate */
    const uint8_t *holes;
    ml_gaps gaps;
    const ml_layers *layers; /* NULL without the layered warp */
    float parallax;
    float *doubt; /* for each gap, the variance of its estimate */
    float *care;  /* and from 0 to 1, how much it matters: little in a crack or under the fringe */
} ml_best;

static inline ml_colour *ml_best_gap(const ml_best *best, int gap)
{
    const ml_point p = best->gaps.points[gap];
    return &best->picture.pixels[ml_index(best->gaps.width, p.x, p.y)];
}

/* Estimates each hole pixel from the background that straight lines through it reach. */
void ml_best_follow_lines(ml_best *best);

/* Improves on that where the surroundings of a hole recur nearby, and adds `grain` times their
 * fine detail. */
void ml_best_add_texture(ml_best *best, float grain, const ml_fill_job *job);

#endif
