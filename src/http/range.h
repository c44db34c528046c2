/* The Range header of RFC 9110. */
#ifndef ML_SRC_HTTP_RANGE_H
#define ML_SRC_HTTP_RANGE_H

#include <stdint.h>

typedef struct {
    enum { ML_BYTES_WHOLE, ML_BYTES_PART, ML_BYTES_OUTSIDE } kind;
    int64_t first, length;
} ml_byte_range;

/* `header` may be NULL. One that is malformed, or asks for several parts, gets the whole. */
ml_byte_range ml_byte_range_of(const char *header, int64_t size);

#endif
