/* The surfaces that the source does not show, but that must be there. */
#ifndef ML_SRC_SYNTH_WARP_UNSEEN_H
#define ML_SRC_SYNTH_WARP_UNSEEN_H

#include "lib/picture/picture.h"
#include "src/synth/camera.h"

/* As the target would see them. */
typedef struct {
    ml_map depth; /* 0 where nothing can be told */
    ml_map doubt; /* from 0 to 1: the chance that the surface has ended before that pixel */
} ml_unseen;

/* A surface that goes behind an object and comes out again runs on in between, and one that the
 * border cuts runs on beyond it. */
ml_unseen ml_unseen_surfaces(const ml_map *source, const ml_move *move);

#endif
