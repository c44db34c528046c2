/* The fill front of Criminisi, Pérez and Toyama 2004: patch by patch, the most urgent first. A
 * filler says what is urgent and what goes into a patch. */
#ifndef ML_SRC_SYNTH_FILL_FRONT_H
#define ML_SRC_SYNTH_FILL_FRONT_H

#include "src/synth/fill/search.h"

typedef struct ml_front ml_front;

struct ml_front {
    ml_canvas *canvas;
    const void *params;
    void *context; /* the filler's own */

    /* Of an unknown pixel beside a known one; not negative, and the highest goes first. It may
     * look at the pixel's patch and two pixels beyond. */
    float (*priority)(const ml_front *front, int x, int y);

    /* Fills unknown pixels of the patch around (x, y), that one at least. `query` is empty. */
    void (*fill)(ml_front *front, int x, int y);

    /* Kept by ml_front_run. */
    ml_query query;
    float *confidences; /* 1 if known from the start, 0 if unknown */
    float *steepnesses; /* of luma; 0 until asked for */
};

void ml_front_run(ml_front *front, const ml_fill_job *job);

/* The same on a canvas that it opens and closes. */
void ml_front_fill(const ml_fill_job *job, ml_patch_style style, ml_front front);

/* Terms of a priority. Without this floor, flat regions would have no order at all. */
#define ML_LEAST_TERM 1e-3F

/* The mean confidence of the patch. */
float ml_front_confidence(const ml_front *front, int x, int y);

/* The share of the patch that is known by now. */
float ml_front_known_share(const ml_front *front, int x, int y);

/* How strongly the patch's steepest isophote runs into the front, from ML_LEAST_TERM to about 1. */
float ml_front_isophote(const ml_front *front, int x, int y);

/* The sum of the gradient's magnitude over the patch's known pixels; above 0. */
float ml_front_gradient_sum(const ml_front *front, int x, int y);

/* 1 if the pixel touches a known one that is not in front of it; else so little that it waits for
 * all those that do. */
float ml_front_background_side(const ml_front *front, int x, int y);

/* Copies the colours of `source` into the unknown pixels of `patch`. */
void ml_front_copy(ml_front *front, size_t patch, size_t source);

/* The usual `fill`: copies the source that is most like the patch's known pixels. */
void ml_front_copy_best(ml_front *front, int x, int y, int reach);

#endif
