/* The warp for a camera that moves toward the scene, where surfaces grow and open expansion holes
 * (Mao 2016, chapter 3). */
#ifndef ML_SRC_SYNTH_FORWARD_FORWARD_H
#define ML_SRC_SYNTH_FORWARD_FORWARD_H

#include "src/synth/scene.h"
#include "src/synth/warp/raster.h"
#include "src/synth/warp/settings.h"

/* Whether the settings ask for this warp, or leave the choice to a move that calls for it. */
bool ml_warp_expands(const ml_warp_params *params, const ml_map *depth, const ml_move *move);

/* Draws into `view`, which has a black picture and no depth yet; the depth stays 0 in the holes. */
void ml_warp_expanded(const ml_warp_params *params, const ml_raster *colour, const ml_map *depth,
                      const ml_move *move, ml_view *view);

#endif
