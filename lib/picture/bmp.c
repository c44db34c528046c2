/* Windows bitmaps: palettes, run lengths, bit fields, and rows in either order. */
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"

enum { FILE_HEADER = 14, CORE_HEADER = 12, INFO_HEADER = 40, ALPHA_HEADER = 56, V5_HEADER = 124 };
enum { PLAIN, RUNS_8, RUNS_4, BIT_FIELDS };
enum { ALPHA = 3 };

#define TRUNCATED "the BMP file is truncated; export or copy it again"

typedef struct {
    const unsigned char *bytes;
    size_t size, pixels_at, palette_at, palette_step;
    uint32_t colours, compression, masks[4];
    int width, height, depth;
    bool top_down, has_profile;
} bmp_file;

/* 0 past the end. */
static uint32_t number_at(const bmp_file *file, size_t at, int bytes)
{
    uint32_t number = 0;
    if (at + (size_t)bytes > file->size) return 0;
    while (bytes-- > 0)
        number = number << 8 | file->bytes[at + (size_t)bytes];
    return number;
}

static bool is_known_kind(const bmp_file *file)
{
    const int depth = file->depth;

    switch (file->compression) {
    case PLAIN:
        return depth == 1 || depth == 4 || depth == 8 || depth == 16 || depth == 24 || depth == 32;
    case RUNS_8:
        return depth == 8;
    case RUNS_4:
        return depth == 4;
    default:
        return file->compression == BIT_FIELDS && (depth == 16 || depth == 32);
    }
}

static uint32_t field_of(uint32_t pixel, uint32_t mask)
{
    return mask ? (pixel & mask) >> __builtin_ctz(mask) : 0;
}

static ml_status read_masks(bmp_file *file, size_t header, ml_error *err)
{
    const int bits = file->depth == 16 ? 5 : 8;

    for (int c = 0; c < ALPHA; c++) {
        file->masks[c] = file->compression == BIT_FIELDS ? number_at(file, 54 + 4 * (size_t)c, 4)
                                                         : ((1U << bits) - 1) << bits * (2 - c);
        if (!file->masks[c] || field_of(UINT32_MAX, file->masks[c]) > 255)
            return ml_fail(err, ML_INVALID, "this BMP does not have 1 to 8 bits a colour; use PNG");
    }
    if (file->compression == BIT_FIELDS && header >= ALPHA_HEADER)
        file->masks[ALPHA] = number_at(file, 66, 4);
    else if (file->compression == PLAIN && file->depth == 32)
        file->masks[ALPHA] = 0xFF000000U;
    return ML_OK;
}

static ml_status read_header(bmp_file *file, ml_error *err)
{
    enum { EMBEDDED_PROFILE = 0x4D424544 };
    const size_t header = number_at(file, FILE_HEADER, 4);
    const bool core = header == CORE_HEADER;

    if (file->size < FILE_HEADER + 4) return ml_fail(err, ML_INVALID, TRUNCATED);
    if (!core && (header < INFO_HEADER || header > V5_HEADER))
        return ml_fail(err, ML_INVALID, "the BMP header is damaged");
    file->pixels_at = number_at(file, 10, 4);
    file->palette_at = FILE_HEADER + header;
    if (file->size <= file->pixels_at) return ml_fail(err, ML_INVALID, TRUNCATED);
    if (file->pixels_at < file->palette_at)
        return ml_fail(err, ML_INVALID, "the BMP header is damaged");

    const int64_t width = (int32_t)number_at(file, 18, core ? 2 : 4);
    const int64_t height = (int32_t)number_at(file, core ? 20 : 22, core ? 2 : 4);
    ML_TRY(ml_check_picture_size((double)width, (double)llabs(height), err));
    file->width = (int)width;
    file->height = (int)llabs(height);
    file->top_down = height < 0;
    file->depth = (int)number_at(file, core ? 24 : 28, 2);
    file->compression = core ? PLAIN : number_at(file, 30, 4);
    file->has_profile = header == V5_HEADER && number_at(file, 70, 4) == EMBEDDED_PROFILE;
    file->palette_step = core ? 3 : 4;
    file->colours = (uint32_t)((file->pixels_at - file->palette_at) / file->palette_step);
    if (!is_known_kind(file))
        return ml_fail(err, ML_INVALID,
                       "this BMP is of a rare kind (%d bits, compression %u); convert it to PNG",
                       file->depth, file->compression);
    return read_masks(file, header, err);
}

