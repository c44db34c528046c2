/* Gauss-Newton steps on the difference in luma, from coarse to fine, with robust weights. */
#include "src/synth/motion.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_statistics_float.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"

enum { TERMS = ML_MOTION_TERMS, SAMPLES = 2500, STEPS = 6, SMALLEST_SIDE = 24 };

/* In levels of luma: a median difference above the first is a cut, and one below the second may be
 * mere rounding. */
#define CUT 10.0F
#define LEAST_NOISE 0.5F

/* What one unit of each term adds to the flow. */
static inline void basis(const ml_motion *m, ml_place place, float shift, ml_place flows[TERMS])
{
    const float x = (place.x - m->centre_x) * m->per_pixel,
                y = (place.y - m->centre_y) * m->per_pixel;
    const float s = (shift - m->centre_shift) * m->per_shift;

    flows[0] = (ml_place){ 1, 0 };
    flows[1] = (ml_place){ 0, 1 };
    flows[2] = (ml_place){ -y, x }; /* roll */
    flows[3] = (ml_place){ x, y };  /* zoom */
    flows[4] = (ml_place){ s, 0 };  /* travel along the three axes */
    flows[5] = (ml_place){ 0, s };
    flows[6] = (ml_place){ x * s, y * s };
    flows[7] = (ml_place){ x * x, x * y }; /* the perspective of pan and tilt */
    flows[8] = (ml_place){ x * y, y * y };
}

/* The terms times that basis, with common factors taken out, as this runs for every pixel. */
static inline ml_place flow_at(const ml_motion *m, ml_place place, float shift)
{
    if (!m->moves) return (ml_place){ 0 };
    const float x = (place.x - m->centre_x) * m->per_pixel,
                y = (place.y - m->centre_y) * m->per_pixel;
    const float s = (shift - m->centre_shift) * m->per_shift, *t = m->terms;
    const float outward = t[3] + t[6] * s + t[7] * x + t[8] * y;

    return (ml_place){ t[0] + t[4] * s - t[2] * y + outward * x,
                       t[1] + t[5] * s + t[2] * x + outward * y };
}

ml_place ml_motion_back(const ml_motion *motion, ml_place place, float shift)
{
    const ml_place flow = flow_at(motion, place, shift);
    return (ml_place){ place.x + flow.x, place.y + flow.y };
}

ml_place ml_motion_forward(const ml_motion *motion, ml_place place, float shift)
{
    ml_place flow = flow_at(motion, place, shift);

    flow = flow_at(motion, (ml_place){ place.x - flow.x, place.y - flow.y }, shift);
    return (ml_place){ place.x - flow.x, place.y - flow.y };
}

static ml_map halved(const ml_map *fine)
{
    const ml_map coarse = ml_map_new(fine->width / 2, fine->height / 2);

    for (int y = 0; y < coarse.height; y++) {
        for (int x = 0; x < coarse.width; x++) {
            float sum = 0, count = 0;
            for (int k = 0; k < 4; k++) {
                const float value =
                    fine->values[ml_index(fine->width, 2 * x + k % 2, 2 * y + k / 2)];
                sum += isnan(value) ? 0 : value;
                count += isnan(value) ? 0 : 1;
            }
            coarse.values[ml_index(coarse.width, x, y)] = count > 2 ? sum / count : NAN;
        }
    }
    return coarse;
}

ml_luma_pyramid ml_luma_pyramid_of(const ml_warped *frame)
{
    const uint8_t *holes = frame->holes.samples;
    ml_plane luma = ml_picture_luma(&frame->view.colour);
    const float scale = 255 / (float)ml_plane_peak(&luma);
    const ml_map finest = ml_map_new(luma.width, luma.height);
    ml_luma_pyramid pyramid = { { finest }, 1 };

    for (size_t at = 0; at < ml_area(luma.width, luma.height); at++)
        finest.values[at] = holes[at] ? NAN : scale * (float)ml_plane_get(&luma, at);
    ml_plane_free(&luma);
    for (const ml_map *top = pyramid.levels;
         pyramid.count < ML_MOTION_LEVELS && ML_MIN(top->width, top->height) >= 2 * SMALLEST_SIDE;
         top++)
        pyramid.levels[pyramid.count++] = halved(top);
    return pyramid;
}

