#include "src/synth/fill/front.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/synth/fill/heap.h"

typedef struct {
    float x, y;
} slope;

static const int neighbours[4][2] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };

float ml_front_confidence(const ml_front *front, int x, int y)
{
    const ml_canvas *canvas = front->canvas;
    const float *confidences = front->confidences + ml_canvas_patch_at(canvas, x, y);
    float sum = 0;

    ML_EACH_STEP (step, canvas)
        sum += confidences[step];
    return sum / (float)(canvas->style.side * canvas->style.side);
}

float ml_front_known_share(const ml_front *front, int x, int y)
{
    const ml_canvas *canvas = front->canvas;
    const uint8_t *unknown = canvas->unknown + ml_canvas_patch_at(canvas, x, y);
    int count = 0;

    ML_EACH_STEP (step, canvas)
        count += !unknown[step];
    return (float)count / (float)(canvas->style.side * canvas->style.side);
}

/* Sobel's operator on the mask; not of unit length. */
static slope normal_at(const ml_canvas *canvas, int x, int y)
{
    int across = 0, down = 0;

    for (int dy = -1; dy <= 1; dy++) {
        for (int dx = -1; dx <= 1; dx++) {
            const int weight = dx && dy ? 1 : 2;
            if (ml_canvas_knows(canvas, ML_CLAMP(x + dx, 0, canvas->width - 1),
                                ML_CLAMP(y + dy, 0, canvas->height - 1))) {
                across += weight * dx;
                down += weight * dy;
            }
        }
    }
    return (slope){ (float)across, (float)down };
}

static slope luma_slope(const ml_canvas *canvas, int x, int y)
{
    const ptrdiff_t at = (ptrdiff_t)ml_index(canvas->width, x, y), row = canvas->width;
    const ml_colour *pixel = canvas->pixels + at;
    const uint8_t *unknown = canvas->unknown + at;

    /* The usual case, without the checks. */
    if (x > 0 && y > 0 && x + 1 < canvas->width && y + 1 < canvas->height &&
        !(unknown[-1] | unknown[1] | unknown[-row] | unknown[row]))
        return (slope){ ml_luma_of(pixel[1] - pixel[-1]) / 2,
                        ml_luma_of(pixel[row] - pixel[-row]) / 2 };
    return (slope){ ml_luma_of(ml_canvas_slope(canvas, x, y, 1, 0)),
                    ml_luma_of(ml_canvas_slope(canvas, x, y, 0, 1)) };
}

/* Of a known pixel: squared, and above 0. */
static float steepness(const ml_front *front, size_t at)
{
    const ml_canvas *canvas = front->canvas;
    const unsigned width = (unsigned)canvas->width;

    if (front->steepnesses[at] == 0) {
        const slope luma =
            luma_slope(canvas, (int)((unsigned)at % width), (int)((unsigned)at / width));
        front->steepnesses[at] = luma.x * luma.x + luma.y * luma.y + FLT_MIN;
    }
    return front->steepnesses[at];
}

float ml_front_isophote(const ml_front *front, int x, int y)
{
    const ml_canvas *canvas = front->canvas;
    const size_t patch = ml_canvas_patch_at(canvas, x, y), width = (size_t)canvas->width;
    const slope normal = normal_at(canvas, x, y);
    const float length = sqrtf(normal.x * normal.x + normal.y * normal.y);
    size_t steepest = 0;
    float most = 0;

    if (length == 0) return ML_LEAST_TERM;
    ML_EACH_STEP (step, canvas) {
        const float squared = canvas->unknown[patch + step] ? 0 : steepness(front, patch + step);
        steepest = squared > most ? patch + step : steepest;
        most = ML_MAX(squared, most);
    }
    const slope luma = luma_slope(canvas, (int)(steepest % width), (int)(steepest / width));
    return ML_LEAST_TERM + fabsf(luma.x * normal.y - luma.y * normal.x) / (255 * length);
}

float ml_front_gradient_sum(const ml_front *front, int x, int y)
{
    const size_t patch = ml_canvas_patch_at(front->canvas, x, y);
    float sum = ML_LEAST_TERM;

    ML_EACH_STEP (step, front->canvas)
        if (!front->canvas->unknown[patch + step]) sum += sqrtf(steepness(front, patch + step));
    return sum;
}

float ml_front_background_side(const ml_front *front, int x, int y)
{
    const ml_canvas *canvas = front->canvas;
    const float own = canvas->pixels[ml_index(canvas->width, x, y)][ML_NEARNESS];

    for (int i = 0; i < 4; i++) {
        const int nx = x + neighbours[i][0], ny = y + neighbours[i][1];
        if (ml_canvas_knows(canvas, nx, ny) &&
            canvas->pixels[ml_index(canvas->width, nx, ny)][ML_NEARNESS] <= own + ML_NEARNESS_EDGE)
            return 1;
    }
    return 1e-20F;
}

