/* A queue that hands out the item of least key, and of equal keys the least item. Starts as { 0 }.
 * To change a key, push the item again and pass over its outdated entry. */
#ifndef ML_SRC_SYNTH_FILL_HEAP_H
#define ML_SRC_SYNTH_FILL_HEAP_H

#include <stddef.h>

typedef struct {
    float key;
    int item;
} ml_heap_entry;

typedef struct {
    ml_heap_entry *entries;
    size_t count, capacity;
} ml_heap;

void ml_heap_push(ml_heap *heap, float key, int item);

/* The heap must not be empty. */
ml_heap_entry ml_heap_pop(ml_heap *heap);

void ml_heap_free(ml_heap *heap);

#endif
