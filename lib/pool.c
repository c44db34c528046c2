#include "lib/pool.h"

#include <stdlib.h>

#include "lib/memory.h"

char *ml_pool_keep(ml_pool *pool, char *text)
{
    pool->texts = ml_grow(pool->texts, &pool->capacity, pool->count + 1, sizeof *pool->texts);
    return pool->texts[pool->count++] = text;
}

void ml_pool_free(ml_pool *pool)
{
    for (size_t i = 0; i < pool->count; i++)
        free(pool->texts[i]);
    free(pool->texts);
    *pool = (ml_pool){ 0 };
}
