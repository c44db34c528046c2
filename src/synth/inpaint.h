/* A filler on a picture and a mask, from files to a file. */
#ifndef ML_SRC_SYNTH_INPAINT_H
#define ML_SRC_SYNTH_INPAINT_H

#include "src/synth/fill/filler.h"

typedef struct {
    const char *picture, *mask, *output;
    const char *depth, *filler; /* may be NULL */
    ml_assignments assignments;
    uint64_t seed;
    void (*on_progress)(size_t done, size_t total); /* may be NULL */
} ml_inpaint_request;

/* Adds "output", "fill", "hole_fraction", "settings" and "notes" to the object `result`. */
ml_status ml_inpaint(const ml_inpaint_request *request, cJSON *result, ml_error *err);

#endif
