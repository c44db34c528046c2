/* The search of `best` for places that look like the surroundings of a small square of a hole. */
#ifndef ML_SRC_SYNTH_FILL_BEST_MATCH_H
#define ML_SRC_SYNTH_FILL_BEST_MATCH_H

#include "lib/random.h"
#include "src/synth/fill/best.h"

enum { ML_CELL_SIDE = 5, ML_CELL_MATCHES = 6 };

/* Pixels of shift by which a cell's surroundings may be nearer than the cell. */
#define ML_CELL_LEEWAY 4.0F

typedef struct {
    ml_point offset;
    float cost;      /* about the mean squared difference */
    ml_colour shift; /* from its mean colour and nearness to those of the cell's surroundings */
} ml_cell_match;

typedef struct {
    ml_point corner;
    int ring; /* how many cells lie between it and the background */
    bool matters;
    float nearness;
    float inherited; /* the variance that its surroundings have from being estimates */
    int count;
    ml_cell_match matches[ML_CELL_MATCHES]; /* the best first */
} ml_cell;

/* What is known of the estimate at a hole pixel. */
typedef struct {
    float trust; /* its weight in a comparison, in which a known pixel has 1 */
    float variance;
} ml_standing;

/* The cell with a margin, within the picture. */
ml_block ml_cell_block(const ml_gaps *gaps, const ml_cell *cell, int margin);

/* Improves a cell's matches: tries those of its `neighbours` (NULL-ended), random places, and
 * places beside the best. `standings` has one for each gap. */
void ml_cell_search(const ml_best *best, const ml_standing *standings,
                    const ml_cell *const *neighbours, ml_random random, ml_cell *cell);

#endif
