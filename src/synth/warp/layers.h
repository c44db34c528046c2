/* The layered warp: solid surfaces, what lies behind them, and their soft edges. */
#ifndef ML_SRC_SYNTH_WARP_LAYERS_H
#define ML_SRC_SYNTH_WARP_LAYERS_H

#include "src/synth/scene.h"
#include "src/synth/warp/raster.h"

/* The pixels of a raster that are in use, each with a number beside it. */
typedef struct {
    size_t count;
    int *places;
    ml_colour *colours;
    float *numbers;
} ml_sparse;

/* What the warp knows beyond its picture. Starts as { 0 }, and may be freed in that state. */
typedef struct ml_layers {
    /* To be laid over the picture once that is filled: colour times opacity, and opacity. */
    ml_raster fringe;
    ml_map fringe_depth; /* 0 where there is no fringe */

    ml_raster hidden; /* colour and depth of what the picture covers; depth 0 for nothing */
    ml_map expected; /* depth of the surface that a hole should show, until the holes have theirs */
    ml_map source_depth;
    ml_move move;

    ml_sparse packed_fringe, packed_hidden;
} ml_layers;

/* Draws the solid surfaces into `view`, which has a black picture and no depth yet. Changes the
 * source's `colour` and `depth`. */
ml_layers ml_warp_layers(ml_raster *colour, ml_map *depth, const ml_move *move, ml_view *view);

/* For frames that wait their turn: most of a layer is empty. Both leave empty layers as they are.
 */
void ml_layers_pack(ml_layers *layers);
void ml_layers_unpack(ml_layers *layers);

void ml_layers_free(ml_layers *layers);

#endif
