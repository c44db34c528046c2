#include "src/synth/fill/window.h"

#include <stdlib.h>

#include "lib/memory.h"

enum { FRINGE = 3, TILE = 32 };

/* Whether a hole's pixel is in a run of two at most, across or down. */
static bool is_crack(const ml_plane *mask, int x, int y)
{
    const uint8_t *holes = mask->samples;

    for (int down = 0; down < 2; down++) {
        int run = 1;
        for (int way = -1; way <= 1; way += 2) {
            for (int i = way; abs(i) <= 2; i += way, run++) {
                const int column = x + i * !down, row = y + i * down;
                if (column < 0 || row < 0 || column >= mask->width || row >= mask->height ||
                    !holes[ml_index(mask->width, column, row)])
                    break;
            }
        }
        if (run <= 2) return true;
    }
    return false;
}

uint8_t *ml_clear_pixels(const ml_warped *warped, float parallax)
{
    const int width = warped->holes.width, height = warped->holes.height;
    const uint8_t *holes = warped->holes.samples;
    const float *depth = warped->view.depth.values;
    uint8_t *clear = ml_alloc(ml_area(width, height), 1);
    float *padded = ml_alloc((size_t)width + FRINGE + FRINGE, sizeof *padded),
          *nearest = padded + FRINGE;
    uint8_t *wide = ml_alloc(ml_area(width, height), 1);

    for (int y = 0, at = 0; y < height; y++)
        for (int x = 0; x < width; x++, at++)
            wide[at] = holes[at] && !is_crack(&warped->holes, x, y);
    for (int y = 0; y < height; y++) {
        for (int x = -FRINGE; x < width + FRINGE; x++)
            nearest[x] = INFINITY;
        for (int row = ML_MAX(y - FRINGE, 0); row <= ML_MIN(y + FRINGE, height - 1); row++) {
            const size_t first = ml_index(width, 0, row);
#pragma omp simd
            for (int x = 0; x < width; x++) {
                const float z = depth[first + (size_t)x] * (float)!wide[first + (size_t)x];
                nearest[x] = ML_MIN(nearest[x], z);
            }
        }
        for (int x = 0; x < width; x++) {
            const float own = depth[ml_index(width, x, y)];
            float z = own;
            for (int dx = -FRINGE; dx <= FRINGE; dx++)
                z = ML_MIN(z, nearest[x + dx]);
            clear[ml_index(width, x, y)] =
                !holes[ml_index(width, x, y)] && parallax * (own - z) < ML_SHIFT_EDGE * own * z;
        }
    }
    free(wide);
    free(padded);
    return clear;
}

ml_place ml_window_follow(const ml_fill_window *window, int from, int to, ml_place place,
                          float shift)
{
    for (; from > to; from--)
        place = ml_motion_back(&window->frames[from].motion, place, shift);
    for (; from < to; from++)
        place = ml_motion_forward(&window->frames[from + 1].motion, place, shift);
    return place;
}

bool ml_window_pixel(const ml_fill_window *window, ml_place place, size_t *at)
{
    const ml_plane *shape = &window->frames->warped.holes;
    const ml_vector point = { place.x, place.y, 1 };

    if (!ml_lies_within(point, shape->width, shape->height)) return false;
    *at = ml_nearest_pixel(point, shape->width);
    return true;
}

bool ml_window_admits(const ml_fill_window *window, int x, int y, float shift)
{
    const ml_plane *holes = &window->frames[window->current].warped.holes;
    const float nearer =
        shift - ml_window_shift(window, window->current, ml_index(holes->width, x, y));

    return nearer <= ML_SHIFT_EDGE && (nearer >= -ML_SHIFT_EDGE || !is_crack(holes, x, y));
}

ml_changes ml_changes_new(const ml_fill_window *window)
{
    const ml_plane *shape = &window->frames->warped.holes;
    const int columns = shape->width / TILE + 1, rows = shape->height / TILE + 1;

    return (
        ml_changes){ window, columns, rows,
                     ml_alloc(ml_area(columns, rows) * (size_t)window->count, sizeof(ml_change)) };
}

void ml_changes_free(ml_changes *changes)
{
    free(changes->tiles);
    *changes = (ml_changes){ 0 };
}

static float size_of(ml_colour gap)
{
    return (fabsf(gap[0]) + fabsf(gap[1]) + fabsf(gap[2])) / 3;
}

