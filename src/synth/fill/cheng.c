/* Cheng et al. 2011, as Jäkel 2012 corrects it: each patch is a weighted mean of its best matches
 * in neighbouring frames of the source view and in the previous result. A second pass evens the
 * results out over time. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/synth/fill/front.h"
#include "src/synth/fill/window.h"
#include "src/synth/warp/depth.h"

enum { MOST_NEIGHBOURS = 6, MOST_SPACING = 16, MOST_REFERENCES = 2 * MOST_NEIGHBOURS + 2 };
enum { RING = 2 * MOST_NEIGHBOURS * (MOST_SPACING + 1) };

typedef struct {
    int patch, window, neighbours, spacing;
    double depth_weight, hole_weight, deviation;
} cheng_params;

/* The rings are indexed by frame number, and hold only frames of the window. */
typedef struct {
    ml_depth_span span;
    ml_canvas sources[RING], passes[RING];
    int oldest, next_pass;
} history;

typedef struct {
    const ml_canvas *canvas;
    const ml_picture *source; /* NULL if the canvas has the colours */
    int frame;
} reference;

typedef struct {
    const ml_fill_window *window; /* NULL for a picture, which is its own reference */
    int frame, count;
    reference references[MOST_REFERENCES];
} first_pass;

static ml_patch_style style_of(const cheng_params *params)
{
    return (ml_patch_style){ .side = params->patch, .depth_gain = (float)params->depth_weight };
}

static float priority(const ml_front *front, int x, int y)
{
    const float nearness = front->canvas->pixels[ml_index(front->canvas->width, x, y)][ML_NEARNESS];

    return ml_front_background_side(front, x, y) * sqrtf(ml_front_gradient_sum(front, x, y)) /
           (nearness + 1);
}

/* Where the background at (x, y) should be in a reference. */
static ml_place expected_place(const first_pass *pass, const reference *r, int x, int y)
{
    const ml_fill_window *window = pass->window;
    ml_place place = { (float)x, (float)y };

    if (!window) return place;
    const size_t at = ml_index(r->canvas->width, x, y);
    place = ml_window_follow(window, pass->frame, r->frame, place,
                             ml_window_shift(window, pass->frame, at));
    if (!r->source) return place;
    const ml_vector seen = ml_reproject(&window->move.back, place.x, place.y,
                                        window->frames[pass->frame].warped.view.depth.values[at]);
    return seen.z > 0 ? (ml_place){ (float)seen.x, (float)seen.y } : place;
}

typedef struct {
    size_t patch;
    float weight, trust;
} find;

static find search_in(const ml_front *front, const reference *r, int x, int y, int pixels)
{
    /* A match where the motion leads is the hidden thing itself. */
    const float trust_in_sight = 100, close = 1.5F;
    const cheng_params *params = front->params;
    const ml_canvas *canvas = front->canvas;
    const ml_place place = expected_place(front->context, r, x, y);
    const int column = (int)fminf(fmaxf(place.x + 0.5F, 0), (float)canvas->width - 1);
    const int row = (int)fminf(fmaxf(place.y + 0.5F, 0), (float)canvas->height - 1);
    const ml_match match =
        *ml_search(r->canvas, &front->query, column, row, params->window, 1).best;
    const size_t found =
        match.patch + ml_index(canvas->width, x, y) - ml_canvas_patch_at(canvas, x, y);
    const size_t found_x = found % (size_t)canvas->width, found_y = found / (size_t)canvas->width;
    const bool expected =
        fabsf((float)found_x - place.x) < close && fabsf((float)found_y - place.y) < close;
    const float cost = match.cost / ((float)pixels * (float)params->deviation);

    return (find){ match.patch, 2 / (cost * cost + 2), expected && r->source ? trust_in_sight : 1 };
}

static ml_colour colour_in(const reference *r, size_t at)
{
    const float gain = r->canvas->style.depth_gain * ML_CELL_STEPS;
    const float steps = r->canvas->cells[ML_DEPTH_LAYER * r->canvas->area + at].second;

    return r->source ? ml_colour_get(r->source, at) + (ml_colour){ 0, 0, 0, steps / gain }
                     : r->canvas->pixels[at];
}

