/* Canny's edge detector, for a map that is smooth already. */
#include <stdlib.h>

#include "src/synth/restore/stages.h"

enum { NONE, WEAK, STRONG };
#define TAN_22_5 0.4142F

static float steepness(const ml_map *map, int x, int y)
{
    float across, down;

    ml_gradient_at(map, ML_CLAMP(x, 0, map->width - 1), ML_CLAMP(y, 0, map->height - 1), &across,
                   &down);
    return sqrtf(across * across + down * down);
}

static uint8_t ridge_at(const ml_map *map, int x, int y, float threshold)
{
    const float own = steepness(map, x, y);
    float across, down;

    if (own < threshold / 2) return NONE;
    ml_gradient_at(map, x, y, &across, &down);
    const int dx = fabsf(across) < TAN_22_5 * fabsf(down) ? 0 : across > 0 ? 1 : -1;
    const int dy = fabsf(down) < TAN_22_5 * fabsf(across) ? 0 : down > 0 ? 1 : -1;
    if (own < steepness(map, x + dx, y + dy) || own < steepness(map, x - dx, y - dy)) return NONE;
    return own < threshold ? WEAK : STRONG;
}

ml_plane ml_canny_edges(const ml_map *map, float threshold)
{
    const int width = map->width, height = map->height;
    ml_plane edges = ml_plane_new(width, height, 8);
    uint8_t *marks = edges.samples;
    int *pending = ml_alloc(ml_area(width, height), sizeof *pending), count = 0;

    for (int at = 0; at < width * height; at++)
        if ((marks[at] = ridge_at(map, at % width, at / width, threshold)) == STRONG)
            pending[count++] = at;
    while (count > 0) {
        const int at = pending[--count], x = at % width, y = at / width;
        for (int row = ML_MAX(y - 1, 0); row <= ML_MIN(y + 1, height - 1); row++) {
            for (int column = ML_MAX(x - 1, 0); column <= ML_MIN(x + 1, width - 1); column++) {
                if (marks[row * width + column] != WEAK) continue;
                marks[row * width + column] = STRONG;
                pending[count++] = row * width + column;
            }
        }
    }
    for (int at = 0; at < width * height; at++)
        marks[at] = marks[at] == STRONG;
    free(pending);
    return edges;
}
