/* Each end of a line through a hole pixel votes for a colour. It counts more if it is near, if the
 * picture runs along the line there, and if the other end agrees. */
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/fill/best.h"

enum { DIRECTIONS = 16 };

/* In steps: how far a line looks for background beyond its hole, how far it follows that to see
 * whether it is steady, and how sparsely it goes on for the colour of the wider region. */
enum { LONGEST_WALK = 80, PROBE = 8, WIDE_SAMPLES = 4, WIDE_SPACING = 32 };

#define PROBE_DECAY 0.6F

enum { AROUND = 4, WINDOW = 2 * AROUND + 1 };

/* In pixels of shift: how much nearer than the hole its background may be, and more for each step.
 */
#define LEEWAY 0.3F
#define LEEWAY_A_STEP 0.035F

/* Squared levels below which a gradient, or the variance along a line, means nothing. */
#define FLAT_GRADIENT 1.0F
#define FLAT_VARIANCE 20.0F

/* Scenes are full of level and upright edges. */
#define AXIS_WEIGHT 2.25F

/* Of a vote for a surface that the source would have shown at that pixel. */
#define DISPROVED_WEIGHT 0.015F

/* Distances at which a pixel's colour has half given way to that along the line, and to that of the
 * region, where the picture has no direction. */
#define NEAR_FADE 6.0F
#define FAR_FADE 100.0F

/* Digital lines of one slope: each pixel lies on exactly one. */
typedef struct {
    bool steep;
    int length, breadth; /* of the picture, along and across the main axis */
    int along, across;   /* steps of a pixel's index */
    int *rise;           /* for each place along the main axis */
    float stride;        /* pixels a step */
    float dx, dy, weight;
    bool minor; /* left out where little care is needed */
} family;

typedef struct {
    const family *family;
    int offset;
} line;

/* A window of one surface: its mean, variance and structure tensor. */
typedef struct {
    ml_colour mean;
    float variance, xx, xy, yy;
} surroundings;

typedef struct {
    ml_colour colour, along, wide; /* the first has the nearness */
    int place;
    float weight; /* 0 if the line finds no background */
    float reach;  /* how much farther than usual its colour holds */
    float variance;
} line_end;

typedef struct {
    ml_colour sum; /* with the weight */
    float squares;
} ballot;

typedef struct {
    const ml_best *best;
    int *slots[2]; /* for shown and for hidden pixels: place in `known` plus 1 */
    surroundings *known;
    size_t count, capacity;
    ballot *ballots;
    ml_colour *rays; /* for each gap, where the source sees its point at infinity */
} tracing;

static inline int pixel_on(line l, int place)
{
    if (place < 0 || place >= l.family->length) return ML_NO_PIXEL;
    const int across = l.offset + l.family->rise[place];
    if (across < 0 || across >= l.family->breadth) return ML_NO_PIXEL;
    return place * l.family->along + across * l.family->across;
}

static inline bool read_hidden(const ml_best *best, int at, ml_colour *colour)
{
    if (!best->layers || best->layers->hidden.pixels[at][3] == 0) return false;
    const ml_colour found = best->layers->hidden.pixels[at];
    *colour = ml_colour_with(found, best->parallax / found[3]);
    return true;
}

/* The colour that the surface of that nearness has at a pixel, if it is known. */
static inline bool read_surface(const ml_best *best, int at, float nearness, float tolerance,
                                ml_colour *colour)
{
    if (best->holes[at]) return false;
    ml_colour found = best->picture.pixels[at];
    if (found[3] > nearness + tolerance && !read_hidden(best, at, &found)) return false;
    *colour = found;
    return fabsf(found[3] - nearness) <= tolerance;
}