void ml_luma_pyramid_free(ml_luma_pyramid *pyramid)
{
    for (int i = 0; i < pyramid->count; i++)
        ml_map_free(&pyramid->levels[i]);
    pyramid->count = 0;
}

typedef struct {
    ml_place place; /* on the finest level */
    float shift, luma;
    float slopes[TERMS]; /* of luma, by each term */
    float residual;      /* NaN if the earlier frame does not have the point */
} sample;

typedef struct {
    const ml_map *before;
    float size; /* of the level's pixels */
    sample *samples;
    float *sizes; /* room for the residuals' */
    int count;
} fit;

/* The steepest pixel of a square, since flat ones say nothing. False if all touch a hole. */
static bool steepest_in(const ml_map *luma, int left, int top, int side, int *best_x, int *best_y)
{
    const int stride = 1 + side / 4;
    float most = -1;

    for (int y = top; y < ML_MIN(top + side, luma->height - 1); y += stride) {
        for (int x = left; x < ML_MIN(left + side, luma->width - 1); x += stride) {
            const float *at = luma->values + ml_index(luma->width, x, y);
            const float steepness =
                fabsf(at[1] - at[-1]) + fabsf(at[luma->width] - at[-luma->width]);
            if (!(steepness > most) || isnan(*at)) continue;
            most = steepness;
            *best_x = x;
            *best_y = y;
        }
    }
    return most >= 0;
}

static void choose_samples(fit *f, const ml_map *now, const ml_map *depth, float parallax,
                           const ml_motion *motion)
{
    const int side = 1 + (int)sqrt((double)ml_area(now->width, now->height) / SAMPLES);

    f->samples =
        ml_alloc(ml_area(now->width / side + 1, now->height / side + 1), sizeof *f->samples);
    for (int top = 1; top < now->height - 1; top += side) {
        for (int left = 1, x = 0, y = 0; left < now->width - 1; left += side) {
            if (!steepest_in(now, left, top, side, &x, &y)) continue;
            const float *at = now->values + ml_index(now->width, x, y);
            const ml_place slope = { (at[1] - at[-1]) / 2, (at[now->width] - at[-now->width]) / 2 };
            ml_place flows[TERMS];
            sample *s = &f->samples[f->count++];
            s->place = (ml_place){ ((float)x + 0.5F) * f->size - 0.5F,
                                   ((float)y + 0.5F) * f->size - 0.5F };
            s->shift =
                parallax / depth->values[ml_index(depth->width, (int)s->place.x, (int)s->place.y)];
            s->luma = *at;
            basis(motion, s->place, s->shift, flows);
            for (int k = 0; k < TERMS; k++)
                s->slopes[k] = (slope.x * flows[k].x + slope.y * flows[k].y) / f->size;
        }
    }
    f->sizes = ml_alloc((size_t)f->count + 1, sizeof *f->sizes);
}

static float luma_at(const ml_map *luma, float x, float y)
{
    if (!(x >= 0 && y >= 0 && x < (float)luma->width - 1 && y < (float)luma->height - 1))
        return NAN;

    const float *at = luma->values + ml_index(luma->width, (int)x, (int)y),
                *below = at + luma->width;
    const float across = x - (float)(int)x, down = y - (float)(int)y;
    return (1 - down) * (at[0] + across * (at[1] - at[0])) +
           down * (below[0] + across * (below[1] - below[0]));
}

