#include "src/synth/fill/heap.h"

#include <stdbool.h>
#include <stdlib.h>

#include "lib/memory.h"

static bool earlier(ml_heap_entry a, ml_heap_entry b)
{
    return a.key < b.key || (a.key == b.key && a.item < b.item);
}

void ml_heap_push(ml_heap *heap, float key, int item)
{
    const ml_heap_entry entry = { key, item };
    ml_heap_entry *entries = heap->entries =
        ml_grow(heap->entries, &heap->capacity, heap->count + 1, sizeof entry);
    size_t at = heap->count++;

    for (; at > 0 && earlier(entry, entries[(at - 1) / 2]); at = (at - 1) / 2)
        entries[at] = entries[(at - 1) / 2];
    entries[at] = entry;
}

ml_heap_entry ml_heap_pop(ml_heap *heap)
{
    ml_heap_entry *entries = heap->entries;
    const ml_heap_entry first = entries[0], last = entries[--heap->count];
    size_t at = 0;

    for (size_t child; (child = 2 * at + 1) < heap->count; at = child) {
        child += child + 1 < heap->count && earlier(entries[child + 1], entries[child]);
        if (!earlier(entries[child], last)) break;
        entries[at] = entries[child];
    }
    entries[at] = last;
    return first;
}

void ml_heap_free(ml_heap *heap)
{
    free(heap->entries);
    *heap = (ml_heap){ 0 };
}
