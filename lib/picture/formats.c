#include "lib/picture/formats.h"

#include <string.h>

#include "lib/memory.h"

typedef struct {
    const char *signature, *name;
    ml_status (*decode)(const ml_buffer *bytes, ml_picture *picture, ml_error *err);
} picture_format;

static const picture_format formats[] = {
    { "\x89PNG", "PNG", ml_png_decode },
    { "\xFF\xD8\xFF", "JPEG", ml_jpeg_decode },
    { "BM", "BMP", ml_bmp_decode },
    { "P1", "PBM", ml_pnm_decode },
    { "P2", "PGM", ml_pnm_decode },
    { "P3", "PPM", ml_pnm_decode },
    { "P4", "PBM", ml_pnm_decode },
    { "P5", "PGM", ml_pnm_decode },
    { "P6", "PPM", ml_pnm_decode },
    { "Pf", "PFM", NULL },
    { "PF", "PFM", NULL },
};

/* Here to be named in the error. */
static const picture_format others[] = {
    { "GIF8", "GIF", NULL },
    { "II*", "TIFF", NULL },
    { "RIFF", "WebP or AVI", NULL },
    { "YUV4MPEG2", "Y4M", NULL },
    { "version https://git-lfs", "Git LFS pointer", NULL },
};

static const picture_format *find(const ml_buffer *bytes, const picture_format *list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strncmp(bytes->data, list[i].signature, strlen(list[i].signature)) == 0)
            return &list[i];
    return NULL;
}

const char *ml_picture_format(const ml_buffer *start)
{
    const picture_format *format = find(start, formats, ML_COUNT(formats));
    return format ? format->name : NULL;
}

#define READABLE "a PNG, JPEG, BMP, PGM, PPM or PFM picture"

ml_status ml_picture_decode(const ml_buffer *bytes, double white, ml_picture *picture,
                            ml_error *err)
{
    if (bytes->size == 0) return ml_fail(err, ML_INVALID, "the file is empty");
    const picture_format *format = find(bytes, formats, ML_COUNT(formats));
    if (!format) {
        format = find(bytes, others, ML_COUNT(others));
        return format ? ml_fail(err, ML_INVALID, "this is a %s file; give " READABLE, format->name)
                      : ml_fail(err, ML_INVALID, "this is not " READABLE);
    }
    ml_status status = format->decode ? format->decode(bytes, picture, err)
                                      : ml_pfm_decode_picture(bytes, white, picture, err);
    if (status == ML_OK)
        picture->format = format->name;
    else
        ml_picture_free(picture);
    return status;
}

static ml_status located(ml_status status, const char *path, ml_error *err)
{
    if (status != ML_OK) ml_error_locate(err, "%s", path);
    return status;
}

ml_status ml_picture_load(const char *path, ml_picture *picture, ml_error *err)
{
    ml_buffer bytes = { 0 };

    ML_TRY(ml_file_read(path, ML_MAX_PICTURE_FILE, &bytes, err));
    const ml_status status = ml_picture_decode(&bytes, 1, picture, err);
    ml_buffer_free(&bytes);
    return located(status, path, err);
}

ml_status ml_picture_save(const char *path, const ml_picture *picture, ml_error *err)
{
    ml_buffer bytes = { 0 };
    ml_status status = located(ml_png_encode(picture, &bytes, err), path, err);
    if (status == ML_OK) status = ml_file_write(path, bytes.data, bytes.size, ML_WRITE_PLAIN, err);
    ml_buffer_free(&bytes);
    return status;
}

ml_status ml_plane_save(const char *path, const ml_plane *plane, ml_error *err)
{
    return ml_picture_save(path, &(ml_picture){ .channels = 1, .planes = { *plane } }, err);
}

static ml_status decode_codes(const ml_buffer *bytes, ml_map *map, unsigned *peak, ml_error *err)
{
    ml_picture picture = { 0 };
    const ml_plane *grey = picture.planes;
    bool coloured = false;

    ML_TRY(ml_picture_decode(bytes, 1, &picture, err));
    *map = ml_map_new(grey->width, grey->height);
    *peak = ml_plane_peak(grey);
    for (size_t i = 0; i < ml_area(map->width, map->height); i++) {
        map->values[i] = (float)ml_plane_get(grey, i);
        for (int c = 1; c < picture.channels; c++)
            coloured |= ml_plane_get(&picture.planes[c], i) != ml_plane_get(grey, i);
    }
    ml_picture_free(&picture);
    if (!coloured) return ML_OK;
    ml_map_free(map);
    return ml_fail(err, ML_INVALID, "this picture has colours; depth and disparity must be grey");
}

ml_status ml_map_load(const char *path, ml_map *map, unsigned *peak, ml_error *err)
{
    ml_buffer bytes = { 0 };

    *peak = 0;
    ML_TRY(ml_file_read(path, ML_MAX_PICTURE_FILE, &bytes, err));
    bool real = strncmp(bytes.data, "Pf", 2) == 0 || strncmp(bytes.data, "PF", 2) == 0;
    ml_status status =
        real ? ml_pfm_decode(&bytes, map, err) : decode_codes(&bytes, map, peak, err);
    ml_buffer_free(&bytes);
    return located(status, path, err);
}

ml_status ml_map_save(const char *path, const ml_map *map, ml_error *err)
{
    ml_buffer bytes = { 0 };
    ml_pfm_encode(map, &bytes);
    ml_status status = ml_file_write(path, bytes.data, bytes.size, ML_WRITE_PLAIN, err);
    ml_buffer_free(&bytes);
    return status;
}
