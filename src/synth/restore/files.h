/* Restoration of depth, from files to a file. */
#ifndef ML_SRC_SYNTH_RESTORE_FILES_H
#define ML_SRC_SYNTH_RESTORE_FILES_H

#include "lib/settings.h"

typedef struct {
    const char *depth, *output;
    const char *mask; /* may be NULL */
    double noise;     /* NaN to have it estimated */
    ml_assignments assignments;
} ml_restore_request;

/* Adds "notes", "output", "missing_fraction", "noise", "noise_estimated" and "settings" to the
 * object `result`. */
ml_status ml_restore_file(const ml_restore_request *request, cJSON *result, ml_error *err);

#endif