static surroundings survey(const ml_best *best, int at, float nearness)
{
    const int width = best->gaps.width, x = at % width, y = at / width;
    const ml_block block = ml_window(width, best->gaps.height, x, y, AROUND);
    ml_colour window[WINDOW][WINDOW], sum = { 0 }, squares = { 0 }, xx = { 0 }, xy = { 0 },
                                      yy = { 0 };
    bool valid[WINDOW][WINDOW];
    float total = 0, gradients = 1e-3F;

    for (int j = 0; j < block.height; j++) {
        for (int i = 0; i < block.width; i++) {
            const int column = block.left + i, row = block.top + j;
            valid[j][i] =
                read_surface(best, row * width + column, nearness, ML_OTHER_SURFACE, &window[j][i]);
            if (!valid[j][i]) continue;
            const float weight =
                1 / (float)(20 + (column - x) * (column - x) + (row - y) * (row - y));
            sum += window[j][i] * weight;
            squares += window[j][i] * window[j][i] * weight;
            total += weight;
            if (!i || !j || !valid[j - 1][i] || !valid[j][i - 1] || !valid[j - 1][i - 1]) continue;
            const ml_colour falling = window[j][i] - window[j - 1][i - 1];
            const ml_colour rising = window[j - 1][i] - window[j][i - 1];
            const ml_colour across = (falling + rising) / 2, down = (falling - rising) / 2;
            xx += across * across * weight;
            xy += across * down * weight;
            yy += down * down * weight;
            gradients += weight;
        }
    }
    if (total == 0) return (surroundings){ .mean = best->picture.pixels[at] };
    const ml_colour mean = sum / total;
    return (surroundings){ mean, ml_positive(ml_colour_sum(squares / total - mean * mean)),
                           ml_colour_sum(xx) / gradients, ml_colour_sum(xy) / gradients,
                           ml_colour_sum(yy) / gradients };
}

static surroundings surroundings_of(tracing *job, int at, bool hidden, float nearness)
{
    int *slot = &job->slots[hidden][at];

    if (!*slot) {
        job->known = ml_grow(job->known, &job->capacity, job->count + 1, sizeof *job->known);
        job->known[job->count++] = survey(job->best, at, nearness);
        *slot = (int)job->count;
    }
    return job->known[*slot - 1];
}

/* Follows the line on into the background, to weigh its end. */
static void judge_end(const ml_best *best, line l, int way, const surroundings *around,
                      line_end *end)
{
    const float nearness = end->colour[3], dx = l.family->dx, dy = l.family->dy;
    ml_colour sum = end->colour, squares = sum * sum, wide = around->mean, next;
    float total = 1, weight = 1, wide_count = 1;
    int at;

    for (int i = 1; i < PROBE && (at = pixel_on(l, end->place + way * i)) != ML_NO_PIXEL; i++) {
        weight *= PROBE_DECAY;
        if (!read_surface(best, at, nearness, ML_OTHER_SURFACE + 0.1F * (float)i, &next)) continue;
        sum += next * weight;
        squares += next * next * weight;
        total += weight;
    }
    for (int i = WIDE_SPACING; i <= WIDE_SAMPLES * WIDE_SPACING; i += WIDE_SPACING) {
        if ((at = pixel_on(l, end->place + way * i)) == ML_NO_PIXEL) break;
        if (read_surface(best, at, nearness, 0.3F * (float)i, &next)) wide += next, wide_count++;
    }
    end->along = sum / total;
    end->wide = wide / wide_count;
    end->variance = around->variance;

    /* A short probe proves little, so some of the window's variance is counted in. */
    const float prior = 0.22F;
    const float wander =
        (ml_positive(ml_colour_sum(squares - sum * end->along)) + prior * around->variance) /
        (total - 1 + prior);
    const float slope = around->xx * dx * dx + 2 * around->xy * dx * dy + around->yy * dy * dy;
    const float steady = (around->variance + FLAT_VARIANCE) / (wander + FLAT_VARIANCE);
    end->reach =
        ((around->xx + around->yy) / 2 + FLAT_GRADIENT) / (ml_positive(slope) + FLAT_GRADIENT);
    end->weight = l.family->weight * end->reach * powf(steady, 0.7F) * sqrtf(total);
}

/* Walks from a hole, past other holes and nearer things, to its background. */
static line_end find_end(tracing *job, line l, int from, int way)
{
    const ml_best *best = job->best;
    const float nearness = best->picture.pixels[pixel_on(l, from)][3];
    line_end end = { 0 };

    for (int steps = 1; steps <= LONGEST_WALK; steps++) {
        const int at = pixel_on(l, end.place = from + way * steps);
        const float limit = nearness + LEEWAY + LEEWAY_A_STEP * (float)steps;
        if (at == ML_NO_PIXEL) break;
        if (best->holes[at]) continue;
        end.colour = best->picture.pixels[at];
        const bool hidden = end.colour[3] > limit;
        if (hidden && !(read_hidden(best, at, &end.colour) && end.colour[3] <= limit)) continue;
        const surroundings around = surroundings_of(job, at, hidden, end.colour[3]);
        judge_end(best, l, way, &around, &end);
        break;
    }
    return end;
}

