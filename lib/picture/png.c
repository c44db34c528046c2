/* PNG through libpng's classic interface, which leaves samples as stored: no gamma is applied. */
#include <png.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"

/* Whatever must survive libpng's longjmp lives here, in the caller's frame. */
typedef struct {
    png_structp png;
    png_infop info;
    const ml_buffer *input;
    size_t position, row_end; /* the second bounds what a row may read, unless it is 0 */
    png_bytep pixels;
    ml_error *err;
} png_job;

static void on_error(png_structp png, png_const_charp message)
{
    png_job *job = png_get_error_ptr(png);
    ml_error_set(job->err, "the PNG data is damaged (%s); export or copy it again", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void read_bytes(png_structp png, png_bytep out, size_t size)
{
    png_job *job = png_get_io_ptr(png);

    if (size > job->input->size - job->position) {
        ml_error_set(job->err, "the PNG file is truncated after %zu bytes; export or copy it again",
                     job->input->size);
        png_longjmp(png, 1);
    }
    if (job->row_end && job->position > job->row_end)
        png_error(png, "more data than its pixels need");
    memcpy(out, job->input->data + job->position, size);
    job->position += size;
}

static void write_bytes(png_structp png, png_bytep bytes, size_t size)
{
    ml_buffer_add(png_get_io_ptr(png), bytes, size);
}

static void flush_nothing(png_structp png)
{
    (void)png;
}

/* Returns whether the row is opaque. */
static bool split_row(png_const_bytep row, int stored_channels, ml_picture *picture, int y)
{
    const int width = picture->planes->width;
    const size_t bytes = picture->planes->bits > 8 ? 2 : 1, step = bytes * (size_t)stored_channels;

    for (int c = 0; c < picture->channels; c++) {
        png_const_bytep in = row + bytes * (size_t)c;
        if (bytes == 1) {
            uint8_t *out = (uint8_t *)picture->planes[c].samples + ml_index(width, 0, y);
            for (int x = 0; x < width; x++, in += step)
                out[x] = *in;
        } else {
            uint16_t *out = (uint16_t *)picture->planes[c].samples + ml_index(width, 0, y);
            for (int x = 0; x < width; x++, in += step)
                out[x] = (uint16_t)(in[0] << 8 | in[1]);
        }
    }
    if (stored_channels == picture->channels) return true;
    for (size_t end = step; end <= step * (size_t)width; end += step)
        if (row[end - 1] != 0xFF || row[end - bytes] != 0xFF) return false;
    return true;
}

static bool asks_for_conversion(const png_job *job)
{
    png_fixed_point gamma = 0;

    if (png_get_valid(job->png, job->info, PNG_INFO_sRGB)) return false;
    return png_get_valid(job->png, job->info, PNG_INFO_iCCP) ||
           (png_get_gAMA_fixed(job->png, job->info, &gamma) && abs(gamma - 45455) > 1000);
}

/* libpng passes over the chunk that announces an animation. */
static bool is_animated(const ml_buffer *file)
{
    enum { SIGNATURE = 8, FRAMING = 12 };

    for (size_t at = SIGNATURE; at + FRAMING <= file->size;) {
        png_const_bytep chunk = (png_const_bytep)file->data + at;
        if (memcmp(chunk + 4, "acTL", 4) == 0) return png_get_uint_32(chunk + 8) > 1;
        at += FRAMING + (size_t)png_get_uint_32(chunk);
    }
    return false;
}

static ml_status read_header(png_job *job)
{
    enum { BEST_COMPRESSION = 1032, TYPE_SIZE = 5 };
    /* Of no use here, and each could unpack to megabytes. */
    static const png_byte unread[] = "tEXt\0zTXt\0iTXt\0sPLT";

    png_set_keep_unknown_chunks(job->png, PNG_HANDLE_CHUNK_NEVER, unread,
                                sizeof unread / TYPE_SIZE);
    png_set_read_fn(job->png, job, read_bytes);
    png_set_user_limits(job->png, PNG_UINT_31_MAX,
                        PNG_UINT_31_MAX); /* ours has the better message */
    png_read_info(job->png, job->info);
    png_uint_32 width = png_get_image_width(job->png, job->info);
    png_uint_32 height = png_get_image_height(job->png, job->info);
    ML_TRY(ml_check_picture_size(width, height, job->err));
    if (png_get_rowbytes(job->png, job->info) * height / BEST_COMPRESSION <= job->input->size)
        return ML_OK;
    return ml_fail(job->err, ML_INVALID,
                   "the PNG file is truncated: %zu bytes cannot hold %ux%u pixels",
                   job->input->size, width, height);
}

/* After the last row libpng unpacks whatever is left, which may be gigabytes. */
static void read_row(png_job *job, png_bytep row, size_t size)
{
    enum { SLACK = 1 << 16 };

    job->row_end = job->position + 2 * size + SLACK;
    png_read_row(job->png, row, NULL);
}

static ml_status read_picture(png_job *job, ml_picture *picture)
{
    ML_TRY(read_header(job));
    const png_uint_32 width = png_get_image_width(job->png, job->info);
    const png_uint_32 height = png_get_image_height(job->png, job->info);

    png_set_expand(job->png);
    int passes = png_set_interlace_handling(job->png);
    png_read_update_info(job->png, job->info);
    int stored_channels = png_get_channels(job->png, job->info);
    size_t row_size = png_get_rowbytes(job->png, job->info);
    *picture = ml_picture_new((int)width, (int)height, png_get_bit_depth(job->png, job->info),
                              stored_channels >= 3 ? 3 : 1);
    picture->colour_managed = asks_for_conversion(job);
    job->pixels = ml_alloc(passes > 1 ? height : 1, row_size);
    for (int pass = 1; pass <= passes; pass++) {
        for (png_uint_32 y = 0; y < height; y++) {
            png_bytep row = job->pixels + (passes > 1 ? y * row_size : 0);
            read_row(job, row, row_size);
            if (pass == passes && !split_row(row, stored_channels, picture, (int)y))
                return ml_fail(job->err, ML_INVALID, "row %u " ML_TRANSPARENT, y);
        }
    }
    job->row_end = 0;
    png_read_end(job->png, NULL);
    if (is_animated(job->input) || strncmp(job->input->data + job->position, "\x89PNG", 4) == 0)
        return ml_fail(job->err, ML_INVALID, ML_SEVERAL_PICTURES);
    picture->media_type = "image/png";
    return ML_OK;
}

static ml_status read_guarded(png_job *job, ml_picture *picture)
{
    if (setjmp(png_jmpbuf(job->png))) return ML_INVALID;
    return read_picture(job, picture);
}

ml_status ml_png_decode(const ml_buffer *bytes, ml_picture *picture, ml_error *err)
{
    png_job job = { .input = bytes, .err = err };

    job.png = png_create_read_struct(PNG_LIBPNG_VER_STRING, &job, on_error, on_warning);
    job.info = png_create_info_struct(job.png);
    ml_status status =
        job.info ? read_guarded(&job, picture) : ml_fail(err, ML_SYSTEM, "libpng could not start");
    png_destroy_read_struct(&job.png, &job.info, NULL);
    free(job.pixels);
    if (status != ML_OK) ml_picture_free(picture);
    return status;
}

static void write_picture(png_job *job, const ml_picture *picture, ml_buffer *bytes)
{
    const ml_plane *first = picture->planes;
    const bool wide = first->bits > 8;

    png_set_write_fn(job->png, bytes, write_bytes, flush_nothing);
    png_set_compression_level(job->png, 3); /* higher levels take far longer and save little */
    png_set_IHDR(job->png, job->info, (png_uint_32)first->width, (png_uint_32)first->height,
                 wide ? 16 : 8, picture->channels == 3 ? PNG_COLOR_TYPE_RGB : PNG_COLOR_TYPE_GRAY,
                 PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(job->png, job->info);
    job->pixels = ml_alloc(png_get_rowbytes(job->png, job->info), 1);
    for (int y = 0; y < first->height; y++) {
        png_bytep out = job->pixels;
        for (int x = 0; x < first->width; x++) {
            for (int c = 0; c < picture->channels; c++) {
                unsigned sample = ml_plane_get(&picture->planes[c], ml_index(first->width, x, y));
                if (wide) *out++ = (png_byte)(sample >> 8);
                *out++ = (png_byte)sample;
            }
        }
        png_write_row(job->png, job->pixels);
    }
    png_write_end(job->png, NULL);
}

static ml_status write_guarded(png_job *job, const ml_picture *picture, ml_buffer *bytes)
{
    if (setjmp(png_jmpbuf(job->png))) return ML_SYSTEM;
    write_picture(job, picture, bytes);
    return ML_OK;
}

ml_status ml_png_encode(const ml_picture *picture, ml_buffer *bytes, ml_error *err)
{
    png_job job = { .err = err };

    job.png = png_create_write_struct(PNG_LIBPNG_VER_STRING, &job, on_error, on_warning);
    job.info = png_create_info_struct(job.png);
    ml_status status = job.info ? write_guarded(&job, picture, bytes)
                                : ml_fail(err, ML_SYSTEM, "libpng could not start");
    png_destroy_write_struct(&job.png, &job.info);
    free(job.pixels);
    return status;
}
