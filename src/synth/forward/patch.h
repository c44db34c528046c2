/* The MAP estimate of the pixels in one kernel (Mao 2016, sections 3.5 to 3.7). */
#ifndef ML_SRC_SYNTH_FORWARD_PATCH_H
#define ML_SRC_SYNTH_FORWARD_PATCH_H

#include "src/synth/forward/stages.h"

/* A kernel reaches no farther than this from its centre. */
enum { ML_PATCH_REACH = 12, ML_PATCH_SIDE = 2 * ML_PATCH_REACH + 1 };
enum { ML_MOST_NODES = ML_PATCH_SIDE * ML_PATCH_SIDE };

typedef struct {
    int x, y;         /* in the picture */
    bool settled;     /* by an earlier kernel, */
    ml_colour before; /* to this colour */
    ml_colour colour; /* the result */
} ml_node;

typedef struct {
    int x, y; /* of the centre */
    int count;
    ml_node nodes[ML_MOST_NODES]; /* line by line, which keeps the equations in a band */
    struct ml_patch_equations *equations;
} ml_patch;

ml_patch *ml_patch_new(void);
void ml_patch_free(ml_patch *patch);

void ml_patch_solve(const ml_warp_params *params, const ml_expansion *expansion, ml_patch *patch);

#endif
