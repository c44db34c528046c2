/* Where the pixels of a depth map stand to its edges. */
#ifndef ML_SRC_SYNTH_WARP_EDGES_H
#define ML_SRC_SYNTH_WARP_EDGES_H

#include "src/synth/warp/raster.h"

/* The least step that makes an edge, in pixels of shift. */
#define ML_FAINTEST_EDGE 0.75F

typedef enum {
    ML_CLEAR_OF_EDGES,
    ML_NEAR_AN_EDGE, /* interpolation around it may reach another surface */
    ML_OUTSIDE_EDGE, /* background that touches the foreground */
    ML_INSIDE_EDGE,  /* foreground that touches the background */
} ml_edge_place;

typedef struct {
    uint8_t *places; /* an ml_edge_place for each pixel */
    ml_map front;    /* the depth, but outside an edge that of the foreground */
    int *pixels;     /* the indices of those inside and outside an edge */
    int count;
} ml_edges;

ml_edges ml_edges_of(const ml_map *depth, float parallax);
void ml_edges_free(ml_edges *edges);

/* Moves each edge by up to a pixel, either way, to where the colours change. */
void ml_edges_align(ml_map *depth, const ml_raster *colour, float parallax);

#endif
