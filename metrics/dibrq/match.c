/* Block matching from coarse to fine. A block moves only as a whole, and only a little from where
 * its surroundings went: a shifted object finds its match, and a bent or torn one does not. */
#include <stdlib.h>
#include <string.h>

#include "metrics/dibrq/dibrq.h"

enum { SIDE = ML_DIBRQ_SIDE, COARSEST_SIDE = 2 * SIDE, COARSEST_REACH = 4 };
enum { MOST_TRIES = (2 * COARSEST_REACH + 1) * (2 * COARSEST_REACH + 1) };

/* A match must be better by this to replace one that was tried earlier. */
#define INERTIA 1e-3F
/* As in SSIM, this steadies the comparison of flat blocks. */
#define LEAST_VARIANCE 58.5F

typedef struct {
    const ml_map *reference;
    float block[ML_DIBRQ_AREA], mean, variance;
    int left, top;
    ml_dibrq_shift best, tried[MOST_TRIES];
    int tries;
    float cost;
} search;

static int blocks_along(int size)
{
    return ML_MAX((size - 1) / ML_DIBRQ_STEP, 1);
}

/* The last block ends with the picture. */
static int block_start(int block, int size)
{
    return ML_MAX(ML_MIN(block * ML_DIBRQ_STEP, size - SIDE), 0);
}

static bool is_inside(const ml_map *map, int left, int top)
{
    return left >= 0 && top >= 0 && left + SIDE <= map->width && top + SIDE <= map->height;
}

static void fetch(const ml_map *map, int left, int top, float block[ML_DIBRQ_AREA])
{
    if (is_inside(map, left, top)) {
        const float *row = map->values + ml_index(map->width, left, top);
        for (int y = 0; y < SIDE; y++, block += SIDE, row += map->width)
            memcpy(block, row, SIDE * sizeof *block);
        return;
    }
    for (int y = 0; y < SIDE; y++, block += SIDE) {
        const float *row =
            map->values + ml_index(map->width, 0, ML_CLAMP(top + y, 0, map->height - 1));
        for (int x = 0; x < SIDE; x++)
            block[x] = row[ML_CLAMP(left + x, 0, map->width - 1)];
    }
}

void ml_dibrq_fetch_block(const ml_map *map, const ml_dibrq_field *field, int block, bool shifted,
                          float values[ML_DIBRQ_AREA])
{
    const ml_dibrq_shift shift = shifted ? field->shifts[block] : (ml_dibrq_shift){ 0 };

    fetch(map, block_start(block % field->across, map->width) + shift.x,
          block_start(block / field->across, map->height) + shift.y, values);
}

/* The squared difference, less what shading explains, against the contrast of both: else a blurred
 * block would rather match a flat place than its own. */
static float mismatch(const search *s, const float *other, size_t stride)
{
    float columns[3][SIDE] = { { 0 } }, sum = 0, squares = 0, errors = 0;
    const float *block = s->block;

    for (int y = 0; y < SIDE; y++, block += SIDE, other += stride) {
#pragma omp simd
        for (int x = 0; x < SIDE; x++) {
            const float level = other[x] - s->mean, difference = other[x] - block[x];
            columns[0][x] += level;
            columns[1][x] += level * level;
            columns[2][x] += difference * difference;
        }
    }
    for (int x = 0; x < SIDE; x++) {
        sum += columns[0][x];
        squares += columns[1][x];
        errors += columns[2][x];
    }
    const float change = sum / ML_DIBRQ_AREA, variance = squares / ML_DIBRQ_AREA - change * change;
    const float shading = ML_CLAMP(change, -ML_DIBRQ_SHADING, ML_DIBRQ_SHADING);
    return (errors / ML_DIBRQ_AREA - shading * (2 * change - shading)) /
           (s->variance + variance + LEAST_VARIANCE);
}

