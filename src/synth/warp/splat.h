/* Forward mapping: which source pixel each target pixel shows, and at what depth. */
#ifndef ML_SRC_SYNTH_WARP_SPLAT_H
#define ML_SRC_SYNTH_WARP_SPLAT_H

#include "src/synth/camera.h"
#include "src/synth/warp/gaps.h"

typedef struct {
    ml_map depth; /* 0 where nothing arrived */
    int *origins; /* the index of a source pixel, or ML_NO_PIXEL */
} ml_splat;

/* Each pixel of known depth goes to the nearest target pixel, where the closest stays. */
ml_splat ml_splat_points(const ml_map *source, const ml_move *move);

/* Closes what has opened within a surface, however far that is stretched. */
void ml_splat_close_cracks(ml_splat *splat, const ml_map *source, const ml_move *move);

void ml_splat_free(ml_splat *splat);

#endif
