/* The parts of a source that hold no picture, such as the border that rectification leaves: black,
 * and of unknown depth. */
#ifndef ML_SRC_SYNTH_WARP_BLANK_H
#define ML_SRC_SYNTH_WARP_BLANK_H

#include "src/synth/warp/raster.h"

/* A new mask of them, or an empty one if there are none. Black that lies amid dark pixels is a
 * surface, and not blank. */
ml_plane ml_find_blanks(const ml_map *depth, const ml_raster *colour);

/* Carries the colours around them a little way in, so that interpolation mixes in no black. */
void ml_pad_blanks(const ml_plane *blanks, ml_raster *colour);

#endif
