/* Moves views to another camera. */
#ifndef ML_SRC_SYNTH_WARP_H
#define ML_SRC_SYNTH_WARP_H

#include "lib/settings.h"
#include "src/synth/warp/layers.h"

typedef struct {
    ml_view view;     /* in the holes, black and the depth of the background behind them */
    ml_plane holes;   /* 255 where nothing of a source arrived */
    ml_layers layers; /* of the layered warp; else empty */
} ml_warped;

extern const ml_configurable ml_warp_config;

/* Warps a frame of each source of a scene to its target, and blends them. */
ml_warped ml_warp_scene(const void *params, const ml_scene *scene, const ml_view *views);

/* Call it once the holes are filled: lays the soft edges over the view, if it has any. */
void ml_warped_finish(ml_warped *warped);

void ml_warped_free(ml_warped *warped);

#endif
