/* The store of background behind `sprite`, for any filler that makes up the remainder. */
#ifndef ML_SRC_SYNTH_FILL_SPRITE_STORE_H
#define ML_SRC_SYNTH_FILL_SPRITE_STORE_H

#include "src/synth/fill/filler.h"

/* Fills from other frames what they show or have made up, and hands the rest to `synthesize`. With
 * a `renewal` above 0, that also gets what was made up before, of which it replaces that share. */
void ml_sprite_fill(void (*synthesize)(const void *params, const ml_fill_job *job),
                    const void *params, float renewal, const ml_fill_job *job);

/* For the filler's descriptor. */
ml_fill_reach ml_sprite_reach(int frames_ahead);
void ml_sprite_forget(void *memory);

/* Splits nearnesses into two clusters by k-means, and gives their centres. `histogram` has 256
 * counts, not all zero. */
void ml_two_means(const int *histogram, float *far, float *near);

#endif
