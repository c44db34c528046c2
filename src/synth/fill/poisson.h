/* Poisson's equation on any set of pixels, by conjugate gradients with a modified incomplete
 * Cholesky factor. */
#ifndef ML_SRC_SYNTH_FILL_POISSON_H
#define ML_SRC_SYNTH_FILL_POISSON_H

#include "src/synth/fill/pixels.h"

/* Nothing flows across the border. */
typedef enum { ML_FIXED, ML_FREE } ml_pixel_role;

typedef struct {
    int width, height;
    const uint8_t *roles; /* an ml_pixel_role for each pixel */
    /* The wanted change from each pixel to the next on its right and below; NULL for none. */
    const ml_colour *across, *down;
    /* Neighbours that differ in nearness by more than this are not joined; 0 joins all. */
    float depth_edge;
} ml_poisson;

/* Changes the colours of the free pixels, from their values as a first guess, until the changes
 * between neighbours are closest to the wanted ones. They stay from 0 to 255. */
void ml_poisson_solve(const ml_poisson *problem, ml_colour *pixels);

#endif
