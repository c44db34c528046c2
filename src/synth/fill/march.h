/* Sethian's fast marching method: how far each pixel is from the edge of the holes. */
#ifndef ML_SRC_SYNTH_FILL_MARCH_H
#define ML_SRC_SYNTH_FILL_MARCH_H

#include "lib/picture/picture.h"

/* Pixels from one report of progress to the next. */
enum { ML_MARCH_REPORT = 1 << 16 };

typedef struct {
    /* Positive in holes, 0 on the known pixels that touch one, and negative beyond those. */
    ml_map level;
    int *order; /* the holes' pixels, from the edge inward */
    size_t count;
} ml_march;

/* Outside the holes, levels go no lower than -reach. */
ml_march ml_march_from_edge(const ml_plane *holes, float reach);
void ml_march_free(ml_march *march);

#endif