static void fill_patch(ml_front *front, int x, int y)
{
    const float poor = 0.25F; /* of the best weight */
    const cheng_params *params = front->params;
    const first_pass *pass = front->context;
    ml_canvas *canvas = front->canvas;
    const size_t patch = ml_canvas_patch_at(canvas, x, y);
    find finds[MOST_REFERENCES];
    float best = 0;

    front->query.absolute = true;
    const int pixels = ml_query_add_background(&front->query, canvas, patch);
    ml_query_add_patch(&front->query, canvas, patch, true, ML_DEPTH_ALONE,
                       (float)(params->hole_weight / params->depth_weight));
    for (int k = 0; k < pass->count; k++) {
        finds[k] = search_in(front, &pass->references[k], x, y, ML_MAX(pixels, canvas->style.side));
        best = fmaxf(best, finds[k].weight);
    }
    ML_EACH_STEP (step, canvas) {
        ml_colour sum = { 0 };
        if (!canvas->unknown[patch + step]) continue;
        for (int k = 0; k < pass->count; k++)
            if (finds[k].weight >= poor * best)
                sum += ml_canvas_vote(canvas, patch + step,
                                      colour_in(&pass->references[k], finds[k].patch + step),
                                      finds[k].weight * finds[k].trust);
        ml_canvas_paint(canvas, patch + step, sum / sum[3]);
    }
}

/* Its depth as the target sees it, with the foreground widened over its fringe. */
static ml_map depth_of_source(const ml_view *source, const ml_move *move)
{
    const int width = source->depth.width, height = source->depth.height;
    ml_map depth = ml_depth_copy(&source->depth);

    ml_depth_fill_behind(&depth, &move->back);
    const ml_map seen = ml_map_new(width, height);
    for (int y = 0; y < height; y++) {
        const float *row = depth.values + ml_index(width, 0, y);
        const float *above = y > 0 ? row - width : row, *below = y + 1 < height ? row + width : row;
        for (int x = 0; x < width; x++) {
            const float beside = ML_MIN(row[ML_MAX(x - 1, 0)], row[ML_MIN(x + 1, width - 1)]);
            const float z = ML_MIN(ML_MIN(above[x], below[x]), ML_MIN(beside, row[x]));
            seen.values[ml_index(width, x, y)] = (float)ml_reproject(&move->forward, x, y, z).z;
        }
    }
    ml_map_free(&depth);
    return seen;
}

static reference source_reference(history *h, const ml_fill_window *window, int frame,
                                  const cheng_params *params)
{
    const ml_view *source = &window->frames[frame].source;
    ml_canvas *canvas = &h->sources[window->frames[frame].number % RING];

    if (!canvas->cells) {
        ml_map depth = depth_of_source(source, &window->move);
        *canvas =
            ml_canvas_new(depth.width, depth.height,
                          ml_pixels_read(&source->colour, &depth, h->span), NULL, style_of(params));
        memset(canvas->ranks, 0, canvas->area);
        free(canvas->pixels);
        canvas->pixels = NULL;
        ml_map_free(&depth);
    }
    return (reference){ canvas, &source->colour, frame };
}

static void run_first_pass(history *h, const ml_fill_job *job, int frame,
                           const cheng_params *params)
{
    const ml_fill_window *window = job->window;
    const ml_warped *warped = &window->frames[frame].warped;
    const int number = window->frames[frame].number;
    ml_canvas *canvas = &h->passes[number % RING],
              *previous = &h->passes[(number + RING - 1) % RING];
    first_pass pass = { .window = window, .frame = frame };

    for (int k = -params->neighbours; k <= params->neighbours; k++) {
        const int other = ML_CLAMP(frame + k * params->spacing, 0, window->count - 1);
        if (pass.count == 0 || pass.references[pass.count - 1].frame != other)
            pass.references[pass.count++] = source_reference(h, window, other, params);
    }
    if (previous->cells) pass.references[pass.count++] = (reference){ previous, NULL, frame - 1 };
    *canvas = ml_canvas_new(warped->holes.width, warped->holes.height,
                            ml_pixels_read(&warped->view.colour, &warped->view.depth, h->span),
                            warped->holes.samples, style_of(params));
    ml_front_run(&(ml_front){ canvas, params, &pass, .priority = priority, .fill = fill_patch },
                 job);
    memset(canvas->ranks, 0, canvas->area);
    free(previous->cells);
    previous->cells = NULL;
}

