/* The exhaustive search for the patches most like a partly known one. */
#ifndef ML_SRC_SYNTH_FILL_SEARCH_H
#define ML_SRC_SYNTH_FILL_SEARCH_H

#include "src/synth/fill/canvas.h"

enum { ML_MAX_PATCH = 63, ML_MAX_MATCHES = 16, ML_WHOLE_PICTURE = 0 };

/* The settings that the exemplar fillers share. */
#define ML_PATCH_SETTING(params, default_side)                                                     \
    ML_NUMBER_SETTING(params, patch, ODD, default_side, 3, ML_MAX_PATCH,                           \
                      "side of a patch, in pixels")
#define ML_WINDOW_SETTING(params, default_reach)                                                   \
    ML_NUMBER_SETTING(params, window, WHOLE, default_reach, 0, ML_MAX_SIDE,                        \
                      "reach of the search in pixels; 0 is the whole picture")

/* An empty query that admits every source, with room for each pixel of two patches. */
ml_query ml_query_new(const ml_canvas *canvas);
void ml_query_clear(ml_query *query);
void ml_query_free(ml_query *query);

typedef enum { ML_COLOUR_AND_DEPTH, ML_DEPTH_ALONE } ml_compared;

/* Asks that a candidate be like the canvas's pixel `at`, `step` from its corner. Costs are on the
 * scale of 255 levels. */
void ml_query_add(ml_query *query, const ml_canvas *canvas, size_t at, size_t step,
                  ml_compared what, float weight);

/* The steps to a patch's pixels in an order that rules a candidate out sooner than row by row,
 * as neighbours say the same. A prime that divides no side comes to each pixel once. */
static inline size_t ml_scattered_step(const ml_canvas *canvas, int number)
{
    const int side = canvas->style.side, pixel = number * 211 % (side * side);

    return ml_index(canvas->width, pixel % side, pixel / side);
}

/* Adds the known pixels of a patch, or its unknown ones. */
void ml_query_add_patch(ml_query *query, const ml_canvas *canvas, size_t patch, bool unknown,
                        ml_compared what, float weight);

/* Adds the known pixels of a patch that are not in front of its unknown ones; returns how many. */
int ml_query_add_background(ml_query *query, const ml_canvas *canvas, size_t patch);

/* The corners within `reach` of the patch around (x, y), or all for ML_WHOLE_PICTURE. Deep in a
 * hole, the window moves until the closest source at that depth lies well within it. */
ml_block ml_search_window(const ml_canvas *canvas, int x, int y, int reach);

typedef struct {
    size_t patch;
    float cost;
} ml_match;

typedef struct {
    int count, wanted;
    ml_match best[ML_MAX_MATCHES]; /* the cheapest first; of equals, one close by */
} ml_matches;

/* Looks in that window. Finds at least one match, unless no source there is of the query's rank. */
ml_matches ml_search(const ml_canvas *canvas, const ml_query *query, int x, int y, int reach,
                     int wanted);

#endif
