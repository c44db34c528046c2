/* Frames without compression, a plane after the other: raw YUV, Y4M and what ffmpeg hands over. */
#ifndef ML_LIB_PICTURE_PLANAR_H
#define ML_LIB_PICTURE_PLANAR_H

#include "lib/picture/frame.h"
#include "lib/stream.h"

/* So many frames in so many seconds; { 0 } if it is not known. */
typedef struct {
    int frames, seconds;
} ml_frame_rate;

typedef struct {
    int width, height, bits;
    int channels; /* 1 or 3 */
    int shift_x, shift_y;
    bool is_rgb; /* in the order green, blue, red */
    bool has_alpha, big_endian;
    ml_range range;
    ml_frame_rate rate;
} ml_frame_layout;

/* Sets all but the size from one of ffmpeg's names, such as yuv420p10le, gray or gbrp. */
bool ml_frame_layout_parse(const char *name, ml_frame_layout *layout);

size_t ml_frame_layout_frame_bytes(const ml_frame_layout *layout);

/* Reads one frame, into the planes that `frame` has from the one before, if any. Sets *ended and
 * leaves the frame's size as it is if no byte is left. With `frame` NULL it passes over one. */
ml_status ml_planar_read(ml_stream *stream, const ml_frame_layout *layout, bool luma_only,
                         ml_frame *frame, bool *ended, ml_error *err);

/* Y4M is a header, then frames that each follow a marker. */
#define ML_Y4M_SIGNATURE "YUV4MPEG2"
ml_status ml_y4m_read_header(ml_stream *stream, ml_frame_layout *layout, ml_error *err);
ml_status ml_y4m_read(ml_stream *stream, const ml_frame_layout *layout, bool luma_only,
                      ml_frame *frame, bool *ended, ml_error *err);

#endif
