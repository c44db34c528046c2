/* A request's body as it arrives: in memory while it is small, and then in a temporary file. */
#ifndef ML_SRC_HTTP_BODY_H
#define ML_SRC_HTTP_BODY_H

#include <stdbool.h>

#include "lib/buffer.h"

/* Starts as { 0 }. */
typedef struct {
    size_t size;
    ml_buffer bytes; /* all of it after ml_body_load */
    bool in_file;
    int file;
} ml_body;

ml_status ml_body_add(ml_body *body, const char *chunk, size_t size, ml_error *err);
ml_status ml_body_load(ml_body *body, ml_error *err);
void ml_body_free(ml_body *body);

#endif
