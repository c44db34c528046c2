/* Pictures and sequences on their way into a job's folder.
 *
 * Footage is a JSON object, so that it can travel to a cluster's tasks: "files", one for each frame
 * or one for all; of that one, maybe only "count" frames from "first" on; and "size" and "pix_fmt"
 * for raw YUV. */
#ifndef ML_SRC_BOARD_FOOTAGE_H
#define ML_SRC_BOARD_FOOTAGE_H

#include "lib/picture/sequence.h"
#include "src/board/key.h"

/* Frames of a scene. A count of 0 stands for all that there are. */
typedef struct {
    int first, count;
} ml_span;

/* Fills the object `footage` from any path that `moslab score` takes, but "-". */
ml_status ml_footage_at(const char *path, const ml_reading *reading, ml_span span, cJSON *footage,
                        ml_error *err);

/* A new object without files yet; `reading` may be NULL. */
cJSON *ml_footage_new(const ml_reading *reading);
void ml_footage_add_file(cJSON *footage, const char *path);

/* `footage` may be NULL. */
ml_status ml_footage_add_to_key(const cJSON *footage, ml_key *key, ml_error *err);

typedef ml_status (*ml_frame_taker)(void *context, int number, const ml_frame *frame,
                                    ml_error *err);

/* Reads every frame, numbered from 0. */
ml_status ml_footage_each(const cJSON *footage, ml_frame_taker take, void *context, ml_error *err);

/* What stored footage is like. */
typedef struct {
    int frames;
    bool is_yuv;
    ml_frame_layout layout;
} ml_shape;

void ml_shape_to_json(const ml_shape *shape, cJSON *object);
ml_shape ml_shape_of_json(const cJSON *object);

/* STEM.png, or for several frames STEM-%04d.png. A new string. */
char *ml_numbered_name(const char *stem, int frames, const char *extension);

typedef struct {
    const char *folder, *stem;
    const ml_shape *model; /* to take the colour model from, and to match; may be NULL */
    bool move;             /* the files are not needed afterwards */
} ml_destination;

/* Reads the footage through, and keeps its files as they are where they can be scored so. Sets the
 * member `stem` of `record` to the name or pattern. */
ml_status ml_footage_store(const cJSON *footage, const ml_destination *to, ml_shape *shape,
                           cJSON *record, ml_error *err);

/* One frame of what has been stored, grey or RGB, of 8 or 16 bits. */
ml_status ml_stored_frame(const char *folder, const char *name, int number, ml_picture *picture,
                          ml_error *err);

/* The same of a frame at hand. */
ml_picture ml_frame_as_picture(const ml_frame *frame);

#endif
