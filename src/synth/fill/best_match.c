#include "src/synth/fill/best_match.h"

#include "lib/memory.h"

/* Every other pixel of the cell and its margin is compared. */
enum { MARGIN = 9, SIDE = ML_CELL_SIDE + 2 * MARGIN, MOST_PIXELS = (SIDE * SIDE + 1) / 2 };

/* Of one search: matches taken from each neighbour, random places, and steps beside the best. */
enum { BORROWED = 3, GUESSES = 25, REFINEMENTS = 12 };

/* Random places lie within one to four times this many pixels. */
enum { RADIUS = 12 };

/* What a squared difference costs, beside that of the pixels: of the mean colour, the contrast, and
 * the mean nearness. Without the second, flat places would match every texture best. */
#define MEAN_COST 0.3F
#define CONTRAST_COST 0.5F
#define NEARNESS_COST 1.0F

/* Costs grow by this share with each pixel of distance. */
#define DISTANCE_COST 0.003F

typedef struct {
    const ml_best *best;
    ml_block bounds, core;
    ml_colour mean;
    float contrast; /* the standard deviation */
    int count;
    int pixels[MOST_PIXELS];
    float weights[MOST_PIXELS];     /* which add up to 1 */
    ml_colour colours[MOST_PIXELS]; /* less their mean */
} pattern;

ml_block ml_cell_block(const ml_gaps *gaps, const ml_cell *cell, int margin)
{
    const int half = ML_CELL_SIDE / 2;
    return ml_window(gaps->width, gaps->height, cell->corner.x + half, cell->corner.y + half,
                     half + margin);
}

static void gather(const ml_standing *standings, ml_cell *cell, pattern *p)
{
    const ml_best *best = p->best;
    const int middle_x = cell->corner.x + ML_CELL_SIDE / 2,
              middle_y = cell->corner.y + ML_CELL_SIDE / 2;
    const int right = p->bounds.left + p->bounds.width;
    ml_colour sum = { 0 };
    float total = 0, inherited = 0, variance = 0;

    for (int y = p->bounds.top; y < p->bounds.top + p->bounds.height; y++) {
        for (int x = p->bounds.left + (y - p->bounds.top) % 2; x < right; x += 2) {
            const int at = y * best->gaps.width + x, gap = best->gaps.numbers[at];
            const ml_standing own = gap == ML_NO_PIXEL ? (ml_standing){ 1, 0 } : standings[gap];
            const int apart = (x - middle_x) * (x - middle_x) + (y - middle_y) * (y - middle_y);
            const float weight = own.trust / (float)(40 + apart);
            if (best->picture.pixels[at][3] > cell->nearness + ML_CELL_LEEWAY) continue;
            p->pixels[p->count] = at;
            p->weights[p->count++] = weight;
            sum += best->picture.pixels[at] * weight;
            inherited += own.variance * weight;
            total += weight;
        }
    }
    if (!p->count) return;
    p->mean = sum / total;
    for (int i = 0; i < p->count; i++) {
        p->weights[i] /= total;
        p->colours[i] = best->picture.pixels[p->pixels[i]] - p->mean;
        variance += p->weights[i] * ml_colour_dot(p->colours[i], p->colours[i]);
    }
    p->contrast = sqrtf(variance);
    cell->inherited = inherited / total;
}

/* Whether the place lies within the picture, has what the cell lacks, and is new to it. */
static bool is_candidate(const pattern *p, const ml_cell *cell, ml_point offset)
{
    const ml_gaps *gaps = &p->best->gaps;
    const int left = p->bounds.left + offset.x, top = p->bounds.top + offset.y;
    const int step = offset.y * gaps->width + offset.x;

    if (left < 0 || left + p->bounds.width > gaps->width || top < 0 ||
        top + p->bounds.height > gaps->height)
        return false;
    for (int i = 0; i < cell->count; i++)
        if (cell->matches[i].offset.x == offset.x && cell->matches[i].offset.y == offset.y)
            return false;
    for (int y = p->core.top; y < p->core.top + p->core.height; y++) {
        const uint8_t *holes = p->best->holes + ml_index(gaps->width, p->core.left, y);
        for (int x = 0; x < p->core.width; x++)
            if (holes[x] && holes[x + step]) return false;
    }
    return true;
}