/* A hole can only hold what the source hides, or has no room for. */
static inline bool source_would_show(const ml_layers *layers, ml_colour homogeneous, float nearness)
{
    const ml_map *depth = &layers->source_depth;
    const float scale = 1 / homogeneous[2];
    const float x = homogeneous[0] * scale + 0.5F, y = homogeneous[1] * scale + 0.5F;

    if (!(scale > 0 && x > 0 && x < (float)depth->width && y > 0 && y < (float)depth->height))
        return false;
    return layers->move.parallax < (nearness * scale + ML_DEPTH_EDGE) *
                                       depth->values[ml_index(depth->width, (int)x, (int)y)];
}

static void cast_votes(tracing *job, line l, int first, int last, const line_end *end)
{
    const ml_best *best = job->best;
    const float nearness = end->colour[3];
    const float near_fade = NEAR_FADE * end->reach, far_fade = FAR_FADE * sqrtf(end->reach);
    ml_colour shift = { 0 };

    if (best->layers) {
        const ml_vector offset =
            ml_scale(best->layers->move.back.offset, nearness / best->parallax);
        shift = (ml_colour){ (float)offset.x, (float)offset.y, (float)offset.z };
    }
    for (int place = first; place <= last; place++) {
        const int at = pixel_on(l, place), gap = best->gaps.numbers[at];
        const float distance = l.family->stride * (float)abs(place - end->place);
        const float astray = (nearness - best->picture.pixels[at][3]) / (10 + 0.1F * distance);
        /* It falls with distance, faster where the colour fades, and with the step in depth. */
        float weight = end->weight / ((distance + 1) * (1 + 0.15F * distance / near_fade) *
                                      (1 + astray * astray));
        if (best->layers && source_would_show(best->layers, job->rays[gap] + shift, nearness))
            weight *= DISPROVED_WEIGHT;
        const float faded = distance / (distance + near_fade);
        ml_colour colour = end->colour + (end->along - end->colour) * faded;
        colour += (end->wide - colour) * (distance / (distance + far_fade));
        job->ballots[gap].sum += ml_colour_with(colour, 1) * weight;
        job->ballots[gap].squares +=
            weight * (ml_colour_dot(colour, colour) + end->variance * distance / (distance + 2));
    }
}

static void fill_run(tracing *job, line l, int first, int last)
{
    line_end ends[2] = { find_end(job, l, first, -1), find_end(job, l, last, 1) };

    if (ends[0].weight > 0 && ends[1].weight > 0) {
        /* Ends of one colour count up to five times. */
        const float apart = ml_colour_distance2(ends[0].along, ends[1].along);
        const float usual = 50 + 0.3F * (ends[0].variance + ends[1].variance);
        const float agreement = 1 + 4 * usual / (usual + apart);
        for (int e = 0; e < 2; e++) {
            ends[e].weight *= agreement;
            ends[e].reach *= sqrtf(agreement);
        }
    }
    for (int e = 0; e < 2; e++)
        if (ends[e].weight > 0) cast_votes(job, l, first, last, &ends[e]);
}

/* Whether a run of holes goes on to the next pixel; it ends where another surface is expected. */
static inline bool joins(const ml_best *best, int at, int next)
{
    return next != ML_NO_PIXEL && best->holes[next] &&
           fabsf(best->picture.pixels[at][3] - best->picture.pixels[next][3]) <= ML_OTHER_SURFACE;
}

static bool deserves_care(const ml_best *best, line l, int first, int last)
{
    for (int place = first; place <= last; place++)
        if (best->care[best->gaps.numbers[pixel_on(l, place)]] > 0.5F) return true;
    return false;
}

