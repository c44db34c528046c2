/* Whether browsers can show a file, and what it holds. */
#ifndef ML_SRC_SERVICE_INSPECT_H
#define ML_SRC_SERVICE_INSPECT_H

#include "lib/stream.h"
#include "studies/media.h"

/* A rater's browser holds a whole clip in memory. */
#define ML_MAX_MEDIUM_FILE ((size_t)512 << 20)

typedef struct {
    bool colour_managed;
    char rare_coding[80]; /* of a clip that only some browsers play; else empty */
} ml_doubts;

/* By its first bytes: a picture or clip of a kind that browsers may know. */
bool ml_may_be_medium(const ml_stream *stream);

/* Errors do not name the path. */
ml_status ml_inspect_medium(const char *path, ml_medium *medium, ml_doubts *doubts, ml_error *err);

#endif
