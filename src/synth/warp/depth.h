/* Repairs and filters of depth maps, in which 0 is unknown. `parallax` is as in ml_move. */
#ifndef ML_SRC_SYNTH_WARP_DEPTH_H
#define ML_SRC_SYNTH_WARP_DEPTH_H

#include "src/synth/camera.h"
#include "src/synth/warp/raster.h"

/* Neighbours that move apart by more pixels than this lie on two surfaces. */
#define ML_DEPTH_EDGE 1.0F

/* The same for pixels that are farther apart, or come from two maps. */
#define ML_OTHER_SURFACE 2.0F

/* By how many pixels a point at depth `a` moves farther than one at `b`. */
static inline float ml_nearer_by(float parallax, float a, float b)
{
    return parallax * (b - a) / (a * b);
}

/* Whether there is something at depth `a`, and it is more than `margin` before whatever is at `b`.
 */
static inline bool ml_covers(float parallax, float a, float b, float margin)
{
    return a > 0 && (b == 0 || parallax * (b - a) > margin * a * b);
}

ml_map ml_depth_copy(const ml_map *depth);

/* Gives each unknown pixel the depth of a known one around it that has its colour, and in doubt
 * that of the background: depth is mostly missing where something was hidden. */
void ml_depth_estimate_unknown(ml_map *depth, const ml_raster *colour, float parallax);

/* Gives the foreground those pixels along its edges that have some of its colour. */
void ml_depth_refine(ml_map *depth, const ml_raster *colour, float parallax);

/* Fills each gap with the farther of its ends, on the line along which it opened. `forward` leads
 * to this map's camera. A map with no known pixel stays as it is. */
void ml_depth_fill_behind(ml_map *depth, const ml_reprojection *forward);

/* Of 3x3 pixels; unknown counts as farthest. With a mask, only where that is not zero. */
void ml_depth_median(ml_map *depth, const ml_plane *mask);

/* Of the known pixels. Both widths are standard deviations in pixels, the second of parallax. */
void ml_depth_bilateral(ml_map *depth, float parallax, float space, float range);

/* Whether many pixels stand out from both their neighbours. */
bool ml_depth_is_noisy(const ml_map *depth, float parallax);

/* If the map's edges are short ramps, as after blurring or resizing, makes steps of them. A ramp
 * would scatter its pixels over the hole. */
void ml_depth_sharpen(ml_map *depth, float parallax);

/* Smooths the steps that coarse codes leave on a slope; a quick stand-in for the bilateral. */
void ml_depth_even_out(ml_map *depth, float parallax);

/* Makes pixels unknown that have less than two neighbours of their depth. */
void ml_depth_remove_specks(ml_map *depth, float parallax);

/* Smooths 1 / z with a Gaussian of `sigma` pixels; for 0, with the least that leaves no edge. All
 * of the depth must be known. */
void ml_depth_smooth(ml_map *depth, float parallax, float sigma);

#endif