/* `row` counts in the file's order. */
static ml_status put_pixel(const bmp_file *file, int x, int row, uint32_t pixel,
                           ml_picture *picture, ml_error *err)
{
    if (x >= file->width || row >= file->height || (file->depth <= 8 && pixel >= file->colours))
        return ml_fail(err, ML_INVALID, "the BMP data is damaged; export or copy it again");
    if (file->depth <= 8) pixel = number_at(file, file->palette_at + pixel * file->palette_step, 3);

    const size_t at = ml_index(file->width, x, file->top_down ? row : file->height - 1 - row);
    for (int c = 0; c < ALPHA; c++) {
        const uint32_t value = field_of(pixel, file->masks[c]);
        const uint32_t most = field_of(UINT32_MAX, file->masks[c]) | 1;
        ml_plane_set(&picture->planes[c], at,
                     most == 255 ? value : (value * 255 + most / 2) / most);
    }
    return ML_OK;
}

static uint32_t packed_pixel(const bmp_file *file, size_t start, int x)
{
    const size_t bit = (size_t)x * (size_t)file->depth;

    if (file->depth >= 8) return number_at(file, start + bit / 8, file->depth / 8);
    return number_at(file, start + bit / 8, 1) >> (8 - file->depth - (int)(bit % 8)) &
           ((1U << file->depth) - 1);
}

static size_t stride_of(const bmp_file *file)
{
    return ((size_t)file->width * (size_t)file->depth + 31) / 32 * 4;
}

static ml_status read_rows(const bmp_file *file, ml_picture *picture, ml_error *err)
{
    const size_t stride = stride_of(file);
    uint32_t in_any = 0, in_all = UINT32_MAX;

    for (int row = 0; row < file->height; row++) {
        for (int x = 0; x < file->width; x++) {
            const uint32_t pixel = packed_pixel(file, file->pixels_at + (size_t)row * stride, x);
            ML_TRY(put_pixel(file, x, row, pixel, picture, err));
            in_any |= pixel;
            in_all &= pixel;
        }
    }
    /* Many programs leave the fourth byte at zero and mean nothing by it. */
    if ((in_any & file->masks[ALPHA]) && (~in_all & file->masks[ALPHA]))
        return ml_fail(err, ML_INVALID, "this BMP " ML_TRANSPARENT);
    return ML_OK;
}

static ml_status read_runs(const bmp_file *file, ml_picture *picture, ml_error *err)
{
    enum { END_OF_ROW, END_OF_PICTURE, JUMP };
    size_t at = file->pixels_at, painted = 0;
    int x = 0, row = 0;

    for (;;) {
        if (at + 2 > file->size) return ml_fail(err, ML_INVALID, TRUNCATED);
        const int repeats = file->bytes[at], code = file->bytes[at + 1];
        at += 2;
        if (!repeats && (code == END_OF_PICTURE || code == JUMP)) break;
        if (!repeats && code == END_OF_ROW) {
            x = 0;
            row++;
            continue;
        }
        /* Some writers code a row's padding too. */
        for (int i = 0; i < (repeats ? repeats : code) && x < file->width; i++, painted++) {
            const uint32_t pixel = repeats ? packed_pixel(file, at - 1, i % (8 / file->depth))
                                           : packed_pixel(file, at, i);
            ML_TRY(put_pixel(file, x++, row, pixel, picture, err));
        }
        if (!repeats) at += (size_t)(code * file->depth + 15) / 16 * 2;
    }
    if (painted == ml_area(file->width, file->height)) return ML_OK;
    return ml_fail(err, ML_INVALID, "this BMP skips pixels, and so " ML_TRANSPARENT);
}

ml_status ml_bmp_decode(const ml_buffer *bytes, ml_picture *picture, ml_error *err)
{
    bmp_file file = { .bytes = (const unsigned char *)bytes->data, .size = bytes->size };

    ML_TRY(read_header(&file, err));
    const bool has_runs = file.compression == RUNS_8 || file.compression == RUNS_4;
    /* A run takes two bytes, for up to 255 pixels. */
    const size_t fewest_bytes = has_runs ? ml_area(file.width, file.height) / 255 * 2
                                         : stride_of(&file) * (size_t)file.height;
    if (file.size - file.pixels_at < fewest_bytes) return ml_fail(err, ML_INVALID, TRUNCATED);
    *picture = ml_picture_new(file.width, file.height, 8, 3);
    picture->media_type = "image/bmp";
    picture->colour_managed = file.has_profile;
    return has_runs ? read_runs(&file, picture, err) : read_rows(&file, picture, err);
}
