#include "src/synth/warp/unseen.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/warp/depth.h"
#include "src/synth/warp/edges.h"
#include "src/synth/warp/splat.h"

/* In pixels: the longest way behind an object, and the widest object that width still matters of.
 */
enum { LONGEST_BRIDGE = 64, WIDEST_OBJECT = 60 };

/* How steep a surface may be behind an object, in pixels of shift a pixel. */
#define SLOPE 0.075F

/* Of two bridges over a pixel, the shorter counts; that of a nearer surface is taken as this much
 * of its length. */
#define NEARER_FIRST 0.45F

/* A surface goes on for this many pixels behind an edge; each counts as a bridge of this length. */
enum { TUCK = 3, TUCK_COST = 8 };

/* An object ends, at the latest, this many times its visible width beyond the border. */
#define OVERHANG 1.5

typedef struct {
    const ml_map *depth;
    float parallax;
    ml_map behind, lengths;
} bridging;

typedef struct {
    float x, y;
} direction;

static int pixel_along(const ml_map *map, ml_point start, direction way, int steps)
{
    const float x = (float)start.x + way.x * (float)steps + 0.5F;
    const float y = (float)start.y + way.y * (float)steps + 0.5F;

    if (x < 0 || x >= (float)map->width || y >= (float)map->height) return ML_NO_PIXEL;
    return (int)y * map->width + (int)x;
}

static void lay_bridge(bridging *job, int at, float nearness, float length)
{
    if (job->lengths.values[at] > 0) {
        const float nearer = nearness - job->parallax / job->behind.values[at];
        const float bias = fabsf(nearer) <= ML_OTHER_SURFACE ? 1
                           : nearer > 0                      ? NEARER_FIRST
                                                             : 1 / NEARER_FIRST;
        if (length * bias >= job->lengths.values[at]) return;
    }
    job->lengths.values[at] = length;
    job->behind.values[at] = job->parallax / nearness;
}

static void bridge(bridging *job, ml_point start, direction way)
{
    const float *z = job->depth->values;
    const float first = job->parallax / z[ml_index(job->depth->width, start.x, start.y)];
    float rise, tolerance;
    int steps = 0;

    do {
        const int at = pixel_along(job->depth, start, way, ++steps);
        if (at == ML_NO_PIXEL || steps > LONGEST_BRIDGE || z[at] == 0) return;
        rise = job->parallax / z[at] - first;
        tolerance = ML_DEPTH_EDGE + SLOPE * (float)steps;
    } while (rise >= tolerance);
    if (rise < -tolerance) return;
    /* Ends that differ in depth are less likely to be one surface. */
    const float length =
        (float)steps * sqrtf(way.x * way.x + way.y * way.y) * (1 + 0.2F * fabsf(rise));
    for (int i = 1; i < steps; i++)
        lay_bridge(job, pixel_along(job->depth, start, way, i),
                   first + rise * (float)i / (float)steps, length);
}

/* Right behind an edge lies the surface beside it, even if that never comes out again. Without
 * this, the far background would show through a slit between two near things. */
static void tuck_under(bridging *job, ml_point start, ml_point way)
{
    const ml_map *depth = job->depth;
    const float own = depth->values[ml_index(depth->width, start.x, start.y)];

    for (int i = 1; i <= TUCK; i++) {
        const int x = start.x + i * way.x, y = start.y + i * way.y;
        if (x < 0 || x >= depth->width || y < 0 || y >= depth->height) return;
        const int at = y * depth->width + x;
        if (!ml_covers(job->parallax, depth->values[at], own, ML_FAINTEST_EDGE)) return;
        if (i == 1)
            lay_bridge(job, start.y * depth->width + start.x, job->parallax / own, LONGEST_BRIDGE);
        lay_bridge(job, at, job->parallax / own, TUCK_COST * (float)i);
    }
}