/* The mean of the first passes of nearby frames, wherever they have unchanged background. */
static ml_colour refined(const history *h, const ml_changes *changes, int reach, int x, int y)
{
    const ml_fill_window *window = changes->window;
    const int current = window->current;
    const ml_canvas *own = &h->passes[window->frames[current].number % RING];
    const size_t at = ml_index(own->width, x, y);
    const float shift = ml_window_shift(window, current, at);
    ml_colour sum = ml_canvas_vote(own, at, own->pixels[at], 1);

    for (int frame = ML_MAX(current - reach, 0);
         frame <= ML_MIN(current + reach, window->count - 1); frame++) {
        const ml_colour *pixels = h->passes[window->frames[frame].number % RING].pixels;
        size_t there;
        if (frame == current || !pixels || !ml_window_background(changes, frame, x, y, &there))
            continue;
        const ml_change *change = ml_change_at(changes, frame, x, y, shift);
        sum += ml_canvas_vote(own, at, pixels[there] + change->offset,
                              2 / (change->misfit * change->misfit + 2));
    }
    return sum / sum[3];
}

static void forget(void *memory)
{
    history *h = memory;

    for (int i = 0; i < RING; i++) {
        ml_canvas_free(&h->sources[i]);
        ml_canvas_free(&h->passes[i]);
    }
    free(h);
}

/* One scale of nearness serves a whole shot, with room for things to come nearer. */
static history *recall(const ml_fill_job *job, const cheng_params *params)
{
    const ml_fill_window *window = job->window;
    const int number = window->frames[window->current].number;
    history *h = *window->memory;

    if (!h) {
        const ml_depth_span span = ml_depth_span_of(job->depth);
        h = *window->memory = ml_alloc(1, sizeof *h);
        h->span = (ml_depth_span){ span.far / 2, span.near * 1.25F };
        h->oldest = window->frames->number;
        h->next_pass = number;
    }
    for (; h->oldest < window->frames->number; h->oldest++)
        ml_canvas_free(&h->sources[h->oldest % RING]);
    ml_canvas_free(&h->passes[(number + RING - params->neighbours - 2) % RING]);
    return h;
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const cheng_params *params = settings;
    const ml_fill_window *window = job->window;
    const int width = job->holes->width, height = job->holes->height;

    if (!window || ML_MIN(width, height) < params->patch) {
        ml_canvas canvas;
        first_pass pass = { .count = 1, .references = { { .canvas = &canvas } } };
        if (!ml_canvas_open(&canvas, job, style_of(params))) return;
        ml_front_run(
            &(ml_front){ &canvas, params, &pass, .priority = priority, .fill = fill_patch }, job);
        ml_canvas_close(&canvas, job);
        return;
    }
    history *h = recall(job, params);
    const int first = window->frames->number;
    const int last = first + ML_MIN(window->current + params->neighbours, window->count - 1);
    ml_changes changes = ml_changes_new(window);

    for (; h->next_pass <= last; h->next_pass++)
        run_first_pass(h, job, h->next_pass - first, params);
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            if (ml_plane_get(job->holes, ml_index(width, x, y)))
                ml_colour_set(job->picture, ml_index(width, x, y),
                              refined(h, &changes, params->neighbours, x, y));
    ml_changes_free(&changes);
}

static ml_fill_reach reach(const void *settings)
{
    const cheng_params *params = settings;
    const int frames = params->neighbours * params->spacing;

    return (ml_fill_reach){ ML_MAX(frames, 1), frames + params->neighbours, .sources = true };
}

static const ml_setting settings[] = {
    ML_PATCH_SETTING(cheng_params, "9"),
    ML_WINDOW_SETTING(cheng_params, "15"),
    ML_NUMBER_SETTING(cheng_params, neighbours, WHOLE, "2", 0, MOST_NEIGHBOURS,
                      "frames that are searched on each side"),
    ML_NUMBER_SETTING(cheng_params, spacing, WHOLE, "4", 1, MOST_SPACING,
                      "frames from one of those to the next"),
    ML_NUMBER_SETTING(cheng_params, depth_weight, REAL, "1", 0.25, 10,
                      "of depth against colour in a match"),
    ML_NUMBER_SETTING(cheng_params, hole_weight, REAL, "1", 0, 100, "of the depth in the hole"),
    ML_NUMBER_SETTING(cheng_params, deviation, REAL, "12", 0.1, 1000,
                      "the expected cost of a pixel in a good match"),
    { 0 },
};

const ml_filler ml_filler_cheng = {
    .config = { "cheng", settings, sizeof(cheng_params) },
    .summary = "patches from neighbouring frames and the last result (Cheng et al. 2011)",
    .depth = ML_NEEDS_DEPTH,
    .for_video = true,
    .fill = fill,
    .reach = reach,
    .forget = forget,
};
