/* Between pictures and YUV frames, by BT.601. */
#ifndef ML_LIB_PICTURE_YUV_H
#define ML_LIB_PICTURE_YUV_H

#include "lib/buffer.h"
#include "lib/picture/planar.h"

/* RGB, or grey from a frame without chroma. Limited range is stretched. */
ml_picture ml_picture_of_frame(const ml_frame *frame);

/* Appends the planes of one frame. Levels are not squeezed, whatever range the layout states. */
void ml_planar_encode(const ml_picture *picture, const ml_frame_layout *layout, ml_buffer *bytes);

void ml_y4m_encode_header(const ml_frame_layout *layout, ml_buffer *bytes);

#endif
