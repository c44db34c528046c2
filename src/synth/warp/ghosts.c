#include "src/synth/warp/ghosts.h"

#include "src/synth/warp/depth.h"
#include "src/synth/warp/gaps.h"

/* Whether (x, y) is background within `reach` of a hole that something nearer has left. */
static bool is_ghost(const ml_map *warped, const ml_map *source, const ml_move *move, int reach,
                     int x, int y)
{
    const float own = warped->values[ml_index(warped->width, x, y)];

    for (int d = 0; d < 8 && own > 0; d++) {
        for (int step = 1; step <= reach; step++) {
            const int column = x + step * ml_compass[d].x, row = y + step * ml_compass[d].y;
            if (column < 0 || column >= warped->width || row < 0 || row >= warped->height) break;
            if (warped->values[ml_index(warped->width, column, row)] > 0) continue;
            const ml_vector seen = ml_reproject(&move->back, column, row, own);
            if (!ml_lies_within(seen, source->width, source->height)) continue;
            const float there = source->values[ml_nearest_pixel(seen, source->width)];
            if (there > 0 && ml_nearer_by(move->parallax, there, (float)seen.z) > ML_DEPTH_EDGE)
                return true;
        }
    }
    return false;
}

void ml_remove_ghosts(ml_map *warped, const ml_map *source, const ml_move *move, int reach)
{
    ml_map before = ml_depth_copy(warped);

#pragma omp parallel for
    for (int y = 0; y < warped->height; y++)
        for (int x = 0; x < warped->width; x++)
            if (is_ghost(&before, source, move, reach, x, y))
                warped->values[ml_index(warped->width, x, y)] = 0;
    ml_map_free(&before);
}
