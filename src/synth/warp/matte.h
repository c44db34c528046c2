/* Takes the mixed pixels along depth edges apart into foreground and background. */
#ifndef ML_SRC_SYNTH_WARP_MATTE_H
#define ML_SRC_SYNTH_WARP_MATTE_H

#include "src/synth/warp/edges.h"

/* Leaves each pixel at an edge with only the colour of the surface whose depth it has. Returns, for
 * those pixels, the foreground's colour times its share, and that share. */
ml_raster ml_unmix_edges(ml_raster *colour, const ml_map *depth, const ml_edges *edges,
                         float parallax);

#endif
