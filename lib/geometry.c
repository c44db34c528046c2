#include "lib/geometry.h"

static ml_matrix transpose(ml_matrix m)
{
    const ml_vector *r = m.rows;
    return (ml_matrix){
        { { r[0].x, r[1].x, r[2].x }, { r[0].y, r[1].y, r[2].y }, { r[0].z, r[1].z, r[2].z } }
    };
}

ml_matrix ml_multiply(ml_matrix a, ml_matrix b)
{
    ml_matrix columns = transpose(b);
    for (int i = 0; i < 3; i++)
        a.rows[i] = ml_apply(&columns, a.rows[i]);
    return a;
}

double ml_determinant(ml_matrix m)
{
    return ml_dot(m.rows[0], ml_cross(m.rows[1], m.rows[2]));
}

ml_matrix ml_inverse(ml_matrix m)
{
    double factor = 1 / ml_determinant(m);
    ml_matrix cofactors;

    for (int i = 0; i < 3; i++)
        cofactors.rows[i] = ml_scale(ml_cross(m.rows[(i + 1) % 3], m.rows[(i + 2) % 3]), factor);
    return transpose(cofactors);
}