static ml_cell_match compare(const pattern *p, ml_point offset)
{
    const int step = offset.y * p->best->gaps.width + offset.x;
    const ml_colour *pixels = p->best->picture.pixels;
    ml_colour mean = { 0 }, squares = { 0 }, products = { 0 };

    for (int i = 0; i < p->count; i++) {
        const ml_colour colour = pixels[p->pixels[i] + step] - p->mean;
        const ml_colour weighted = colour * p->weights[i];
        mean += weighted;
        squares += weighted * colour;
        products += weighted * p->colours[i];
    }
    const float variance = ml_positive(ml_colour_sum(squares - mean * mean));
    const float misfit = variance + p->contrast * p->contrast - 2 * ml_colour_sum(products);
    const float duller = sqrtf(variance) - p->contrast;
    const float cost = 1 + ml_positive(misfit) + MEAN_COST * ml_colour_dot(mean, mean) +
                       CONTRAST_COST * duller * duller + NEARNESS_COST * mean[3] * mean[3];
    const float distance =
        sqrtf((float)offset.x * (float)offset.x + (float)offset.y * (float)offset.y);
    return (ml_cell_match){ offset, cost * (1 + DISTANCE_COST * distance), -mean };
}

static void consider(const pattern *p, ml_cell *cell, ml_point offset)
{
    if (!is_candidate(p, cell, offset)) return;
    const ml_cell_match match = compare(p, offset);
    if (cell->count == ML_CELL_MATCHES && !(match.cost < cell->matches[cell->count - 1].cost))
        return;
    int i = cell->count < ML_CELL_MATCHES ? cell->count++ : cell->count - 1;
    for (; i > 0 && cell->matches[i - 1].cost > match.cost; i--)
        cell->matches[i] = cell->matches[i - 1];
    cell->matches[i] = match;
}

static ml_point scatter(ml_random *random, ml_point centre, int radius)
{
    centre.x += ml_random_below(random, 2 * radius + 1) - radius;
    centre.y += ml_random_below(random, 2 * radius + 1) - radius;
    return centre;
}

void ml_cell_search(const ml_best *best, const ml_standing *standings,
                    const ml_cell *const *neighbours, ml_random random, ml_cell *cell)
{
    pattern p;

    p.best = best;
    p.bounds = ml_cell_block(&best->gaps, cell, MARGIN);
    p.core = ml_cell_block(&best->gaps, cell, 0);
    p.count = 0;
    gather(standings, cell, &p);
    if (!p.count) return;
    for (; *neighbours; neighbours++) {
        for (int i = 0; i < ML_MIN((*neighbours)->count, BORROWED); i++) {
            const ml_point offset = (*neighbours)->matches[i].offset;
            consider(&p, cell, offset);
            /* Deep in a hole, one period of a pattern no longer leads out of it. */
            if (i == 0) consider(&p, cell, (ml_point){ 2 * offset.x, 2 * offset.y });
        }
    }
    for (int i = 0; i < GUESSES; i++) {
        ml_point offset =
            scatter(&random, (ml_point){ 0, 0 }, RADIUS * (1 + i % 4) + ML_CELL_SIDE * cell->ring);
        /* Patterns mostly repeat along a row or a column. */
        if (i % 5 == 0) offset.x = 0;
        if (i % 5 == 1) offset.y = 0;
        consider(&p, cell, offset);
    }
    for (int i = 0; i < REFINEMENTS && cell->count; i++)
        consider(&p, cell,
                 scatter(&random, cell->matches[i % ML_MIN(cell->count, 3)].offset,
                         i < REFINEMENTS / 2 ? 3 : 1));
}