/* The depth of what each source pixel hides. */
static ml_map bridge_objects(const ml_map *depth, float parallax)
{
    static const direction ways[] = { { 1, 0 }, { 1, 0.5F },  { 1, 1 },  { 0.5F, 1 },
                                      { 0, 1 }, { -0.5F, 1 }, { -1, 1 }, { -1, 0.5F } };
    const int width = depth->width, height = depth->height;
    bridging job = { depth, parallax, ml_map_new(width, height), ml_map_new(width, height) };

    for (int y = 0; y + 1 < height; y++) {
        for (int x = 1; x + 1 < width; x++) {
            const float *z = depth->values + ml_index(width, x, y), *below = z + width;
            const float nearest = ML_MIN(ML_MIN(z[1], below[0]), ML_MIN(below[-1], below[1]));
            if (*z == 0 || nearest == 0 || ml_nearer_by(parallax, nearest, *z) < ML_DEPTH_EDGE)
                continue;
            for (size_t i = 0; i < ML_COUNT(ways); i++)
                bridge(&job, (ml_point){ x, y }, ways[i]);
        }
    }
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++)
            for (int d = 0; d < 8 && depth->values[ml_index(width, x, y)] > 0; d += 2)
                tuck_under(&job, (ml_point){ x, y }, ml_compass[d]);
    ml_map_free(&job.lengths);
    return job.behind;
}

/* How many pixels the surface at the border reaches inward before it drops away. */
static int visible_width(const ml_map *depth, float parallax, ml_point border, ml_point out)
{
    const int most = ML_MIN(out.x ? depth->width : depth->height, WIDEST_OBJECT);
    const float *z = depth->values + ml_index(depth->width, border.x, border.y);
    const int inward = -(out.y * depth->width + out.x);
    int width = 1;

    for (; width < most && z[inward] > 0; width++, z += inward)
        if (ml_nearer_by(parallax, *z, z[inward]) > ML_OTHER_SURFACE) break;
    return width;
}

static void overhang(const ml_map *depth, const ml_move *move, ml_point border, ml_point out,
                     ml_unseen *unseen)
{
    const float z = depth->values[ml_index(depth->width, border.x, border.y)];
    if (z == 0) return;
    const double length = OVERHANG * visible_width(depth, move->parallax, border, out);

    for (int halves = 1; halves < 2 * length; halves++) {
        const double beyond = halves / 2.0;
        const ml_vector p =
            ml_reproject(&move->forward, border.x + beyond * out.x, border.y + beyond * out.y, z);
        if (!ml_is_depth(p.z) || !ml_lies_within(p, depth->width, depth->height)) return;
        const size_t at = ml_nearest_pixel(p, depth->width);
        if (unseen->depth.values[at] > 0 && unseen->depth.values[at] <= p.z) continue;
        unseen->depth.values[at] = (float)p.z;
        unseen->doubt.values[at] = (float)(beyond / length);
    }
}

ml_unseen ml_unseen_surfaces(const ml_map *source, const ml_move *move)
{
    const int width = source->width, height = source->height;
    ml_map behind = bridge_objects(source, move->parallax);
    ml_splat splat = ml_splat_points(&behind, move);
    ml_unseen unseen = { splat.depth, ml_map_new(width, height) };

    ml_splat_close_cracks(&splat, &behind, move);
    ml_depth_median(&unseen.depth, NULL);
    for (int y = 0; y < height; y++) {
        overhang(source, move, (ml_point){ 0, y }, (ml_point){ -1, 0 }, &unseen);
        overhang(source, move, (ml_point){ width - 1, y }, (ml_point){ 1, 0 }, &unseen);
    }
    for (int x = 0; x < width; x++) {
        overhang(source, move, (ml_point){ x, 0 }, (ml_point){ 0, -1 }, &unseen);
        overhang(source, move, (ml_point){ x, height - 1 }, (ml_point){ 0, 1 }, &unseen);
    }
    free(splat.origins);
    ml_map_free(&behind);
    return unseen;
}
