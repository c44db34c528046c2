/* For each pixel, the closest of some chosen pixels that lies at about its own depth. */
#ifndef ML_SRC_SYNTH_FILL_CLOSEST_H
#define ML_SRC_SYNTH_FILL_CLOSEST_H

#include "src/synth/fill/pixels.h"

/* `closest` holds a chosen pixel's own index, and ML_NONE elsewhere. Distance is counted in steps
 * to a neighbour. Where no way at one depth leads to a chosen pixel, any way will do. */
void ml_spread_closest(const ml_colour *pixels, int width, int height, int *closest);

/* Gives each unknown pixel the colour of the closest known one. */
void ml_copy_closest(ml_colour *pixels, int width, int height, const uint8_t *unknown);

#endif
