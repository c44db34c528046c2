/* What `sprite` takes over from `ndjiki-nya`. */
#ifndef ML_SRC_SYNTH_FILL_NDJIKI_NYA_H
#define ML_SRC_SYNTH_FILL_NDJIKI_NYA_H

#include "src/synth/fill/search.h"

typedef struct {
    int patch, window, small_hole;
    double guess_weight, depth_tolerance;
} ml_ndjiki_nya_params;

/* The settings of a filler whose parameters begin with those. */
#define ML_NDJIKI_NYA_SETTINGS                                                                     \
    ML_PATCH_SETTING(ml_ndjiki_nya_params, "9"), ML_WINDOW_SETTING(ml_ndjiki_nya_params, "40"),    \
        ML_NUMBER_SETTING(ml_ndjiki_nya_params, small_hole, WHOLE, "50", 0, 1e6,                   \
                          "holes of up to so many pixels keep the smooth guess"),                  \
        ML_NUMBER_SETTING(ml_ndjiki_nya_params, guess_weight, REAL, "0.2", 0, 10,                  \
                          "of the smooth guess against known pixels in a match"),                  \
        ML_NUMBER_SETTING(ml_ndjiki_nya_params, depth_tolerance, REAL, "15", 0, 255,               \
                          "how much nearer a source may be, of 255 levels")

#endif
