/* JPEG through libjpeg, with its exact transform and smooth chroma, turned as browsers turn it. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"

enum { EXIF_MARKER = JPEG_APP0 + 1, PROFILE_MARKER = JPEG_APP0 + 2, UPRIGHT = 1, MAX_SCANS = 100 };

/* Whatever must survive the longjmp lives here, in the caller's frame. */
typedef struct {
    struct jpeg_decompress_struct jpeg;
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf escape;
    JSAMPLE *row;
    ml_error *err;
} jpeg_job;

static void on_error(j_common_ptr jpeg)
{
    jpeg_job *job = jpeg->client_data;
    char message[JMSG_LENGTH_MAX];

    jpeg->err->format_message(jpeg, message);
    if (jpeg->err->msg_code == JWRN_JPEG_EOF)
        ml_error_set(job->err, "the JPEG file is truncated; export or copy it again");
    else
        ml_error_set(job->err, "the JPEG data is damaged or of a rare kind (%s); export it again",
                     message);
    longjmp(job->escape, 1);
}

/* After a warning libjpeg would go on, and make up what is missing. */
static void on_message(j_common_ptr jpeg, int level)
{
    if (level < 0) on_error(jpeg);
}

/* A scan of a few bytes can take a pass over the whole picture. */
static void on_progress(j_common_ptr jpeg)
{
    jpeg_job *job = jpeg->client_data;

    if (job->jpeg.input_scan_number <= MAX_SCANS) return;
    ml_error_set(job->err, "the JPEG has more than the limit of %d scans; export it again",
                 MAX_SCANS);
    longjmp(job->escape, 1);
}

/* Huffman codes take a bit or more for each block. Arithmetic ones can take less, but cannot tell
 * a truncated file either, so they get that benefit only for pictures of ordinary size. */
static ml_status check_length(const jpeg_job *job, size_t size)
{
    enum { ORDINARY_BLOCKS = 1 << 18 };
    const struct jpeg_decompress_struct *jpeg = &job->jpeg;
    size_t blocks = 0;

    for (int c = 0; c < jpeg->num_components; c++)
        blocks += (size_t)jpeg->comp_info[c].width_in_blocks * jpeg->comp_info[c].height_in_blocks;
    if (blocks / 8 <= size || (jpeg->arith_code && blocks <= ORDINARY_BLOCKS)) return ML_OK;
    return ml_fail(job->err, ML_INVALID,
                   "the JPEG file is truncated: %zu bytes are too few for %ux%u pixels", size,
                   jpeg->image_width, jpeg->image_height);
}

static size_t exif_number(const JOCTET *tiff, size_t at, size_t bytes)
{
    size_t number = 0;
    for (size_t i = 0; i < bytes; i++)
        number = number << 8 | tiff[at + (tiff[0] == 'I' ? bytes - 1 - i : i)];
    return number;
}

static int exif_orientation(const JOCTET *tiff, size_t size)
{
    enum { ORIENTATION_TAG = 0x112, ENTRY = 12 };
    size_t at = size >= 8 ? exif_number(tiff, 4, 4) + 2 : SIZE_MAX;

    if (at > size) return UPRIGHT;
    for (size_t left = exif_number(tiff, at - 2, 2); left && at + ENTRY <= size; left--) {
        const size_t value = exif_number(tiff, at + 8, 2);
        if (exif_number(tiff, at, 2) == ORIENTATION_TAG && value >= 1 && value <= 8)
            return (int)value;
        at += ENTRY;
    }
    return UPRIGHT;
}

static jpeg_saved_marker_ptr find_marker(const jpeg_job *job, int code, const char *label)
{
    for (jpeg_saved_marker_ptr marker = job->jpeg.marker_list; marker; marker = marker->next)
        if (marker->marker == code && marker->data_length > strlen(label) + 1 &&
            memcmp(marker->data, label, strlen(label) + 1) == 0)
            return marker;
    return NULL;
}

