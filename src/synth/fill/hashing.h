/* Coherency sensitive hashing (Korman and Avidan 2011), with Habigt's depth test: a source for
 * every patch of 8 by 8 pixels that holds unknown ones. */
#ifndef ML_SRC_SYNTH_FILL_HASHING_H
#define ML_SRC_SYNTH_FILL_HASHING_H

#include "lib/random.h"
#include "src/synth/fill/canvas.h"

enum { ML_HASHED_SIDE = 8, ML_HASH_TABLES = 2, ML_WALSH_KERNELS = 9 };

/* A patch's projections onto the Walsh-Hadamard kernels of up to two changes of sign each way,
 * row by row, as means. The first is the mean itself. */
void ml_walsh_project(const ml_colour *corner, size_t stride,
                      ml_colour projections[ML_WALSH_KERNELS]);

typedef struct {
    int patch, source;
    uint64_t unknown; /* a bit for each pixel, row by row */
    float cost;
    float nearness; /* the patch's mean */
    uint32_t codes[ML_HASH_TABLES];
    int next[4]; /* the targets to the left and above, then to the right and below, or ML_NONE */
} ml_target;

typedef struct {
    int stride; /* between targets */
    double bin_width, depth_tolerance;
} ml_hashing_params;

typedef struct ml_hash_index ml_hash_index;

typedef struct {
    ml_target *targets;
    int count;
    ml_hash_index *index;
} ml_neighbour_field;

/* For a canvas that has sources. Each target starts with the closest. */
ml_neighbour_field ml_neighbour_field_new(const ml_canvas *canvas, const ml_hashing_params *params,
                                          ml_random *random);

/* Looks for better sources, given what the unknown pixels hold now. */
void ml_neighbour_field_improve(ml_neighbour_field *field);

void ml_neighbour_field_free(ml_neighbour_field *field);

#endif
