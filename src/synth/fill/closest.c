#include "src/synth/fill/closest.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/names.h"

void ml_spread_closest(const ml_colour *pixels, int width, int height, int *closest)
{
    static const float tolerances[] = { ML_NEARNESS_EDGE, 4 * ML_NEARNESS_EDGE, INFINITY };
    const int area = width * height;
    int *queue = ml_alloc((size_t)area, sizeof *queue), count = 0, left = 0;

    for (int at = 0; at < area; at++) {
        const bool inner = at >= width && at + width < area && closest[at - 1] != ML_NONE &&
                           closest[at + 1] != ML_NONE && closest[at - width] != ML_NONE &&
                           closest[at + width] != ML_NONE;
        left += closest[at] == ML_NONE;
        if (closest[at] != ML_NONE && !inner) queue[count++] = at;
    }
    for (size_t round = 0; round < ML_COUNT(tolerances); round++) {
        for (int i = 0; i < count && left > 0; i++) {
            const int from = queue[i], x = from % width, origin = closest[from];
            const int around[4] = { x > 0 ? from - 1 : from, x + 1 < width ? from + 1 : from,
                                    from >= width ? from - width : from,
                                    from + width < area ? from + width : from };
            for (int k = 0; k < 4; k++) {
                const int at = around[k];
                if (closest[at] != ML_NONE ||
                    fabsf(pixels[at][ML_NEARNESS] - pixels[origin][ML_NEARNESS]) >
                        tolerances[round])
                    continue;
                closest[at] = origin;
                queue[count++] = at;
                left--;
            }
        }
    }
    free(queue);
}

void ml_copy_closest(ml_colour *pixels, int width, int height, const uint8_t *unknown)
{
    const int area = width * height;
    int *closest = ml_alloc((size_t)area, sizeof *closest);

    for (int at = 0; at < area; at++)
        closest[at] = unknown[at] ? ML_NONE : at;
    ml_spread_closest(pixels, width, height, closest);
    for (int at = 0; at < area; at++)
        for (int c = 0; unknown[at] && c < 3; c++)
            pixels[at][c] = pixels[closest[at]][c];
    free(closest);
}
