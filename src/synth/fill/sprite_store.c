#include "src/synth/fill/sprite_store.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/synth/fill/pixels.h"
#include "src/synth/fill/window.h"

/* Slow change shows against the frame so many before. */
enum { FRAMES_BEFORE = 4, LEVELS = 256 };

typedef enum { EMPTY, MADE_UP, SEEN } origin;

/* It keeps its exact place as the camera moves, so that it is never resampled. */
typedef struct {
    ml_colour colour; /* with its shift as the fourth number */
    ml_place place;
    int since; /* the frame that it is from */
    origin origin;
} point;

typedef struct {
    point *points, *spare; /* by pixel */
} sprite;

void ml_sprite_forget(void *memory)
{
    sprite *s = memory;

    free(s->points);
    free(s->spare);
    free(s);
}

static bool lies_behind(const point *p, float shift)
{
    return p->origin != EMPTY && p->colour[3] < shift - ML_SHIFT_EDGE;
}

/* Of two points on one pixel: what was seen, and else the farther. */
static void move_with_camera(sprite *s, const ml_fill_window *window, size_t area)
{
    const ml_motion *motion = &window->frames[window->current].motion;
    point *moved =
        s->spare ? memset(s->spare, 0, area * sizeof *moved) : ml_alloc(area, sizeof *moved);

    for (const point *p = s->points; p < s->points + area; p++) {
        size_t at;
        if (p->origin == EMPTY) continue;
        const ml_place place = ml_motion_forward(motion, p->place, p->colour[3]);
        if (!ml_window_pixel(window, place, &at)) continue;
        const float behind = moved[at].colour[3] - p->colour[3];
        if (moved[at].origin != EMPTY &&
            (behind < -ML_SHIFT_EDGE || (behind <= ML_SHIFT_EDGE && p->origin <= moved[at].origin)))
            continue;
        moved[at] = *p;
        moved[at].place = place;
    }
    s->spare = s->points;
    s->points = moved;
}

void ml_two_means(const int *histogram, float *far, float *near)
{
    int lowest = 0, highest = LEVELS - 1;

    while (!histogram[lowest])
        lowest++;
    while (!histogram[highest])
        highest--;
    *far = (float)lowest;
    *near = (float)highest;
    for (int split = -1, round = 0; lowest < highest && round < LEVELS; round++) {
        double sums[2] = { 0 }, counts[2] = { 0 };
        if (split == (int)((*far + *near) / 2)) break;
        split = (int)((*far + *near) / 2);
        for (int level = lowest; level <= highest; level++) {
            sums[level > split] += (double)level * histogram[level];
            counts[level > split] += histogram[level];
        }
        *far = (float)(sums[0] / counts[0]);
        *near = (float)(sums[1] / counts[1]);
    }
}

/* The shift at the centre of the farther of two clusters. */
static float background_shift(const ml_fill_job *job, float parallax)
{
    enum { STRIDE = 7 };
    const ml_depth_span span = ml_depth_span_of(job->depth);
    const float step = (span.near - span.far) / (LEVELS - 1);
    int histogram[LEVELS] = { 0 };
    float far, near;

    for (size_t at = 0; at < ml_area(job->depth->width, job->depth->height); at += STRIDE) {
        const float level = step > 0 ? (1 / job->depth->values[at] - span.far) / step : 0;
        histogram[(int)ML_CLAMP(level, 0, LEVELS - 1)]++;
    }
    ml_two_means(histogram, &far, &near);
    return parallax * (span.far + far * step);
}

/* A hidden point follows the light on the background around it, and goes if that has changed. */
static void keep_current(point *p, const ml_changes *changes, int x, int y)
{
    const ml_fill_window *window = changes->window;
    const ml_change *lately = ml_change_at(changes, window->current - 1, x, y, p->colour[3]);

    p->colour += lately->offset;
    if (ml_has_changed(lately) || (p->since <= window->frames->number &&
                                   ml_has_changed(ml_change_at(changes, 0, x, y, p->colour[3]))))
        p->origin = EMPTY;
}

