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
        ML_WHOLE_SETTING(ml_ndjiki_nya_params, small_hole,                                         \
                         "holes of up to so many pixels keep the smooth guess", "50", 0, 1e6),     \
        ML_REAL_SETTING(ml_ndjiki_nya_params, guess_weight,                                        \
                        "of the smooth guess against known pixels in a match", "0.2", 0, 10),      \
        ML_REAL_SETTING(ml_ndjiki_nya_params, depth_tolerance,                                     \
                        "how much nearer a source may be, of 255 levels", "15", 0, 255)

#endif