static void trace(tracing *job, const family *lines)
{
    const ml_best *best = job->best;

    for (int gap = 0; gap < best->gaps.count; gap++) {
        const ml_point point = best->gaps.points[gap];
        const int first = lines->steep ? point.y : point.x;
        const line l = { lines, (lines->steep ? point.x : point.y) - lines->rise[first] };
        int at = point.y * best->gaps.width + point.x, last = first;
        if (joins(best, at, pixel_on(l, first - 1))) continue;
        while (joins(best, at, pixel_on(l, last + 1)))
            at = pixel_on(l, ++last);
        if (!lines->minor || deserves_care(best, l, first, last)) fill_run(job, l, first, last);
    }
}

static family family_of(int direction, int width, int height)
{
    const double dx = cos(M_PI * direction / DIRECTIONS), dy = sin(M_PI * direction / DIRECTIONS);
    const bool steep = fabs(dy) > fabs(dx);
    const double slope = steep ? dx / dy : dy / dx;
    family lines = { .steep = steep,
                     .length = steep ? height : width,
                     .breadth = steep ? width : height,
                     .along = steep ? width : 1,
                     .across = steep ? 1 : width,
                     .stride = (float)hypot(1, slope),
                     .dx = (float)dx,
                     .dy = (float)dy,
                     .minor = direction % (DIRECTIONS / 4) != 0,
                     .weight = direction % (DIRECTIONS / 2) ? 1 : AXIS_WEIGHT };

    lines.rise = ml_alloc((size_t)lines.length, sizeof *lines.rise);
    for (int place = 0; place < lines.length; place++)
        lines.rise[place] = (int)lround(place * slope);
    return lines;
}

/* Pixels without a vote copy a neighbour: one sweep down and one back reach them all. */
static void copy_neighbours(ml_best *best, ballot *ballots)
{
    const ml_gaps *gaps = &best->gaps;

    for (int way = 1; way >= -1; way -= 2) {
        for (int i = 0; i < gaps->count; i++) {
            const int gap = way > 0 ? i : gaps->count - 1 - i;
            for (int d = 0; d < 2 && ballots[gap].sum[3] == 0; d++) {
                const int from = ml_gaps_step(gaps, gaps->points[gap], ml_compass[d ? 2 : 0], -way);
                if (from == ML_NO_PIXEL) continue;
                if (best->holes[from] && ballots[gaps->numbers[from]].sum[3] == 0) continue;
                ml_colour *own = ml_best_gap(best, gap);
                *own = ml_colour_with(best->picture.pixels[from], (*own)[3]);
                ballots[gap].sum[3] = 1;
            }
        }
    }
}

void ml_best_follow_lines(ml_best *best)
{
    const ml_gaps *gaps = &best->gaps;
    const size_t area = ml_area(gaps->width, gaps->height);
    tracing job = { .best = best,
                    .slots = { ml_alloc(area, sizeof(int)), ml_alloc(area, sizeof(int)) },
                    .ballots = ml_alloc((size_t)gaps->count, sizeof(ballot)),
                    .rays = ml_alloc((size_t)gaps->count, sizeof(ml_colour)) };

    for (int gap = 0; gap < gaps->count && best->layers; gap++) {
        const ml_vector pixel = { gaps->points[gap].x, gaps->points[gap].y, 1 };
        const ml_vector ray = ml_apply(&best->layers->move.back.matrix, pixel);
        job.rays[gap] = (ml_colour){ (float)ray.x, (float)ray.y, (float)ray.z };
    }
    for (int direction = 0; direction < DIRECTIONS; direction++) {
        const family lines = family_of(direction, gaps->width, gaps->height);
        trace(&job, &lines);
        free(lines.rise);
    }
    for (int gap = 0; gap < gaps->count; gap++) {
        const ballot *votes = &job.ballots[gap];
        ml_colour *own = ml_best_gap(best, gap);
        if (votes->sum[3] == 0) continue;
        *own = ml_colour_with(votes->sum / votes->sum[3], (*own)[3]);
        best->doubt[gap] = ml_positive(votes->squares / votes->sum[3] - ml_colour_dot(*own, *own));
    }
    copy_neighbours(best, job.ballots);
    free(job.slots[0]);
    free(job.slots[1]);
    free(job.known);
    free(job.ballots);
    free(job.rays);
}
