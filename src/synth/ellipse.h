/* Mao's adaptive kernel (2016, section 3.4.1): an ellipse that lies along the local structure. */
#ifndef ML_SRC_SYNTH_ELLIPSE_H
#define ML_SRC_SYNTH_ELLIPSE_H

#include <math.h>

#include "lib/picture/picture.h"

/* Mean products of the gradient's two parts. */
typedef struct {
    float xx, xy, yy;
} ml_gradient_moments;

/* Those of each pixel. */
typedef struct {
    ml_map xx, xy, yy;
} ml_moment_maps;

static inline ml_gradient_moments ml_moments_at(const ml_moment_maps *maps, size_t at)
{
    return (ml_gradient_moments){ maps->xx.values[at], maps->xy.values[at], maps->yy.values[at] };
}

static inline void ml_moment_maps_free(ml_moment_maps *maps)
{
    ml_map_free(&maps->xx);
    ml_map_free(&maps->xy);
    ml_map_free(&maps->yy);
}

typedef struct {
    float radius;         /* where the picture is flat */
    float least_radius;   /* where it is busiest */
    float flat;           /* omega: a squared gradient that is too weak to steer */
    float shrinking;      /* the power by which the area falls as the eigenvalues grow */
    float most_elongated; /* the limit of rho */
} ml_ellipse_rule;

typedef struct {
    float major, minor; /* radii */
    float cos, sin;     /* of the major axis */
} ml_ellipse;

/* Equation 3.7, but with a size that falls as the eigenvalues grow, as the text intends. */
static inline ml_ellipse ml_ellipse_steered(ml_gradient_moments m, const ml_ellipse_rule *rule)
{
    const float half_gap = (m.xx - m.yy) / 2, spread = sqrtf(half_gap * half_gap + m.xy * m.xy);
    const float strong = 1 + ((m.xx + m.yy) / 2 + spread) / rule->flat;
    const float weak = 1 + fmaxf((m.xx + m.yy) / 2 - spread, 0) / rule->flat;
    const float elongation = fminf(sqrtf(strong / weak), rule->most_elongated);
    const float size =
        fmaxf(rule->radius * powf(strong * weak, -rule->shrinking / 2), rule->least_radius);
    const float cos_twice = spread > 0 ? fminf(fmaxf(half_gap / spread, -1), 1) : -1;

    return (ml_ellipse){ size * elongation, size / elongation, sqrtf((1 - cos_twice) / 2),
                         copysignf(sqrtf((1 + cos_twice) / 2), -m.xy) };
}

/* Equation 3.6 for an offset from the centre: 0 there, and 1 on the outline. */
static inline float ml_ellipse_reach(const ml_ellipse *ellipse, float dx, float dy)
{
    const float along = (dx * ellipse->cos + dy * ellipse->sin) / ellipse->major;
    const float across = (dy * ellipse->cos - dx * ellipse->sin) / ellipse->minor;
    return along * along + across * across;
}

/* Half the sides of the box around it. */
static inline float ml_ellipse_half_width(const ml_ellipse *e)
{
    return hypotf(e->major * e->cos, e->minor * e->sin);
}

static inline float ml_ellipse_half_height(const ml_ellipse *e)
{
    return hypotf(e->major * e->sin, e->minor * e->cos);
}

#endif