void ml_front_copy(ml_front *front, size_t patch, size_t source)
{
    ml_canvas *canvas = front->canvas;

    ML_EACH_STEP (step, canvas)
        if (canvas->unknown[patch + step])
            ml_canvas_paint(canvas, patch + step, canvas->pixels[source + step]);
}

void ml_front_copy_best(ml_front *front, int x, int y, int reach)
{
    const size_t patch = ml_canvas_patch_at(front->canvas, x, y);

    ml_query_add_patch(&front->query, front->canvas, patch, false, ML_COLOUR_AND_DEPTH, 1);
    ml_front_copy(front, patch,
                  ml_search(front->canvas, &front->query, x, y, reach, 1).best->patch);
}

typedef struct {
    ml_heap heap;
    float *keys; /* by pixel: its latest entry in the heap, which is below 0; else 0 */
} waiting_pixels;

static ml_block around_patch(const ml_canvas *canvas, size_t patch, int margin)
{
    const int x = (int)(patch % (size_t)canvas->width), y = (int)(patch / (size_t)canvas->width);
    const int left = ML_MAX(x - margin, 0), top = ML_MAX(y - margin, 0);
    const int reach = canvas->style.side + margin;

    return (ml_block){ left, top, ML_MIN(x + reach, canvas->width) - left,
                       ML_MIN(y + reach, canvas->height) - top };
}

static void enqueue(const ml_front *front, ml_block block, waiting_pixels *waiting)
{
    const ml_canvas *canvas = front->canvas;

    for (int y = block.top; y < block.top + block.height; y++) {
        for (int x = block.left; x < block.left + block.width; x++) {
            const size_t at = ml_index(canvas->width, x, y);
            bool on_front = false;
            if (!canvas->unknown[at]) continue;
            for (int i = 0; i < 4 && !on_front; i++)
                on_front = ml_canvas_knows(canvas, x + neighbours[i][0], y + neighbours[i][1]);
            if (!on_front) continue;
            const float key = -fmaxf(front->priority(front, x, y), FLT_MIN);
            if (key != waiting->keys[at]) ml_heap_push(&waiting->heap, key, (int)at);
            waiting->keys[at] = key;
        }
    }
}

/* Returns how many pixels were filled. */
static size_t fill_patch(ml_front *front, int x, int y, waiting_pixels *waiting)
{
    const ml_canvas *canvas = front->canvas;
    const size_t patch = ml_canvas_patch_at(canvas, x, y);
    const float confidence = ml_front_confidence(front, x, y);
    size_t count = 0;

    ML_EACH_STEP (step, canvas) {
        if (!canvas->unknown[patch + step]) continue;
        front->confidences[patch + step] = confidence;
        count++;
    }
    ml_query_clear(&front->query);
    front->fill(front, x, y);
    ML_EACH_STEP (step, canvas) {
        if (!canvas->unknown[patch + step]) continue;
        front->confidences[patch + step] = 0;
        count--;
    }
    const ml_block changed = around_patch(canvas, patch, 1);
    for (int row = changed.top; row < changed.top + changed.height; row++)
        memset(front->steepnesses + ml_index(canvas->width, changed.left, row), 0,
               (size_t)changed.width * sizeof(float));
    enqueue(front, around_patch(canvas, patch, canvas->style.side / 2 + 2), waiting);
    return count;
}

void ml_front_run(ml_front *front, const ml_fill_job *job)
{
    enum { PATCHES_TO_A_REPORT = 64 };
    const ml_canvas *canvas = front->canvas;
    const ml_block whole = { 0, 0, canvas->width, canvas->height };
    waiting_pixels waiting = { .keys = ml_alloc(canvas->area, sizeof(float)) };
    size_t total = 0, done = 0, patches = 0;

    front->query = ml_query_new(canvas);
    front->confidences = ml_alloc(canvas->area, sizeof *front->confidences);
    front->steepnesses = ml_alloc(canvas->area, sizeof *front->steepnesses);
    for (size_t at = 0; at < canvas->area; at++) {
        front->confidences[at] = canvas->unknown[at] ? 0 : 1;
        total += canvas->unknown[at];
    }
    enqueue(front, whole, &waiting);
    while (done < total) {
        const ml_heap_entry next = ml_heap_pop(&waiting.heap);
        if (!canvas->unknown[next.item] || next.key != waiting.keys[next.item]) continue;
        done += fill_patch(front, next.item % canvas->width, next.item / canvas->width, &waiting);
        if (++patches % PATCHES_TO_A_REPORT == 0) ml_fill_progress(job, done, total);
    }
    ml_heap_free(&waiting.heap);
    free(waiting.keys);
    ml_query_free(&front->query);
    free(front->confidences);
    free(front->steepnesses);
}

void ml_front_fill(const ml_fill_job *job, ml_patch_style style, ml_front front)
{
    ml_canvas canvas;

    if (!ml_canvas_open(&canvas, job, style)) return;
    front.canvas = &canvas;
    ml_front_run(&front, job);
    ml_canvas_close(&canvas, job);
}
