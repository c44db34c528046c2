/* Streams a sequence through a filler, holding only the frames within its reach. */
#ifndef ML_SRC_SYNTH_FRAME_LOOP_H
#define ML_SRC_SYNTH_FRAME_LOOP_H

#include "src/synth/fill/filler.h"
#include "src/synth/fill/window.h"

typedef struct {
    const ml_scene *scene;
    const ml_filler *filler;
    const void *params;
    void *context;

    /* Gives a frame's first source view and its warp; both are freed even after a failure. */
    ml_status (*warp)(void *context, int number, ml_view *source, ml_warped *warped, ml_error *err);

    /* Fills and writes a frame. `window` is NULL for a filler that has no reach. */
    ml_status (*finish)(void *context, int number, ml_warped *warped, const ml_fill_window *window,
                        ml_error *err);
} ml_frame_loop;

ml_status ml_frame_loop_run(const ml_frame_loop *loop, ml_error *err);

#endif