/* Returns their median size, which is infinite if the frames hardly overlap. */
static float measure_residuals(const fit *f, const ml_motion *motion)
{
    size_t count = 0;

    for (sample *s = f->samples; s < f->samples + f->count; s++) {
        const ml_place was = ml_motion_back(motion, s->place, s->shift);
        s->residual =
            luma_at(f->before, (was.x + 0.5F) / f->size - 0.5F, (was.y + 0.5F) / f->size - 0.5F) -
            s->luma;
        if (!isnan(s->residual)) f->sizes[count++] = fabsf(s->residual);
    }
    return count > (size_t)f->count / 3 ? gsl_stats_float_select(f->sizes, 1, count, count / 2)
                                        : INFINITY;
}

/* With Tukey's weights. Returns the largest change of a term. */
static float step(const fit *f, float median, ml_motion *motion)
{
    const float outlier = 5 * fmaxf(median, LEAST_NOISE), damping = 1e-3F;
    double normal[TERMS][TERMS] = { 0 }, change[TERMS] = { 0 }, largest = 0;

    for (const sample *s = f->samples; s < f->samples + f->count; s++) {
        const float fitness = 1 - s->residual * s->residual / (outlier * outlier);
        for (int i = 0; fitness > 0 && i < TERMS; i++) {
            const float weighed = fitness * fitness * s->slopes[i];
            change[i] -= weighed * s->residual;
            for (int k = 0; k <= i; k++)
                normal[i][k] += weighed * s->slopes[k];
        }
    }
    /* A term that the picture does not settle stays as it is. */
    const double ridge = damping * (normal[0][0] + normal[1][1]) + 1e-6;
    for (int i = 0; i < TERMS; i++)
        normal[i][i] += ridge;
    gsl_matrix_view matrix = gsl_matrix_view_array((double *)normal, TERMS, TERMS);
    gsl_vector_view vector = gsl_vector_view_array(change, TERMS);
    if (gsl_linalg_cholesky_decomp1(&matrix.matrix) ||
        gsl_linalg_cholesky_svx(&matrix.matrix, &vector.vector))
        return 0;
    for (int i = 0; i < TERMS; i++) {
        motion->terms[i] += (float)change[i];
        largest = fmax(largest, fabs(change[i]));
    }
    return (float)largest;
}

bool ml_motion_between(const ml_luma_pyramid *before, const ml_luma_pyramid *now,
                       const ml_map *depth, float parallax, ml_motion *motion)
{
    const float settled = 0.02F, clearly_better = 0.9F;
    float near, far, unlike = INFINITY;

    ml_map_range(depth, &near, &far);
    const float least = parallax / far, most = parallax / near;
    *motion = (ml_motion){ .moves = true,
                           .centre_x = (float)depth->width / 2,
                           .centre_y = (float)depth->height / 2,
                           .per_pixel = 2 / (float)ML_MAX(depth->width, depth->height),
                           .centre_shift = (least + most) / 2,
                           .per_shift = 2 / fmaxf(most - least, 2) };
    for (int level = now->count - 1; level >= 0; level--) {
        fit f = { .before = &before->levels[level], .size = (float)(1 << level) };
        choose_samples(&f, &now->levels[level], depth, parallax, motion);
        const float at_rest = measure_residuals(&f, &(ml_motion){ 0 });
        float median = measure_residuals(&f, motion);
        for (int i = 0; i < STEPS && isfinite(median); i++) {
            const bool done = step(&f, median, motion) < settled * f.size;
            median = measure_residuals(&f, motion);
            if (done) break;
        }
        /* Reading between pixels smooths the noise, which makes any motion look a little better. */
        if (!(median < (level ? 1 : clearly_better) * at_rest)) {
            memset(motion->terms, 0, sizeof motion->terms);
            motion->moves = level > 0;
        }
        unlike = fminf(unlike, fminf(median, at_rest));
        free(f.samples);
        free(f.sizes);
    }
    return unlike <= CUT;
}
