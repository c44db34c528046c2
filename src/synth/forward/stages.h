/* What the stages of the forward warp hand to each other. All is of the target's size. */
#ifndef ML_SRC_SYNTH_FORWARD_STAGES_H
#define ML_SRC_SYNTH_FORWARD_STAGES_H

#include "lib/memory.h"
#include "src/synth/ellipse.h"
#include "src/synth/forward/forward.h"
#include "src/synth/warp/splat.h"

typedef struct {
    bool landed;  /* a source pixel of the layer that shows here */
    float dx, dy; /* where exactly, from the pixel's centre */
} ml_landing;

typedef struct {
    ml_map depth;     /* of the nearest layer; 0 in disocclusions */
    ml_raster colour; /* what landed, and between that the bilinear estimate */
    ml_landing *landings;
    ml_moment_maps moments; /* of the colour; only while the graphs are solved */
} ml_expansion;

/* The caller frees the depth, the colour and the landings. */
ml_expansion ml_find_layers(const ml_raster *colour, const ml_map *depth, const ml_move *move);

/* Replaces the colour by its MAP estimate. */
void ml_interpolate_on_graphs(const ml_warp_params *params, ml_expansion *expansion);

#endif
