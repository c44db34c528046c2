#include "src/synth/fill/hashing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"

enum { SIDE = ML_HASHED_SIDE, TABLES = ML_HASH_TABLES, KERNELS = ML_WALSH_KERNELS, SLOTS = 2 };

typedef int32_t bins __attribute__((vector_size(16)));
typedef uint32_t words __attribute__((vector_size(16)));

/* Entries are one more than what they stand for; 0 is free. */
typedef struct {
    int sources[SLOTS], targets[SLOTS];
} bucket;

typedef struct {
    uint32_t codes[TABLES];
    float nearness;
    bool made;
} signature;

struct ml_hash_index {
    const ml_canvas *canvas;
    ml_hashing_params params;
    ml_colour offsets[TABLES][KERNELS];
    uint32_t mask;
    bucket *buckets[TABLES];
    signature *signatures; /* of sources, by corner; made when first needed */
};

/* The kernels ++++, ++-- and +--+ on four values that lie `step` apart. */
static inline void transform(const ml_colour *in, size_t step, ml_colour *out)
{
    const ml_colour first = in[0] + in[step], second = in[2 * step] + in[3 * step];

    out[0] = first + second;
    out[step] = first - second;
    out[2 * step] = (in[0] + in[3 * step]) - (in[step] + in[2 * step]);
}

void ml_walsh_project(const ml_colour *corner, size_t stride, ml_colour projections[KERNELS])
{
    ml_colour rows[4][3];

    /* These kernels are constant on squares of two by two. */
    for (size_t y = 0; y < 4; y++) {
        const ml_colour *upper = corner + 2 * y * stride, *lower = upper + stride;
        const ml_colour squares[4] = { upper[0] + upper[1] + lower[0] + lower[1],
                                       upper[2] + upper[3] + lower[2] + lower[3],
                                       upper[4] + upper[5] + lower[4] + lower[5],
                                       upper[6] + upper[7] + lower[6] + lower[7] };
        transform(squares, 1, rows[y]);
    }
    for (size_t x = 0; x < 3; x++)
        transform((const ml_colour *)rows + x, 3, projections + x);
    for (int k = 0; k < KERNELS; k++)
        projections[k] *= 1.0F / (SIDE * SIDE);
}

static signature sign(const ml_hash_index *index, int patch)
{
    const float per_bin = (float)(1 / index->params.bin_width);
    ml_colour projections[KERNELS];
    signature result = { .made = true };

    ml_walsh_project(index->canvas->pixels + patch, (size_t)index->canvas->width, projections);
    result.nearness = projections[0][ML_NEARNESS];
    for (int t = 0; t < TABLES; t++) {
        words code = { 0 };
        for (int k = 0; k < KERNELS; k++) {
            const ml_colour place = projections[k] * per_bin + index->offsets[t][k];
            code = (code << 3) + code + (words) __builtin_convertvector(place, bins);
        }
        result.codes[t] =
            (uint32_t)ml_hash(((uint64_t)code[0] << 42) + ((uint64_t)code[1] << 21) + code[2]) &
            index->mask;
    }
    return result;
}

static const signature *signature_of(const ml_hash_index *index, int source)
{
    signature *known = &index->signatures[source];

    if (!known->made) *known = sign(index, source);
    return known;
}

/* Neighbouring patches are much alike and a bucket keeps few, so a random part is enough. */
static void index_sources(ml_hash_index *index, ml_random *random)
{
    /* Keeps every place above 0, where dropping the fraction rounds down. */
    enum { LOWEST_BIN = 256 };
    const ml_canvas *canvas = index->canvas;
    size_t size = 256;

    while (size * 16 < canvas->area)
        size *= 2;
    index->mask = (uint32_t)size - 1;
    index->signatures = ml_alloc(canvas->area, sizeof *index->signatures);
    uint16_t *seen = ml_alloc(TABLES * size, sizeof *seen);
    for (int t = 0; t < TABLES; t++) {
        index->buckets[t] = ml_alloc(size, sizeof(bucket));
        for (int k = 0; k < KERNELS; k++)
            for (int c = 0; c < 3; c++)
                index->offsets[t][k][c] = LOWEST_BIN + (float)ml_random_unit(random);
    }
    for (int patch = 0; patch < (int)canvas->area;
         patch += 1 + (int)(ml_random_bits(random) >> 61)) {
        if (canvas->ranks[patch] == ML_NO_SOURCE) continue;
        const uint32_t *codes = signature_of(index, patch)->codes;
        /* Each of a bucket's patches is as likely to stay as any other. */
        for (size_t t = 0; t < TABLES; t++) {
            uint16_t *count = &seen[t * size + codes[t]];
            const uint64_t slot =
                *count < SLOTS ? *count : ((ml_random_bits(random) >> 32) * (*count + 1U)) >> 32;
            if (slot < SLOTS) index->buckets[t][codes[t]].sources[slot] = patch + 1;
            *count += *count < UINT16_MAX;
        }
    }
    free(seen);
}

static uint64_t unknown_bits(const ml_canvas *canvas, int patch)
{
    static const uint8_t all_known[SIDE];
    uint64_t bits = 0;

    for (int y = 0; y < SIDE; y++) {
        const uint8_t *row = canvas->unknown + patch + ml_index(canvas->width, 0, y);
        if (memcmp(row, all_known, SIDE) == 0) continue;
        for (int x = 0; x < SIDE; x++)
            bits |= (uint64_t)row[x] << (y * SIDE + x);
    }
    return bits;
}

