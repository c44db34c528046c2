/* Bertalmío, Bertozzi and Sapiro 2001, in the one-pass form that VSRS calls: holes are filled from
 * the edge inward, each pixel from the known ones whose isophotes point at it. */
#include <math.h>
#include <string.h>

#include "lib/memory.h"
#include "src/synth/fill/canvas.h"
#include "src/synth/fill/march.h"

typedef struct {
    int radius;
} ns_params;

/* The mean size of the steps to a known pixel's known neighbours along (dx, dy). */
static inline ml_colour steepness(const ml_canvas *canvas, int x, int y, int dx, int dy)
{
    const ml_colour own = canvas->pixels[ml_index(canvas->width, x, y)];
    ml_colour sum = { 0 };
    int count = 0;

    for (int way = -1; way <= 1; way += 2) {
        if (!ml_canvas_knows(canvas, x + way * dx, y + way * dy)) continue;
        const ml_colour step =
            canvas->pixels[ml_index(canvas->width, x + way * dx, y + way * dy)] - own;
        for (int c = 0; c < 4; c++)
            sum[c] += fabsf(step[c]);
        count++;
    }
    return count == 2 ? sum / 2 : sum;
}

static ml_colour carried_along_isophotes(const ml_canvas *canvas, int x, int y, int radius)
{
    ml_colour sum = { 0 }, total = { 0 };

    for (int dy = -radius; dy <= radius; dy++) {
        for (int dx = -radius; dx <= radius; dx++) {
            const int squared = dx * dx + dy * dy;
            if (squared > radius * radius || !ml_canvas_knows(canvas, x + dx, y + dy)) continue;
            const ml_colour across = steepness(canvas, x + dx, y + dy, 1, 0);
            const ml_colour down = steepness(canvas, x + dx, y + dy, 0, 1);
            const ml_colour along = across * (float)dy - down * (float)dx;
            ml_colour weight =
                along * along / ((across * across + down * down) * (float)squared + 1e-3F);
            for (int c = 0; c < 4; c++)
                weight[c] = sqrtf(weight[c]);
            /* Where all is flat, the small term lets every neighbour count. */
            weight = (weight + 1e-6F) / (float)(squared * squared + 1);
            sum += weight * canvas->pixels[ml_index(canvas->width, x + dx, y + dy)];
            total += weight;
        }
    }
    return sum / total;
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const ns_params *params = settings;
    const size_t area = ml_area(job->holes->width, job->holes->height);
    ml_march march = ml_march_from_edge(job->holes, 0);
    ml_canvas canvas = { .width = job->holes->width,
                         .height = job->holes->height,
                         .pixels = ml_pixels_read(job->picture, NULL, (ml_depth_span){ 0 }),
                         .unknown = memcpy(ml_alloc(area, 1), job->holes->samples, area) };

    for (size_t i = 0; i < march.count; i++) {
        const int at = march.order[i];
        canvas.pixels[at] =
            carried_along_isophotes(&canvas, at % canvas.width, at / canvas.width, params->radius);
        canvas.unknown[at] = 0;
        if (i % ML_MARCH_REPORT == 0) ml_fill_progress(job, i, march.count);
    }
    ml_canvas_close(&canvas, job);
    ml_march_free(&march);
}

static const ml_setting settings[] = {
    ML_NUMBER_SETTING(ns_params, radius, WHOLE, "3", 1, 50,
                      "reach of the neighbourhood, in pixels"),
    { 0 },
};

const ml_filler ml_filler_ns = {
    .config = { "ns", settings, sizeof(ns_params) },
    .summary = "Navier-Stokes inpainting in one pass, blind to depth (Bertalmío et al. 2001)",
    .fill = fill,
};
