/* Müller et al. 2008: each run of holes in a row takes the colour of its farther end. */
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/fill/filler.h"

/* Returns false for a row that is all hole. */
static bool fill_row(const ml_fill_job *job, int y)
{
    const size_t first = ml_index(job->holes->width, 0, y), end = first + (size_t)job->holes->width;
    const uint8_t *holes = job->holes->samples;
    const float *depth = job->depth->values;

    for (size_t at = first; at < end; at++) {
        if (!holes[at]) continue;
        size_t start = at;
        while (at < end && holes[at])
            at++;
        if (start == first && at == end) return false;
        bool from_left = start > first && (at == end || depth[start - 1] >= depth[at]);
        for (size_t hole = start; hole < at; hole++)
            ml_picture_copy_pixel(job->picture, hole, job->picture, from_left ? start - 1 : at);
    }
    return true;
}

static int nearest_filled_row(const bool *filled, int height, int y)
{
    for (int distance = 1; distance < height; distance++) {
        if (y - distance >= 0 && filled[y - distance]) return y - distance;
        if (y + distance < height && filled[y + distance]) return y + distance;
    }
    return y;
}

static void fill(const void *params, const ml_fill_job *job)
{
    const int width = job->holes->width, height = job->holes->height;
    bool *filled = ml_alloc((size_t)height, sizeof *filled);

    (void)params;
    for (int y = 0; y < height; y++)
        filled[y] = fill_row(job, y);
    for (int y = 0; y < height; y++) {
        if (filled[y]) continue;
        int source = nearest_filled_row(filled, height, y);
        for (int x = 0; x < width; x++)
            ml_picture_copy_pixel(job->picture, ml_index(width, x, y), job->picture,
                                  ml_index(width, x, source));
    }
    free(filled);
}

const ml_filler ml_filler_line = {
    .config = { .name = "line" },
    .summary = "continues the background along each row (Müller et al. 2008)",
    .depth = ML_NEEDS_DEPTH,
    .fill = fill,
};
