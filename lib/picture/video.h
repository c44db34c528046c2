/* Compressed video, and pictures of other formats, decoded by ffmpeg without any conversion. */
#ifndef ML_LIB_PICTURE_VIDEO_H
#define ML_LIB_PICTURE_VIDEO_H

#include "lib/picture/planar.h"
#include "lib/process.h"

typedef enum {
    ML_NO_VIDEO_SIGNATURE,
    ML_WEAK_VIDEO_SIGNATURE, /* raw samples could well start so */
    ML_VIDEO_SIGNATURE,
} ml_video_signature;

ml_video_signature ml_video_signature_of(const ml_stream *stream);

/* Replaces an unread stream with that of its planar frames. */
ml_status ml_video_open(ml_stream *stream, ml_frame_layout *layout, ml_process *decoder,
                        ml_error *err);

/* Call when the frames have ended: fails if ffmpeg found a fault on its way. */
ml_status ml_video_finish(ml_process *decoder, ml_error *err);

/* A file as a player would find it. */
typedef struct {
    char container[48], codec[32], pixel_format[32]; /* in ffmpeg's words */
    int width, height;
    double seconds;
} ml_clip;

/* Reads through the whole file without decoding it, which finds one that is cut short. */
ml_status ml_video_describe(const ml_stream *file, ml_clip *clip, ml_error *err);

#endif
