/* What a synthesis writes: the view, and if asked its holes and its depth. */
#ifndef ML_SRC_SYNTH_OUTPUTS_H
#define ML_SRC_SYNTH_OUTPUTS_H

#include "src/synth/synth.h"
#include "src/synth/warp.h"
#include "src/synth/writer.h"

/* Starts as { 0 }, and may be closed in that state. */
typedef struct {
    ml_writer view, holes, depth;
    double near, far; /* that depth's codes span; 0 until the first frame has set them */
    bool is_sequence, clipped;
    ml_depth_coding source_coding;
} ml_outputs;

/* Checks the names; writes nothing. Call it before a frame of the scene is loaded. */
ml_status ml_outputs_open(const ml_synth_request *request, ml_scene *scene, ml_outputs *outputs,
                          ml_error *err);

/* Writes one frame, and describes it in `row`. */
ml_status ml_outputs_put(ml_outputs *outputs, int frame, const ml_warped *warped, cJSON *row,
                         ml_error *err);

/* Adds to the "settings" and "notes" of `result`. `status` is as for ml_writer_close. */
ml_status ml_outputs_close(ml_outputs *outputs, ml_status status, cJSON *result, ml_error *err);

#endif
