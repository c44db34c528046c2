/* For sequence.c: random orders in which a content follows itself as seldom as it can. */
#ifndef ML_STUDIES_SHUFFLE_H
#define ML_STUDIES_SHUFFLE_H

#include "studies/sequence.h"

/* The stabilization steps, and after them a block for each repetition, each shuffled by itself. */
void ml_shuffle_ratings(const ml_study *study, ml_step *steps, int warm_up_count, int block_count,
                        ml_random *random);

#endif
