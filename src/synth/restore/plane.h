/* The least-squares plane through samples of depth (Mao 2016, equation 4.2). */
#ifndef ML_SRC_SYNTH_RESTORE_PLANE_H
#define ML_SRC_SYNTH_RESTORE_PLANE_H

/* Weighted; starts as { 0 }. */
typedef struct {
    double count, x, y, v, xx, xy, yy, xv, yv;
} ml_plane_sums;

typedef struct {
    double level, slope_x, slope_y; /* the level is that at 0, 0 */
    double level_variance;          /* for samples of variance 1 */
} ml_fitted_plane;

static inline void ml_plane_sums_add(ml_plane_sums *s, double x, double y, double v, double weight)
{
    s->count += weight;
    s->x += weight * x;
    s->y += weight * y;
    s->v += weight * v;
    s->xx += weight * x * x;
    s->xy += weight * x * y;
    s->yy += weight * y * y;
    s->xv += weight * x * v;
    s->yv += weight * y * v;
}

/* `stiffness`, above 0, holds back slopes that the samples do not settle. */
static inline ml_fitted_plane ml_plane_fitted(const ml_plane_sums *s, double stiffness)
{
    const double x = s->x / s->count, y = s->y / s->count, v = s->v / s->count;
    const double xx = s->xx - x * s->x + stiffness, yy = s->yy - y * s->y + stiffness;
    const double xy = s->xy - x * s->y, xv = s->xv - x * s->v, yv = s->yv - y * s->v;
    const double determinant = xx * yy - xy * xy;
    const double slope_x = (xv * yy - yv * xy) / determinant;
    const double slope_y = (yv * xx - xv * xy) / determinant;
    const double leverage = (x * x * yy - 2 * x * y * xy + y * y * xx) / determinant;

    return (ml_fitted_plane){ v - slope_x * x - slope_y * y, slope_x, slope_y,
                              1 / s->count + leverage };
}

static inline double ml_fitted_plane_at(const ml_fitted_plane *plane, double x, double y)
{
    return plane->level + plane->slope_x * x + plane->slope_y * y;
}

#endif
