/* Vectors and matrices in three dimensions. */
#ifndef ML_LIB_GEOMETRY_H
#define ML_LIB_GEOMETRY_H

#include <math.h>

typedef struct {
    double x, y, z;
} ml_vector;

typedef struct {
    ml_vector rows[3];
} ml_matrix;

#define ML_IDENTITY ((ml_matrix){ { { 1, 0, 0 }, { 0, 1, 0 }, { 0, 0, 1 } } })

static inline ml_vector ml_scale(ml_vector v, double factor)
{
    return (ml_vector){ v.x * factor, v.y * factor, v.z * factor };
}

/* a + factor b */
static inline ml_vector ml_add_scaled(ml_vector a, ml_vector b, double factor)
{
    return (ml_vector){ a.x + b.x * factor, a.y + b.y * factor, a.z + b.z * factor };
}

static inline ml_vector ml_subtract(ml_vector a, ml_vector b)
{
    return (ml_vector){ a.x - b.x, a.y - b.y, a.z - b.z };
}

static inline double ml_dot(ml_vector a, ml_vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline ml_vector ml_cross(ml_vector a, ml_vector b)
{
    return (ml_vector){ a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x };
}

static inline ml_vector ml_unit(ml_vector v)
{
    return ml_scale(v, 1 / sqrt(ml_dot(v, v)));
}

static inline ml_vector ml_apply(const ml_matrix *m, ml_vector v)
{
    return (ml_vector){ ml_dot(m->rows[0], v), ml_dot(m->rows[1], v), ml_dot(m->rows[2], v) };
}

ml_matrix ml_multiply(ml_matrix a, ml_matrix b);
ml_matrix ml_inverse(ml_matrix m);
double ml_determinant(ml_matrix m);

#endif
