/* One view from two warped ones. */
#ifndef ML_SRC_SYNTH_WARP_BLEND_H
#define ML_SRC_SYNTH_WARP_BLEND_H

#include "src/synth/warp.h"
#include "src/synth/warp/raster.h"

/* colour * gain + offset */
typedef struct {
    ml_colour gain, offset;
} ml_tint;

/* What gives `other` the mean and spread of `model`, over the points that both show. */
ml_tint ml_tint_between(const ml_warped *other, const ml_warped *model, float parallax);

/* Blends `second`, tinted, into `first`. It has the weight `share` where both show one surface;
 * elsewhere the nearer counts alone. */
void ml_blend(ml_warped *first, const ml_warped *second, ml_tint tint, float share, float parallax);

#endif
