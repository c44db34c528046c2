/* How a block differs from its match. A viewer cannot know where each detail belongs, but sees
 * when there is too much or too little of it; so statistics count in full, and pixels only a
 * little. */
#include <stdlib.h>
#include <string.h>

#include "metrics/dibrq/dibrq.h"

enum { SIDE = ML_DIBRQ_SIDE, AREA = ML_DIBRQ_AREA };
enum { ACROSS, DOWN, CONTRAST, STATISTICS };

#define MOST_GAIN 1.5
#define PIXEL_WEIGHT 0.1F

/* One plane, with the range that each pixel's surroundings reach within half a pixel. */
typedef struct {
    const ml_map *values;
    ml_map least, most;
} envelope;

/* A block of that. */
typedef struct {
    float values[AREA], least[AREA], most[AREA];
    float mean, statistics[STATISTICS];
} patch;

static inline float lesser(float a, float b)
{
    return a < b ? a : b;
}

static inline float greater(float a, float b)
{
    return a > b ? a : b;
}

/* Widens the range of each pixel to halfway to one of its neighbours. */
static void reach_toward(const float *own, const float *others, float *least, float *most,
                         int count)
{
#pragma omp simd
    for (int x = 0; x < count; x++) {
        const float halfway = (own[x] + others[x]) / 2;
        least[x] = lesser(least[x], halfway);
        most[x] = greater(most[x], halfway);
    }
}

/* After Birchfield and Tomasi 1998: matches are whole pixels, and the fraction must cost nothing.
 */
static void find_envelope(envelope *e, const ml_map *map)
{
    const int width = map->width;

    e->values = map;
    for (int y = 0; y < map->height; y++) {
        const size_t start = ml_index(width, 0, y);
        const float *row = map->values + start;
        float *least = e->least.values + start, *most = e->most.values + start;
        memcpy(least, row, (size_t)width * sizeof *row);
        memcpy(most, row, (size_t)width * sizeof *row);
        reach_toward(row, row + 1, least, most, width - 1);
        reach_toward(row + 1, row, least + 1, most + 1, width - 1);
        if (y > 0) reach_toward(row, row - width, least, most, width);
        if (y + 1 < map->height) reach_toward(row, row + width, least, most, width);
    }
}

/* Root mean squares of the steps to the right and downward, and half the standard deviation. The
 * window fades, so that they do not jump when an edge enters the block. */
static void find_statistics(patch *p)
{
    static const float window[SIDE] = { 1, 2, 3, 4, 5, 6, 7, 8, 7, 6, 5, 4, 3, 2, 1, 0 };
    float sums[STATISTICS + 1][SIDE] = { { 0 } }, means[STATISTICS + 1] = { 0 };

    for (size_t y = 0; y < SIDE - 1; y++) {
        const float *row = p->values + y * SIDE, weight = window[y] / (64 * 64);
#pragma omp simd
        for (int x = 0; x < SIDE; x++) {
            const float right = row[x + 1] - row[x], low = row[x + SIDE] - row[x];
            const float level = row[x] - p->mean;
            sums[ACROSS][x] += weight * right * right;
            sums[DOWN][x] += weight * low * low;
            sums[CONTRAST][x] += weight * level * level;
            sums[STATISTICS][x] += weight * level;
        }
    }
    for (int s = 0; s <= STATISTICS; s++)
        for (int x = 0; x < SIDE; x++)
            means[s] += window[x] * sums[s][x];
    means[CONTRAST] = greater(means[CONTRAST] - means[STATISTICS] * means[STATISTICS], 0) / 4;
    for (int s = 0; s < STATISTICS; s++)
        p->statistics[s] = sqrtf(means[s]);
}

static void load_patch(const envelope *e, const ml_dibrq_field *field, int block, bool shifted,
                       patch *p)
{
    ml_dibrq_fetch_block(e->values, field, block, shifted, p->values);
    ml_dibrq_fetch_block(&e->least, field, block, shifted, p->least);
    ml_dibrq_fetch_block(&e->most, field, block, shifted, p->most);
    p->mean = ml_dibrq_mean(p->values);
    find_statistics(p);
}

/* What one patch has beyond the other, as a sum of mean squares. */
static float excess(const patch *of, const patch *over)
{
    const float shading = ML_CLAMP(over->mean - of->mean, -ML_DIBRQ_SHADING, ML_DIBRQ_SHADING);
    float squares = 0;

#pragma omp simd reduction(+ : squares)
    for (int i = 0; i < AREA; i++) {
        const float value = of->values[i] + shading;
        const float beyond = value - lesser(greater(value, over->least[i]), over->most[i]);
        squares += beyond * beyond;
    }
    squares *= PIXEL_WEIGHT / AREA;
    for (int s = 0; s < STATISTICS; s++) {
        const float more = greater(of->statistics[s] - over->statistics[s], 0);
        squares += more * more;
    }
    return squares;
}

static void compare_blocks(const envelope *reference, const envelope *test,
                           const ml_dibrq_field *field, bool is_chroma, ml_dibrq_block *blocks)
{
#pragma omp parallel for
    for (int i = 0; i < field->across * field->down; i++) {
        patch match, own;
        load_patch(reference, field, i, true, &match);
        load_patch(test, field, i, false, &own);
        blocks[i].added[is_chroma] += excess(&own, &match);
        blocks[i].lost[is_chroma] += excess(&match, &own);
        if (!is_chroma) blocks[i].texture = ml_dibrq_mean(match.most) - ml_dibrq_mean(match.least);
    }
}

ml_dibrq_faults ml_dibrq_measure(const ml_frame *reference_frame, const ml_frame *test_frame)
{
    ml_map reference[3], test[3];

#pragma omp parallel for
    for (int i = 0; i < 2; i++)
        ml_dibrq_reduce(i ? test_frame : reference_frame, i ? test : reference);
    ml_dibrq_equalize_means(reference, test);

    const int width = test->width, height = test->height;
    ml_dibrq_field field = ml_dibrq_match(reference, test);
    const double gain = ml_dibrq_equalize_levels(reference, test, &field, 1 / MOST_GAIN, MOST_GAIN);
    ml_dibrq_block *blocks = ml_alloc(ml_area(field.across, field.down), sizeof *blocks);
    envelope both[2];

    ml_dibrq_match_again(reference, test, &field);
    for (int i = 0; i < 2; i++)
        both[i] = (envelope){ NULL, ml_map_new(width, height), ml_map_new(width, height) };
    for (int c = 0; c < ML_MAX(reference_frame->picture.channels, test_frame->picture.channels);
         c++) {
        /* A gain in RGB scales chroma with luma, and one in Y alone leaves it. */
        if (c > 0)
            ml_dibrq_equalize_levels(&reference[c], &test[c], &field, fmin(gain, 1), fmax(gain, 1));
        find_envelope(&both[0], &reference[c]);
        find_envelope(&both[1], &test[c]);
        compare_blocks(&both[0], &both[1], &field, c > 0, blocks);
    }
    for (int c = 0; c < 3; c++) {
        ml_map_free(&reference[c]);
        ml_map_free(&test[c]);
    }
    for (int i = 0; i < 2; i++) {
        ml_map_free(&both[i].least);
        ml_map_free(&both[i].most);
    }
    free(field.shifts);
    return (ml_dibrq_faults){ field.across, field.down, blocks };
}