/* The source closest to an unknown pixel of the target, if possible one of its lower half. */
static int closest_source(const ml_canvas *canvas, const ml_target *target)
{
    const uint64_t lower = target->unknown >> 32 << 32;
    const int pixel = __builtin_ctzll(lower ? lower : target->unknown);

    return canvas->closest[target->patch + pixel / SIDE * canvas->width + pixel % SIDE] -
           SIDE / 2 * (canvas->width + 1);
}

static void place_targets(ml_neighbour_field *field, const ml_canvas *canvas, int stride)
{
    const int last_x = canvas->width - SIDE, last_y = canvas->height - SIDE;
    const int columns = (last_x + stride - 1) / stride + 1,
              rows = (last_y + stride - 1) / stride + 1;
    int *latest = ml_alloc((size_t)columns, sizeof *latest);
    size_t capacity = 0;

    for (int row = 0; row < rows; row++) {
        for (int column = 0; column < columns; column++) {
            ml_target target = {
                .patch =
                    ML_MIN(row * stride, last_y) * canvas->width + ML_MIN(column * stride, last_x),
                .next = { column > 0 ? latest[column - 1] : ML_NONE,
                          row > 0 ? latest[column] : ML_NONE, ML_NONE, ML_NONE },
            };
            target.unknown = unknown_bits(canvas, target.patch);
            latest[column] = target.unknown ? field->count : ML_NONE;
            if (!target.unknown) continue;
            target.source = closest_source(canvas, &target);
            field->targets =
                ml_grow(field->targets, &capacity, (size_t)field->count + 1, sizeof target);
            for (int k = 0; k < 2; k++)
                if (target.next[k] != ML_NONE)
                    field->targets[target.next[k]].next[k + 2] = field->count;
            field->targets[field->count++] = target;
        }
    }
    free(latest);
}

ml_neighbour_field ml_neighbour_field_new(const ml_canvas *canvas, const ml_hashing_params *params,
                                          ml_random *random)
{
    ml_neighbour_field field = { .index = ml_alloc(1, sizeof(ml_hash_index)) };

    field.index->canvas = canvas;
    field.index->params = *params;
    index_sources(field.index, random);
    place_targets(&field, canvas, params->stride);
    return field;
}

static bool is_source(const ml_canvas *canvas, int patch)
{
    return patch >= 0 && (size_t)patch < canvas->area && canvas->ranks[patch] != ML_NO_SOURCE;
}

static bool lies_in_front(const ml_hash_index *index, const ml_target *target, int source)
{
    return signature_of(index, source)->nearness > target->nearness + index->params.depth_tolerance;
}

static float cost_of(const ml_canvas *canvas, const ml_target *target, int source)
{
    return canvas->kernels->distance(canvas->cells + target->patch, canvas->cells + source,
                                     (size_t)canvas->width, canvas->area, SIDE, SIDE);
}

static void consider(const ml_hash_index *index, ml_target *target, int source)
{
    if (source == target->source || !is_source(index->canvas, source) ||
        lies_in_front(index, target, source))
        return;

    const float cost = cost_of(index->canvas, target, source);
    if (cost >= target->cost && !lies_in_front(index, target, target->source)) return;
    target->source = source;
    target->cost = cost;
}

static void consider_bucket(const ml_hash_index *index, ml_target *target, const bucket *alike)
{
    for (int slot = 0; slot < SLOTS; slot++)
        consider(index, target, alike->sources[slot] - 1);
}

/* The three kinds of candidate: sources of the same code; those that continue a neighbour's, and
 * their like; and those of other targets of the same code. */
static void improve(ml_neighbour_field *field, int number, int table, bool backward)
{
    const ml_hash_index *index = field->index;
    ml_target *target = &field->targets[number];
    bucket *buckets = index->buckets[table], *own = &buckets[target->codes[table]];

    consider_bucket(index, target, own);
    for (int k = 0; k < 2; k++) {
        const int next = target->next[backward ? k + 2 : k];
        if (next == ML_NONE) continue;
        const int source = field->targets[next].source + target->patch - field->targets[next].patch;
        if (!is_source(index->canvas, source)) continue;
        consider(index, target, source);
        consider_bucket(index, target, &buckets[signature_of(index, source)->codes[table]]);
    }
    for (int slot = 0; slot < SLOTS; slot++)
        if (own->targets[slot])
            consider(index, target, field->targets[own->targets[slot] - 1].source);
    own->targets[number % SLOTS] = number + 1;
}

void ml_neighbour_field_improve(ml_neighbour_field *field)
{
#pragma omp parallel for schedule(static) if (field->count > 50000)
    for (int i = 0; i < field->count; i++) {
        ml_target *target = &field->targets[i];
        const signature now = sign(field->index, target->patch);
        memcpy(target->codes, now.codes, sizeof now.codes);
        target->nearness = now.nearness;
        target->cost = cost_of(field->index->canvas, target, target->source);
    }
    for (int table = 0; table < TABLES; table++)
        for (int i = 0; i < field->count; i++)
            improve(field, table % 2 ? field->count - 1 - i : i, table, table % 2);
}

void ml_neighbour_field_free(ml_neighbour_field *field)
{
    for (int t = 0; t < TABLES; t++)
        free(field->index->buckets[t]);
    free(field->index->signatures);
    free(field->index);
    free(field->targets);
    *field = (ml_neighbour_field){ 0 };
}
