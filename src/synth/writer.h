/* Frames to files, by the name's extension: PNG, numbered for several, Y4M or raw YUV. */
#ifndef ML_SRC_SYNTH_WRITER_H
#define ML_SRC_SYNTH_WRITER_H

#include <stdio.h>

#include "lib/picture/planar.h"

/* Set `path`, and `layout` if frames should be stored in that way; all else starts as zero.
 * Otherwise they are stored at full range and size, and only its `rate` counts. */
typedef struct {
    const char *path;
    ml_frame_layout layout;
    FILE *file;
    char *draft;
} ml_writer;

/* Whether all frames go into one file. */
bool ml_is_video_path(const char *path);

/* `also` is a further extension that the caller writes itself, or NULL. */
ml_status ml_writer_check(const char *path, int frame_count, const char *also, ml_error *err);

ml_status ml_writer_put(ml_writer *writer, int frame, const ml_picture *picture, ml_error *err);

/* A video gets its name only if `status`, that of the run, is ML_OK. Returns the first failure. */
ml_status ml_writer_close(ml_writer *writer, ml_status status, ml_error *err);

#endif
