/* Picture files. The format is told by the content, never by the name. */
#ifndef ML_LIB_PICTURE_FORMATS_H
#define ML_LIB_PICTURE_FORMATS_H

#include "lib/file.h"
#include "lib/picture/picture.h"

#define ML_MAX_PICTURE_FILE (1024 * ML_MIB)

/* The name of the format of a file that starts so, if it is one that can be decoded; else NULL. */
const char *ml_picture_format(const ml_buffer *start);

/* `white` is the value that stands for it in a PFM file, or ML_PFM_AS_MASK. */
ml_status ml_picture_decode(const ml_buffer *bytes, double white, ml_picture *picture,
                            ml_error *err);
#define ML_PFM_AS_MASK (-1.0)

ml_status ml_picture_load(const char *path, ml_picture *picture, ml_error *err);

/* Writes a PNG file. */
ml_status ml_picture_save(const char *path, const ml_picture *picture, ml_error *err);
ml_status ml_plane_save(const char *path, const ml_plane *plane, ml_error *err);

/* Reads a PFM file, or the codes of a grey picture; *peak is their largest possible value, and 0
 * for PFM. */
ml_status ml_map_load(const char *path, ml_map *map, unsigned *peak, ml_error *err);

/* Writes a PFM file. */
ml_status ml_map_save(const char *path, const ml_map *map, ml_error *err);

/* One file a format. */
ml_status ml_png_decode(const ml_buffer *bytes, ml_picture *picture, ml_error *err);
ml_status ml_png_encode(const ml_picture *picture, ml_buffer *bytes, ml_error *err);
ml_status ml_jpeg_decode(const ml_buffer *bytes, ml_picture *picture, ml_error *err);
ml_status ml_bmp_decode(const ml_buffer *bytes, ml_picture *picture, ml_error *err);
ml_status ml_pnm_decode(const ml_buffer *bytes, ml_picture *picture, ml_error *err);
ml_status ml_pfm_decode_picture(const ml_buffer *bytes, double white, ml_picture *picture,
                                ml_error *err);
ml_status ml_pfm_decode(const ml_buffer *bytes, ml_map *map, ml_error *err);
void ml_pfm_encode(const ml_map *map, ml_buffer *bytes);

/* Messages that several formats share. */
#define ML_TRANSPARENT                                                                             \
    "has transparent pixels, whose colour depends on what lies behind; flatten the picture onto "  \
    "a background"
#define ML_SEVERAL_PICTURES "the file holds several pictures; save them as numbered files"

#endif