static void update(sprite *s, const ml_fill_job *job, const ml_changes *changes)
{
    const ml_fill_window *window = job->window;
    const ml_fill_frame *now = &window->frames[window->current];
    const float background = background_shift(job, window->move.parallax);

    for (int y = 0, at = 0; y < job->holes->height; y++) {
        for (int x = 0; x < job->holes->width; x++, at++) {
            point *p = &s->points[at];
            const float shift = ml_window_shift(window, window->current, (size_t)at);
            if (now->clear[at] && (shift <= background || !lies_behind(p, shift)))
                *p = (point){ ml_colour_get(job->picture, (size_t)at) +
                                  (ml_colour){ 0, 0, 0, shift },
                              { (float)x, (float)y },
                              now->number,
                              SEEN };
            else if (p->origin != EMPTY)
                keep_current(p, changes, x, y);
        }
    }
}

/* Fills what it can, and marks the other holes in `rest`. */
static void recall(sprite *s, const ml_fill_job *job, const ml_changes *changes, bool renew,
                   uint8_t *rest)
{
    const ml_fill_window *window = job->window;
    const uint8_t *holes = job->holes->samples;

    for (int y = 0, at = 0; y < job->holes->height; y++) {
        for (int x = 0; x < job->holes->width; x++, at++) {
            ml_colour found;
            if (!holes[at]) continue;
            point *kept = &s->points[at], p = *kept;
            if (!ml_window_admits(window, x, y, p.colour[3])) p.origin = EMPTY;
            if (p.origin != SEEN && ml_window_reveals(changes, x, y, &found)) {
                p = (point){
                    found, { (float)x, (float)y }, window->frames[window->current].number, SEEN
                };
                if (!lies_behind(kept, found[3])) *kept = p;
            }
            if (p.origin == EMPTY || (renew && p.origin == MADE_UP))
                rest[at] = 1;
            else
                ml_colour_set(job->picture, (size_t)at, p.colour);
        }
    }
}

static void remember(sprite *s, const ml_fill_job *job, float renewal, const uint8_t *made_up)
{
    const ml_fill_window *window = job->window;

    for (int y = 0, at = 0; y < job->holes->height; y++) {
        for (int x = 0; x < job->holes->width; x++, at++) {
            if (!made_up[at]) continue;
            if (s->points[at].origin == MADE_UP &&
                ml_window_admits(window, x, y, s->points[at].colour[3])) {
                ml_colour *kept = &s->points[at].colour;
                *kept +=
                    ml_colour_with(ml_colour_get(job->picture, (size_t)at) - *kept, 0) * renewal;
                ml_colour_set(job->picture, (size_t)at, *kept);
                continue;
            }
            const ml_colour shift = { 0, 0, 0,
                                      ml_window_shift(window, window->current, (size_t)at) };
            if (lies_behind(&s->points[at], shift[3])) continue;
            s->points[at] = (point){ ml_colour_get(job->picture, (size_t)at) + shift,
                                     { (float)x, (float)y },
                                     window->frames[window->current].number,
                                     MADE_UP };
        }
    }
}

void ml_sprite_fill(void (*synthesize)(const void *params, const ml_fill_job *job),
                    const void *params, float renewal, const ml_fill_job *job)
{
    const ml_fill_window *window = job->window;
    const size_t area = ml_area(job->holes->width, job->holes->height);

    if (!window || window->count == 1) {
        synthesize(params, job);
        return;
    }
    sprite *s = *window->memory;
    ml_changes changes = ml_changes_new(window);
    ml_plane rest = ml_plane_new(job->holes->width, job->holes->height, 8);
    ml_fill_job remainder = *job;

    if (!s) {
        s = *window->memory = ml_alloc(1, sizeof *s);
        s->points = ml_alloc(area, sizeof *s->points);
    } else if (window->frames[window->current].motion.moves) {
        move_with_camera(s, window, area);
    }
    update(s, job, &changes);
    recall(s, job, &changes, renewal > 0, rest.samples);
    remainder.holes = &rest;
    if (ml_mask_count(&rest) > 0) synthesize(params, &remainder);
    remember(s, job, renewal, rest.samples);
    ml_plane_free(&rest);
    ml_changes_free(&changes);
}

ml_fill_reach ml_sprite_reach(int frames_ahead)
{
    return (ml_fill_reach){ .before = FRAMES_BEFORE, .after = frames_ahead };
}
