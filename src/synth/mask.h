/* A mask that is one picture. */
#ifndef ML_SRC_SYNTH_MASK_H
#define ML_SRC_SYNTH_MASK_H

#include "lib/json.h"
#include "lib/picture/picture.h"

/* 8 bits: 255 where the file is not black. `marked` says in a note what such pixels count as. */
ml_status ml_mask_load(const char *path, const char *marked, ml_plane *mask, cJSON *notes,
                       ml_error *err);

#endif
