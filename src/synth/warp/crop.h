#ifndef ML_SRC_SYNTH_WARP_CROP_H
#define ML_SRC_SYNTH_WARP_CROP_H

#include "src/synth/warp.h"

/* Cuts off the rows and columns at the border that have holes, and enlarges the rest to the former
 * size. At least half of each side stays, with whatever holes it has. */
void ml_crop_border(ml_warped *warped);

#endif
