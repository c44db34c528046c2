/* Background beside a disocclusion may have some of the foreground's colour. */
#ifndef ML_SRC_SYNTH_WARP_GHOSTS_H
#define ML_SRC_SYNTH_WARP_GHOSTS_H

#include "lib/picture/picture.h"
#include "src/synth/camera.h"

/* Makes holes of `reach` pixels of it, by taking their warped depth away. */
void ml_remove_ghosts(ml_map *warped, const ml_map *source, const ml_move *move, int reach);

#endif
