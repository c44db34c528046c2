/* Telea 2004: holes are filled from the edge inward. Each pixel is a mean of first-order
 * extrapolations from the known pixels near it, weighted by direction, distance and level. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/synth/fill/filler.h"
#include "src/synth/fill/march.h"

typedef struct {
    int radius;
} telea_params;

typedef struct {
    int width, height, channels, radius;
    const uint8_t *holes;
    uint8_t *unknown; /* the holes that are still to fill */
    const float *level;
    float (*colours)[3];
} canvas;

/* Of two one-sided differences the gentler, and 0 at a peak: an edge is no slope to continue. */
static float limited_slope(float before, float after)
{
    return before * after <= 0 ? 0 : fabsf(before) < fabsf(after) ? before : after;
}

/* Adds the change over `distance` pixels along one axis. Only original pixels give slopes, since
 * slopes of extrapolated ones feed on each other and grow without bound. */
static void extrapolate(const canvas *c, size_t at, size_t step, int position, int size,
                        int distance, float *colour)
{
    if (distance == 0 || position == 0 || position == size - 1) return;
    if (c->holes[at] || c->holes[at - step] || c->holes[at + step]) return;
    for (int k = 0; k < c->channels; k++)
        colour[k] += (float)distance * limited_slope(c->colours[at][k] - c->colours[at - step][k],
                                                     c->colours[at + step][k] - c->colours[at][k]);
}

static float level_at(const canvas *c, int x, int y)
{
    return c
        ->level[ml_index(c->width, ML_CLAMP(x, 0, c->width - 1), ML_CLAMP(y, 0, c->height - 1))];
}

static void fill_pixel(canvas *c, int x, int y)
{
    const size_t target = ml_index(c->width, x, y);
    const float normal_x = level_at(c, x + 1, y) - level_at(c, x - 1, y);
    const float normal_y = level_at(c, x, y + 1) - level_at(c, x, y - 1);
    float sum[3] = { 0 }, total = 0;

    for (int qy = ML_MAX(y - c->radius, 0); qy <= ML_MIN(y + c->radius, c->height - 1); qy++) {
        for (int qx = ML_MAX(x - c->radius, 0); qx <= ML_MIN(x + c->radius, c->width - 1); qx++) {
            const size_t at = ml_index(c->width, qx, qy);
            const int dx = x - qx, dy = y - qy, squared = dx * dx + dy * dy;
            if (c->unknown[at] || squared > c->radius * c->radius) continue;

            /* On a ridge the normal vanishes; the small term then lets all directions count. */
            float along = fabsf((float)dx * normal_x + (float)dy * normal_y);
            float direction = along / sqrtf((float)squared) + 1e-6F;
            float weight =
                direction / ((float)squared * (1 + fabsf(c->level[target] - c->level[at])));
            float colour[3] = { c->colours[at][0], c->colours[at][1], c->colours[at][2] };
            extrapolate(c, at, 1, qx, c->width, dx, colour);
            extrapolate(c, at, (size_t)c->width, qy, c->height, dy, colour);
            for (int k = 0; k < 3; k++)
                sum[k] += weight * colour[k];
            total += weight;
        }
    }
    for (int k = 0; k < 3; k++)
        c->colours[target][k] = sum[k] / total;
    c->unknown[target] = 0;
}

static void fill(const void *settings, const ml_fill_job *job)
{
    const telea_params *params = settings;
    const size_t area = ml_area(job->holes->width, job->holes->height);
    ml_march march = ml_march_from_edge(job->holes, (float)params->radius);
    canvas c = { .width = job->holes->width,
                 .height = job->holes->height,
                 .channels = job->picture->channels,
                 .radius = params->radius,
                 .holes = job->holes->samples,
                 .unknown = memcpy(ml_alloc(area, 1), job->holes->samples, area),
                 .level = march.level.values,
                 .colours = ml_alloc(area, sizeof *c.colours) };

    for (int k = 0; k < c.channels; k++)
        for (size_t at = 0; at < area; at++)
            c.colours[at][k] = (float)ml_plane_get(&job->picture->planes[k], at);
    for (size_t i = 0; i < march.count; i++) {
        int at = march.order[i];
        fill_pixel(&c, at % c.width, at / c.width);
        for (int k = 0; k < c.channels; k++)
            ml_plane_set_real(&job->picture->planes[k], (size_t)at, c.colours[at][k]);
        if (i % ML_MARCH_REPORT == 0) ml_fill_progress(job, i, march.count);
    }
    free(c.colours);
    free(c.unknown);
    ml_march_free(&march);
}

static const ml_setting settings[] = {
    ML_NUMBER_SETTING(telea_params, radius, WHOLE, "3", 1, 50,
                      "reach of the neighbourhood, in pixels"),
    { 0 },
};

const ml_filler ml_filler_telea = {
    .config = { "telea", settings, sizeof(telea_params) },
    .summary = "fast-marching inpainting, blind to depth (Telea 2004)",
    .fill = fill,
};
