/* Netpbm's PBM, PGM and PPM, with samples as text (P1 to P3) or as bytes (P4 to P6). */
#include <ctype.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"

typedef struct {
    const unsigned char *at, *end;
    bool text, bitmap;
    long peak;
} pnm_reader;

static void skip_comment(pnm_reader *in)
{
    if (in->at == in->end || *in->at != '#') return;
    while (in->at < in->end && *in->at != '\n' && *in->at != '\r')
        in->at++;
}

static void skip_blanks(pnm_reader *in)
{
    for (skip_comment(in); in->at < in->end && isspace(*in->at); skip_comment(in))
        in->at++;
}

/* -1 if there is none. */
static long read_number(pnm_reader *in, int most_digits)
{
    long number = -1;

    skip_blanks(in);
    for (; in->at < in->end && isdigit(*in->at) && most_digits > 0; most_digits--)
        number = ML_MAX(number, 0) * 10 + (*in->at++ - '0');
    return number;
}

static long read_sample(pnm_reader *in, int x, int width)
{
    if (in->text) return read_number(in, in->bitmap ? 1 : 9);
    if (in->bitmap) {
        const int bit = *in->at >> (7 - x % 8) & 1;
        in->at += x % 8 == 7 || x == width - 1;
        return bit;
    }
    long sample = *in->at++;
    return in->peak > 255 ? sample << 8 | *in->at++ : sample;
}

/* Steps over the byte that ends the header, or the two if Windows wrote it. */
static ml_status find_samples(pnm_reader *in, size_t needed, ml_error *err)
{
    skip_comment(in);
    if (in->at < in->end && !isspace(*in->at++))
        return ml_fail(err, ML_INVALID, "the Netpbm header is damaged");
    const size_t present = (size_t)(in->end - in->at);
    if (present < needed)
        return ml_fail(err, ML_INVALID,
                       "the file is truncated: its samples need %zu bytes, and there are %zu",
                       needed, present);
    if (present > needed && in->at[-1] == '\r' && in->at[0] == '\n') in->at++;
    return ML_OK;
}

static ml_status read_samples(pnm_reader *in, ml_picture *picture, ml_error *err)
{
    const int width = picture->planes->width, height = picture->planes->height;

    for (int y = 0; y < height; y++) {
        for (int x = 0; x < width; x++) {
            for (int c = 0; c < picture->channels; c++) {
                const long sample = read_sample(in, x, width);
                if (sample < 0)
                    return ml_fail(err, ML_INVALID, "the file is %s at pixel %d,%d",
                                   in->at == in->end ? "truncated" : "damaged", x, y);
                if (sample > in->peak)
                    return ml_fail(err, ML_INVALID,
                                   "pixel %d,%d is %ld, above the peak of %ld in the header", x, y,
                                   sample, in->peak);
                ml_plane_set(&picture->planes[c], ml_index(width, x, y),
                             (unsigned)(in->bitmap ? 255L * !sample : sample));
            }
        }
    }
    skip_blanks(in);
    if (in->at == in->end) return ML_OK;
    if (*in->at == 'P') return ml_fail(err, ML_INVALID, ML_SEVERAL_PICTURES);
    return ml_fail(err, ML_INVALID, "there is more data than the header's %dx%d pixels", width,
                   height);
}

ml_status ml_pnm_decode(const ml_buffer *bytes, ml_picture *picture, ml_error *err)
{
    const unsigned char *start = (const unsigned char *)bytes->data;
    const int kind = start[1] - '0', channels = kind % 3 == 0 ? 3 : 1;
    pnm_reader in = { start + 2, start + bytes->size, kind <= 3, kind % 3 == 1, 1 };
    const long width = read_number(&in, 9), height = read_number(&in, 9);
    int bits = 8;

    if (!in.bitmap) in.peak = read_number(&in, 9);
    if (width < 0 || height < 0 || in.peak < 1 || in.peak > UINT16_MAX)
        return ml_fail(err, ML_INVALID, "the Netpbm header is %s",
                       in.at == in.end ? "truncated" : "damaged");
    ML_TRY(ml_check_picture_size((double)width, (double)height, err));
    while (in.peak >> bits)
        bits++;
    const long row = in.bitmap ? (width + 7) / 8 : width * channels * (bits > 8 ? 2 : 1);
    if (!in.text) ML_TRY(find_samples(&in, (size_t)(row * height), err));
    if (in.text && in.end - in.at < width * height * channels)
        return ml_fail(err, ML_INVALID,
                       "the file is truncated: %zu bytes cannot hold %ldx%ld pixels", bytes->size,
                       width, height);
    *picture = ml_picture_new((int)width, (int)height, bits, channels);
    for (int c = 0; c < channels && !in.bitmap; c++)
        picture->planes[c].peak = (unsigned)in.peak;
    return read_samples(&in, picture, err);
}
