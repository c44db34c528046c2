#include "src/synth/warp/gaps.h"

#include <stdlib.h>

#include "lib/memory.h"

const ml_point ml_compass[8] = { { 1, 0 },  { 1, 1 },   { 0, 1 },  { -1, 1 },
                                 { -1, 0 }, { -1, -1 }, { 0, -1 }, { 1, -1 } };

/* Exactly one of `depth` and `mask` is given. */
static ml_gaps list_gaps(int width, int height, const float *depth, const uint8_t *mask)
{
    const size_t area = ml_area(width, height);
    ml_gaps gaps = { width, height, .numbers = ml_alloc(area, sizeof(int)) };

    for (size_t at = 0; at < area; at++)
        gaps.numbers[at] = (depth ? depth[at] > 0 : !mask[at]) ? ML_NO_PIXEL : gaps.count++;
    gaps.points = ml_alloc((size_t)gaps.count, sizeof *gaps.points);
    for (int y = 0; y < gaps.height; y++) {
        for (int x = 0; x < gaps.width; x++) {
            const int number = gaps.numbers[ml_index(gaps.width, x, y)];
            if (number != ML_NO_PIXEL) gaps.points[number] = (ml_point){ x, y };
        }
    }
    return gaps;
}

ml_gaps ml_gaps_of(const ml_map *depth)
{
    return list_gaps(depth->width, depth->height, depth->values, NULL);
}

ml_gaps ml_gaps_of_mask(const ml_plane *holes)
{
    return list_gaps(holes->width, holes->height, NULL, holes->samples);
}

void ml_gaps_free(ml_gaps *gaps)
{
    free(gaps->points);
    free(gaps->numbers);
    *gaps = (ml_gaps){ 0 };
}

void ml_gaps_ends(const ml_gaps *gaps, ml_point step, int *ends)
{
    /* In this order, the point one step on already has its answer. */
    const bool backward = step.y > 0 || (step.y == 0 && step.x > 0);

    for (int i = 0; i < gaps->count; i++) {
        const int own = backward ? gaps->count - 1 - i : i;
        const int next = ml_gaps_step(gaps, gaps->points[own], step, 1);
        ends[own] = next == ML_NO_PIXEL || gaps->numbers[next] == ML_NO_PIXEL
                        ? next
                        : ends[gaps->numbers[next]];
    }
}
