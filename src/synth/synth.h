/* View synthesis from files to files: read, warp, fill, write. */
#ifndef ML_SRC_SYNTH_SYNTH_H
#define ML_SRC_SYNTH_SYNTH_H

#include "lib/settings.h"
#include "src/synth/scene.h"

enum { ML_ALL_FRAMES = -1 };

/* What a frame's "seconds" cover; never the reading and writing of files. */
typedef enum { ML_UNTIMED, ML_TIME_FILL, ML_TIME_WARP_AND_FILL } ml_synth_timing;

typedef struct {
    ml_scene_request scene;
    const char *filler;
    ml_assignments assignments;
    uint64_t seed;
    int frame;
    /* For several frames, numbered patterns or videos. `holes` and `depth` may be NULL, and so may
     * `output` if the scene names one. */
    const char *output, *holes, *depth;
    void (*on_progress)(size_t done, size_t total); /* may be NULL */
    ml_synth_timing timing;
} ml_synth_request;

/* Adds "frames", "settings" and "notes" to the object `result`. */
ml_status ml_synthesize(const ml_synth_request *request, cJSON *result, ml_error *err);

/* Checks the settings of such a synthesis, and adds them all to the object `record`. */
ml_status ml_synth_settings(const char *filler, ml_assignments assignments, cJSON *record,
                            ml_error *err);

#endif
