/* How a still scene moves in the picture when the camera does, estimated from two frames. Depth
 * comes as `shift`: the pixels by which the warp moves a point, which grows with 1 / z. */
#ifndef ML_SRC_SYNTH_MOTION_H
#define ML_SRC_SYNTH_MOTION_H

#include "src/synth/warp.h"

enum { ML_MOTION_TERMS = 9, ML_MOTION_LEVELS = 12 };

typedef struct {
    float x, y;
} ml_place;

/* The flow of a small rigid move and zoom. { 0 } is rest. */
typedef struct {
    bool moves;
    float terms[ML_MOTION_TERMS];
    float centre_x, centre_y, per_pixel, centre_shift, per_shift; /* to bring inputs near 1 */
} ml_motion;

/* Where a point was a frame earlier, and where one of that frame is now. */
ml_place ml_motion_back(const ml_motion *motion, ml_place place, float shift);
ml_place ml_motion_forward(const ml_motion *motion, ml_place place, float shift);

/* Luma, halved again and again; NaN in holes. Starts as { 0 }. */
typedef struct {
    ml_map levels[ML_MOTION_LEVELS];
    int count;
} ml_luma_pyramid;

ml_luma_pyramid ml_luma_pyramid_of(const ml_warped *frame);
void ml_luma_pyramid_free(ml_luma_pyramid *pyramid);

/* What most of the picture does; things that move by themselves are outvoted. `depth` is that of
 * `now`. Returns false if no motion makes the frames alike, as at a cut. */
bool ml_motion_between(const ml_luma_pyramid *before, const ml_luma_pyramid *now,
                       const ml_map *depth, float parallax, ml_motion *motion);

#endif
