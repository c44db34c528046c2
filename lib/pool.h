/* Strings that are freed together. Starts as { 0 }. */
#ifndef ML_LIB_POOL_H
#define ML_LIB_POOL_H

#include "lib/buffer.h"

typedef struct {
    char **texts;
    size_t count, capacity;
} ml_pool;

/* Takes over the string, and returns it. */
char *ml_pool_keep(ml_pool *pool, char *text);
#define ml_pool_format(pool, ...) ml_pool_keep(pool, ml_format(__VA_ARGS__))

void ml_pool_free(ml_pool *pool);

#endif