static void load_block(search *s, const ml_map *test)
{
    float squares = 0;

    fetch(test, s->left, s->top, s->block);
    s->mean = ml_dibrq_mean(s->block);
#pragma omp simd reduction(+ : squares)
    for (int i = 0; i < ML_DIBRQ_AREA; i++)
        squares += (s->block[i] - s->mean) * (s->block[i] - s->mean);
    s->variance = squares / ML_DIBRQ_AREA;
}

static void try_shift(search *s, int dx, int dy)
{
    const ml_map *map = s->reference;
    const int left = s->left + dx, top = s->top + dy;
    float copy[ML_DIBRQ_AREA], cost;

    for (int i = 0; i < s->tries; i++)
        if (s->tried[i].x == dx && s->tried[i].y == dy) return;
    s->tried[s->tries++] = (ml_dibrq_shift){ dx, dy };
    if (is_inside(map, left, top)) {
        cost = mismatch(s, map->values + ml_index(map->width, left, top), (size_t)map->width);
    } else {
        fetch(map, left, top, copy);
        cost = mismatch(s, copy, SIDE);
    }
    if (s->tries > 1 && cost + INERTIA >= s->cost) return;
    s->cost = cost;
    s->best = (ml_dibrq_shift){ dx, dy };
}

/* Nearer shifts first. */
static void try_around(search *s, int reach)
{
    const ml_dibrq_shift centre = s->best;

    for (int ring = 1; ring <= reach; ring++)
        for (int dy = -ring; dy <= ring; dy++)
            for (int dx = -ring; dx <= ring; dx += abs(dy) == ring ? 1 : 2 * ring)
                try_shift(s, centre.x + dx, centre.y + dy);
}

/* The shifts, times `scale`, that nine blocks of another field have found. */
static void try_borrowed(search *s, const ml_dibrq_field *from, int column, int row, int scale)
{
    for (int y = ML_MAX(row - 1, 0); y <= row + 1 && y < from->down; y++) {
        for (int x = ML_MAX(column - 1, 0); x <= column + 1 && x < from->across; x++) {
            const ml_dibrq_shift shift = from->shifts[ml_index(from->across, x, y)];
            try_shift(s, scale * shift.x, scale * shift.y);
        }
    }
}

/* Starts from an earlier field of pictures that are `scale` times smaller, and frees it. */
static ml_dibrq_field refined(const ml_map *reference, const ml_map *test, ml_dibrq_field earlier,
                              int scale)
{
    const int across = blocks_along(test->width), down = blocks_along(test->height);
    ml_dibrq_shift *shifts = ml_alloc(ml_area(across, down), sizeof *shifts);

#pragma omp parallel for if (down > 16)
    for (int row = 0; row < down; row++) {
        for (int column = 0; column < across; column++) {
            search s = { .reference = reference,
                         .left = block_start(column, test->width),
                         .top = block_start(row, test->height) };
            load_block(&s, test);
            try_shift(&s, 0, 0);
            try_borrowed(&s, &earlier, column / scale, row / scale, scale);
            try_around(&s, earlier.shifts ? 1 : COARSEST_REACH);
            shifts[ml_index(across, column, row)] = s.best;
        }
    }
    free(earlier.shifts);
    return (ml_dibrq_field){ across, down, shifts };
}

void ml_dibrq_match_again(const ml_map *reference, const ml_map *test, ml_dibrq_field *field)
{
    *field = refined(reference, test, *field, 1);
}

ml_dibrq_field ml_dibrq_match(const ml_map *reference, const ml_map *test)
{
    const int width = test->width / 2, height = test->height / 2;
    ml_dibrq_field coarse = { 0 };

    if (ML_MIN(width, height) >= COARSEST_SIDE) {
        ml_map halves[] = { ml_dibrq_resized(reference, width, height),
                            ml_dibrq_resized(test, width, height) };
        coarse = ml_dibrq_match(&halves[0], &halves[1]);
        ml_dibrq_match_again(&halves[0], &halves[1], &coarse);
        ml_map_free(&halves[0]);
        ml_map_free(&halves[1]);
    }
    return refined(reference, test, coarse, 2);
}