static void place_row(const JSAMPLE *row, int length, int y, int orientation, ml_picture *picture)
{
    const int width = picture->planes->width, height = picture->planes->height;
    const bool transposed = orientation >= 5;
    const bool mirrored = orientation % 4 >= 2;
    const bool upended = orientation == 3 || orientation == 4 || orientation >= 7;

    for (int x = 0; x < length; x++) {
        const int across = transposed ? y : x, down = transposed ? x : y;
        const size_t at = ml_index(width, mirrored ? width - 1 - across : across,
                                   upended ? height - 1 - down : down);
        for (int c = 0; c < picture->channels; c++)
            ((uint8_t *)picture->planes[c].samples)[at] = *row++;
    }
}

static ml_status read_picture(jpeg_job *job, const ml_buffer *bytes, ml_picture *picture)
{
    enum { EXIF_LABEL = 6 };
    struct jpeg_decompress_struct *jpeg = &job->jpeg;

    jpeg_create_decompress(jpeg);
    job->progress.progress_monitor = on_progress;
    jpeg->progress = &job->progress;
    jpeg_mem_src(jpeg, (const unsigned char *)bytes->data, bytes->size);
    jpeg_save_markers(jpeg, EXIF_MARKER, 0xFFFF);
    jpeg_save_markers(jpeg, PROFILE_MARKER, 0xFFFF);
    jpeg_read_header(jpeg, TRUE);
    ML_TRY(ml_check_picture_size(jpeg->image_width, jpeg->image_height, job->err));
    if (jpeg->out_color_space != JCS_GRAYSCALE && jpeg->out_color_space != JCS_RGB)
        return ml_fail(job->err, ML_INVALID, "this JPEG is CMYK or YCCK; convert it to RGB");
    ML_TRY(check_length(job, bytes->size));

    const int width = (int)jpeg->image_width, height = (int)jpeg->image_height;
    jpeg_saved_marker_ptr exif = find_marker(job, EXIF_MARKER, "Exif");
    const int orientation =
        exif ? exif_orientation(exif->data + EXIF_LABEL, exif->data_length - EXIF_LABEL) : UPRIGHT;
    jpeg->dct_method = JDCT_ISLOW;
    jpeg->do_fancy_upsampling = TRUE;
    jpeg_start_decompress(jpeg);
    *picture = ml_picture_new(orientation >= 5 ? height : width, orientation >= 5 ? width : height,
                              8, jpeg->output_components);
    picture->lossy = true;
    picture->media_type = jpeg->arith_code ? NULL : "image/jpeg";
    picture->colour_managed = find_marker(job, PROFILE_MARKER, "ICC_PROFILE") != NULL;
    if (orientation != UPRIGHT) picture->remark = "it is turned as its EXIF orientation asks";
    /* Cameras append previews and say so; without that word, more pictures are a film. */
    const bool has_previews = find_marker(job, PROFILE_MARKER, "MPF") != NULL;
    job->row = ml_alloc((size_t)width, (size_t)picture->channels);
    for (int y = 0; y < height; y++) {
        jpeg_read_scanlines(jpeg, &job->row, 1);
        place_row(job->row, width, y, orientation, picture);
    }
    jpeg_finish_decompress(jpeg);
    if (!has_previews && jpeg->src->bytes_in_buffer >= 3 &&
        memcmp(jpeg->src->next_input_byte, "\xFF\xD8\xFF", 3) == 0)
        return ml_fail(job->err, ML_INVALID, ML_SEVERAL_PICTURES);
    return ML_OK;
}

static ml_status read_guarded(jpeg_job *job, const ml_buffer *bytes, ml_picture *picture)
{
    if (setjmp(job->escape)) return ML_INVALID;
    return read_picture(job, bytes, picture);
}

ml_status ml_jpeg_decode(const ml_buffer *bytes, ml_picture *picture, ml_error *err)
{
    jpeg_job job = { .err = err };

    job.jpeg.err = jpeg_std_error(&job.errors);
    job.jpeg.client_data = &job;
    job.errors.error_exit = on_error;
    job.errors.emit_message = on_message;
    ml_status status = read_guarded(&job, bytes, picture);
    jpeg_destroy_decompress(&job.jpeg);
    free(job.row);
    return status;
}
