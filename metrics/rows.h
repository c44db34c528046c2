/* Rows of any depth as 16-bit samples, so that the loops over them need only one form. */
#ifndef ML_METRICS_ROWS_H
#define ML_METRICS_ROWS_H

#include <string.h>

#include "lib/picture/picture.h"

static inline void ml_row_widen(const ml_plane *plane, int y, uint16_t *out)
{
    const size_t start = ml_index(plane->width, 0, y), width = (size_t)plane->width;

    if (plane->bits > 8) {
        memcpy(out, (const uint16_t *)plane->samples + start, width * sizeof *out);
        return;
    }
    const uint8_t *in = (const uint8_t *)plane->samples + start;
#pragma omp simd
    for (size_t x = 0; x < width; x++)
        out[x] = in[x];
}

#endif
