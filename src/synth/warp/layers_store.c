/* Keeping layers in little memory, and releasing them. */
#include <stdlib.h>

#include "lib/memory.h"
#include "src/synth/warp/layers.h"

/* A pixel is in use if `numbers`, or without those its own fourth number, is not zero. */
static ml_sparse pack(ml_raster *raster, const float *numbers)
{
    const int area = raster->width * raster->height;
    ml_sparse sparse = { 0 };
    size_t capacity = 0;

    for (int at = 0; at < area; at++) {
        if ((numbers ? numbers[at] : raster->pixels[at][3]) == 0) continue;
        sparse.places = ml_grow(sparse.places, &capacity, sparse.count + 1, sizeof(int));
        sparse.places[sparse.count++] = at;
    }
    sparse.colours = ml_alloc(sparse.count, sizeof *sparse.colours);
    sparse.numbers = ml_alloc(numbers ? sparse.count : 0, sizeof *sparse.numbers);
    for (size_t i = 0; i < sparse.count; i++) {
        sparse.colours[i] = raster->pixels[sparse.places[i]];
        if (numbers) sparse.numbers[i] = numbers[sparse.places[i]];
    }
    ml_raster_free(raster);
    return sparse;
}

static void free_sparse(ml_sparse *sparse)
{
    free(sparse->places);
    free(sparse->colours);
    free(sparse->numbers);
    *sparse = (ml_sparse){ 0 };
}

static ml_raster unpack(ml_sparse *sparse, int width, int height, float *numbers)
{
    const ml_raster raster = ml_raster_new(width, height);

    for (size_t i = 0; i < sparse->count; i++) {
        raster.pixels[sparse->places[i]] = sparse->colours[i];
        if (numbers) numbers[sparse->places[i]] = sparse->numbers[i];
    }
    free_sparse(sparse);
    return raster;
}

void ml_layers_pack(ml_layers *layers)
{
    if (!layers->fringe.pixels) return;
    layers->packed_fringe = pack(&layers->fringe, layers->fringe_depth.values);
    layers->packed_hidden = pack(&layers->hidden, NULL);
    ml_map_free(&layers->fringe_depth);
}

void ml_layers_unpack(ml_layers *layers)
{
    const int width = layers->source_depth.width, height = layers->source_depth.height;

    if (!layers->packed_fringe.colours) return;
    layers->fringe_depth = ml_map_new(width, height);
    layers->fringe = unpack(&layers->packed_fringe, width, height, layers->fringe_depth.values);
    layers->hidden = unpack(&layers->packed_hidden, width, height, NULL);
}

void ml_layers_free(ml_layers *layers)
{
    ml_raster_free(&layers->fringe);
    ml_map_free(&layers->fringe_depth);
    ml_raster_free(&layers->hidden);
    ml_map_free(&layers->expected);
    ml_map_free(&layers->source_depth);
    free_sparse(&layers->packed_fringe);
    free_sparse(&layers->packed_hidden);
}
