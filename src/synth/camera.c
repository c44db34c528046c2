#include "src/synth/camera.h"

/* Calibration files print rotations with as few as three decimals. */
#define ROTATION_TOLERANCE 0.01

static bool read_vector(const cJSON *list, ml_vector *vector)
{
    if (!cJSON_IsArray(list) || cJSON_GetArraySize(list) != 3) return false;
    const cJSON *first = list->child;
    *vector = (ml_vector){ cJSON_GetNumberValue(first), cJSON_GetNumberValue(first->next),
                           cJSON_GetNumberValue(first->next->next) };
    return isfinite(ml_dot(*vector, *vector));
}

static ml_status read_matrix(const cJSON *object, const char *key, ml_matrix *matrix, ml_error *err)
{
    const cJSON *rows = ml_json_get(object, key);

    for (int i = 0; i < 3; i++)
        if (cJSON_GetArraySize(rows) != 3 ||
            !read_vector(cJSON_GetArrayItem(rows, i), &matrix->rows[i]))
            return ml_fail(err, ML_INVALID, "\"%s\" must be three rows of three numbers", key);
    return ML_OK;
}

static bool is_rotation(ml_matrix m)
{
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            if (fabs(ml_dot(m.rows[i], m.rows[j]) - (i == j)) > ROTATION_TOLERANCE) return false;
    return ml_determinant(m) > 0;
}

ml_status ml_camera_from_json(const cJSON *object, ml_camera *camera, ml_error *err)
{
    ML_TRY(read_matrix(object, "K", &camera->K, err));
    ML_TRY(read_matrix(object, "R", &camera->R, err));
    if (!read_vector(ml_json_get(object, "t"), &camera->t))
        return ml_fail(err, ML_INVALID, "\"t\" must be three numbers");
    return ml_camera_check(camera, err);
}

ml_status ml_camera_check(const ml_camera *camera, ml_error *err)
{
    const ml_vector *k = camera->K.rows;

    if (k[2].x != 0 || k[2].y != 0 || k[2].z != 1 || !isnormal(ml_determinant(camera->K)))
        return ml_fail(err, ML_INVALID,
                       "\"K\" must be [[fx, skew, cx], [0, fy, cy], [0, 0, 1]], with focal "
                       "lengths that are not zero");
    if (!is_rotation(camera->R))
        return ml_fail(err, ML_INVALID,
                       "\"R\" is not a rotation: its rows must be of length 1, at right angles "
                       "and right-handed");
    return ML_OK;
}

static cJSON *vector_json(ml_vector v)
{
    return cJSON_CreateDoubleArray((double[]){ v.x, v.y, v.z }, 3);
}

void ml_camera_to_json(const ml_camera *camera, cJSON *object)
{
    cJSON *k = cJSON_AddArrayToObject(object, "K"), *r = cJSON_AddArrayToObject(object, "R");

    for (int i = 0; i < 3; i++) {
        cJSON_AddItemToArray(k, vector_json(camera->K.rows[i]));
        cJSON_AddItemToArray(r, vector_json(camera->R.rows[i]));
    }
    cJSON_AddItemToObject(object, "t", vector_json(camera->t));
}

ml_vector ml_camera_position(const ml_camera *camera)
{
    const ml_matrix back = ml_inverse(camera->R);
    return ml_scale(ml_apply(&back, camera->t), -1);
}

ml_reprojection ml_reprojection_between(const ml_camera *from, const ml_camera *to)
{
    ml_matrix turn = ml_multiply(to->R, ml_inverse(from->R));
    ml_vector shift = ml_subtract(to->t, ml_apply(&turn, from->t));

    return (ml_reprojection){ ml_multiply(ml_multiply(to->K, turn), ml_inverse(from->K)),
                              ml_apply(&to->K, shift) };
}

ml_move ml_move_between(const ml_camera *from, const ml_camera *to, int width, int height)
{
    ml_move move = { ml_reprojection_between(from, to), ml_reprojection_between(to, from), 0 };
    double sum = 0;

    for (int quarter = 0; quarter < 4; quarter++) {
        const ml_vector drift = ml_drift(&move.forward, width * (quarter % 2 ? 0.75 : 0.25),
                                         height * (quarter / 2 ? 0.75 : 0.25));
        sum += sqrt(ml_dot(drift, drift));
    }
    move.parallax = (float)fmin(sum / 4, 1e20);
    return move;
}