/* On a grid within `reach` of (x, y). Returns false if both frames show too little there. */
static bool compare(const ml_fill_window *window, int frame, int x, int y, int reach, float limit,
                    ml_change *change)
{
    enum { GRID = 14, FEWEST = 16 };
    /* In levels of colour: what may remain on a flat wall, and what an offset may be. */
    const float tolerance = 5, largest_offset = 16;
    const ml_fill_frame *now = &window->frames[window->current], *other = &window->frames[frame];
    const int width = now->warped.holes.width, height = now->warped.holes.height;
    ml_colour gaps[GRID * GRID], sum = { 0 };
    float detail = 0, rest = 0;
    int count = 0;

    for (int i = 0; i < GRID * GRID; i++) {
        const int column = x - reach + i % GRID * 2 * reach / (GRID - 1);
        const int row = y - reach + i / GRID * 2 * reach / (GRID - 1);
        if (column < 0 || row < 0 || column >= width - 1 || row >= height - 1) continue;
        size_t at = ml_index(width, column, row), there;
        const float shift = ml_window_shift(window, window->current, at);
        if (!now->clear[at] || shift > limit) continue;
        const ml_place place = ml_window_follow(window, window->current, frame,
                                                (ml_place){ (float)column, (float)row }, shift);
        if (!ml_window_pixel(window, place, &there) || !other->clear[there] ||
            fabsf(ml_window_shift(window, frame, there) - shift) > ML_SHIFT_EDGE)
            continue;
        const ml_colour own = ml_colour_get(&now->warped.view.colour, at);
        sum += gaps[count++] = own - ml_colour_get(&other->warped.view.colour, there);
        detail += size_of(own - ml_colour_get(&now->warped.view.colour, at + (size_t)width + 1));
    }
    if (count < FEWEST) return false;
    change->offset = sum / (float)count;
    for (int i = 0; i < count; i++)
        rest += size_of(gaps[i] - change->offset);
    change->misfit = fmaxf(rest / (tolerance * (float)count + detail / 2),
                           size_of(change->offset) / largest_offset);
    return true;
}

const ml_change *ml_change_at(const ml_changes *changes, int frame, int x, int y, float shift)
{
    const int widest = TILE * ML_MAX(changes->columns, changes->rows);
    ml_change *change =
        &changes->tiles[ml_index(changes->columns, x / TILE, frame * changes->rows + y / TILE)];

    for (int reach = TILE; !change->measured; reach *= 2)
        change->measured =
            compare(changes->window, frame, x / TILE * TILE + TILE / 2, y / TILE * TILE + TILE / 2,
                    reach, shift + ML_SHIFT_EDGE, change) ||
            reach > widest;
    return change;
}

bool ml_window_background(const ml_changes *changes, int frame, int x, int y, size_t *there)
{
    const ml_fill_window *window = changes->window;
    const ml_fill_frame *other = &window->frames[frame];
    const float shift =
        ml_window_shift(window, window->current, ml_index(other->warped.holes.width, x, y));
    const ml_place place =
        ml_window_follow(window, window->current, frame, (ml_place){ (float)x, (float)y }, shift);

    return ml_window_pixel(window, place, there) &&
           (other->clear[*there] || ml_plane_get(&other->warped.holes, *there)) &&
           ml_window_admits(window, x, y, ml_window_shift(window, frame, *there)) &&
           !ml_has_changed(ml_change_at(changes, frame, x, y, shift));
}

bool ml_window_reveals(const ml_changes *changes, int x, int y, ml_colour *found)
{
    const ml_fill_window *window = changes->window;
    const float shift = ml_window_shift(window, window->current,
                                        ml_index(window->frames->warped.holes.width, x, y));
    const ml_place start = { (float)x, (float)y };
    ml_place place = start;

    for (int frame = window->current + 1; frame < window->count; frame++) {
        const ml_fill_frame *other = &window->frames[frame];
        size_t at;
        place = ml_window_follow(window, frame - 1, frame, place, shift);
        if (!ml_window_pixel(window, place, &at) || !other->clear[at]) continue;
        const float seen = ml_window_shift(window, frame, at);
        if (!ml_window_admits(window, x, y, seen)) continue;
        /* What lies farther than was thought has moved otherwise. */
        if (seen < shift - ML_SHIFT_EDGE &&
            !(ml_window_pixel(window, ml_window_follow(window, window->current, frame, start, seen),
                              &at) &&
              other->clear[at] &&
              fabsf(ml_window_shift(window, frame, at) - seen) <= ML_SHIFT_EDGE))
            continue;
        const ml_change *change = ml_change_at(changes, frame, x, y, shift);
        if (ml_has_changed(change)) return false;
        *found = ml_colour_get(&other->warped.view.colour, at) + change->offset;
        (*found)[3] = seen;
        return true;
    }
    return false;
}
