#include "src/synth/warp/blank.h"

#include <stdlib.h>

#include "src/synth/warp/gaps.h"

enum { PICTURE, BLANK, UNDECIDED };

/* In levels: a channel below this may be the noise of a black surface. */
#define DARK 16.0F
/* As far as the cubic and the estimates of depth read. */
enum { PADDING = 3 };

static float brightest(ml_colour colour)
{
    return ML_MAX(colour[0], ML_MAX(colour[1], colour[2]));
}

/* Decides on all undecided pixels that are joined to `seed`; `region` has room for them. Returns
 * whether they are blank. */
static bool decide(const ml_raster *colour, uint8_t *marks, int seed, int *region)
{
    int count = 0, rim = 0, dark = 0;

    marks[region[count++] = seed] = BLANK;
    for (int i = 0; i < count; i++) {
        const ml_block around = ml_window(colour->width, colour->height, region[i] % colour->width,
                                          region[i] / colour->width, 1);
        for (int k = 0; k < around.width * around.height; k++) {
            const int at =
                (around.top + k / around.width) * colour->width + around.left + k % around.width;
            if (marks[at] == UNDECIDED) marks[region[count++] = at] = BLANK;
            if (marks[at] != PICTURE) continue;
            rim++;
            dark += brightest(colour->pixels[at]) < DARK;
        }
    }
    if (dark < rim - dark) return true;
    for (int i = 0; i < count; i++)
        marks[region[i]] = PICTURE;
    return false;
}

ml_plane ml_find_blanks(const ml_map *depth, const ml_raster *colour)
{
    ml_plane blanks = ml_plane_new(depth->width, depth->height, 8);
    uint8_t *marks = blanks.samples;
    const int area = depth->width * depth->height;
    bool found = false;

    for (int at = 0; at < area; at++)
        if (depth->values[at] == 0 && brightest(colour->pixels[at]) == 0) marks[at] = UNDECIDED;
    int *region = ml_alloc(ml_mask_count(&blanks), sizeof *region);
    for (int at = 0; at < area; at++)
        if (marks[at] == UNDECIDED) found |= decide(colour, marks, at, region);
    free(region);
    if (!found) ml_plane_free(&blanks);
    return blanks;
}

void ml_pad_blanks(const ml_plane *blanks, ml_raster *colour)
{
    ml_gaps gaps = ml_gaps_of_mask(blanks);

    for (const ml_point *p = gaps.points; p < gaps.points + gaps.count; p++) {
        /* The closest first, and of those the ones in line. */
        for (int i = 0; i < 8 * PADDING; i++) {
            const int from = ml_gaps_step(&gaps, *p, ml_compass[i % 4 * 2 + i / 4 % 2], 1 + i / 8);
            if (from == ML_NO_PIXEL || gaps.numbers[from] != ML_NO_PIXEL) continue;
            colour->pixels[ml_index(colour->width, p->x, p->y)] = colour->pixels[from];
            break;
        }
    }
    ml_gaps_free(&gaps);
}
