#include "lib/picture/planar.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"
#include "lib/text.h"

static bool take(const char **text, const char *prefix)
{
    const char *rest = ml_text_after(*text, prefix);

    if (rest) *text = rest;
    return rest != NULL;
}

static bool take_subsampling(const char **text, ml_frame_layout *layout)
{
    static const struct {
        const char *name;
        int channels, shift_x, shift_y;
    } kinds[] = { { "400p", 1, 0, 0 }, { "410p", 3, 2, 2 }, { "411p", 3, 2, 0 },
                  { "420p", 3, 1, 1 }, { "422p", 3, 1, 0 }, { "440p", 3, 0, 1 },
                  { "444p", 3, 0, 0 } };

    for (size_t i = 0; i < ML_COUNT(kinds); i++) {
        if (!take(text, kinds[i].name)) continue;
        layout->channels = kinds[i].channels;
        layout->shift_x = kinds[i].shift_x;
        layout->shift_y = kinds[i].shift_y;
        return true;
    }
    return false;
}

bool ml_frame_layout_parse(const char *name, ml_frame_layout *layout)
{
    *layout = (ml_frame_layout){ .width = layout->width, .height = layout->height, .bits = 8 };
    if (take(&name, "gray")) {
        layout->channels = 1;
    } else if (take(&name, "gbr")) {
        layout->channels = 3;
        layout->is_rgb = true;
        layout->range = ML_RANGE_FULL;
        layout->has_alpha = take(&name, "a");
        if (!take(&name, "p")) return false;
    } else {
        if (!take(&name, "yuv")) return false;
        if (take(&name, "j")) layout->range = ML_RANGE_FULL;
        layout->has_alpha = take(&name, "a");
        if (!take_subsampling(&name, layout)) return false;
    }
    if (!*name) return true;

    char *order;
    const long bits = strtol(name, &order, 10);
    if (bits < 8 || bits > 16) return false;
    layout->bits = (int)bits;
    layout->big_endian = strcmp(order, "be") == 0;
    return !*order || layout->big_endian || strcmp(order, "le") == 0;
}

/* Without samples. An odd size rounds up. */
static ml_plane plane_shape(const ml_frame_layout *layout, int index)
{
    const bool chroma = index > 0 && index < layout->channels;
    const int shift_x = chroma ? layout->shift_x : 0, shift_y = chroma ? layout->shift_y : 0;

    return (ml_plane){ .width = (layout->width + (1 << shift_x) - 1) >> shift_x,
                       .height = (layout->height + (1 << shift_y) - 1) >> shift_y,
                       .bits = layout->bits };
}

size_t ml_frame_layout_frame_bytes(const ml_frame_layout *layout)
{
    size_t bytes = 0;

    for (int i = 0; i < layout->channels + layout->has_alpha; i++) {
        const ml_plane shape = plane_shape(layout, i);
        bytes += ml_plane_bytes(&shape);
    }
    return bytes;
}

/* Brings words into this machine's byte order, and checks that they fit the depth. */
static ml_status check_words(const ml_frame_layout *layout, ml_plane *plane, ml_error *err)
{
    const size_t area = ml_area(plane->width, plane->height);
    uint16_t *words = plane->samples, in_any = 0;

    if (plane->bits <= 8) return ML_OK;
    if (layout->big_endian != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__))
        for (size_t i = 0; i < area; i++)
            words[i] = __builtin_bswap16(words[i]);
#pragma omp simd reduction(| : in_any)
    for (size_t i = 0; i < area; i++)
        in_any |= words[i];
    if (in_any <= ml_plane_peak(plane)) return ML_OK;
    while (*words <= ml_plane_peak(plane))
        words++;
    return ml_fail(err, ML_INVALID,
                   "a sample is %u, above the peak of %u for %d bits; the depth or the byte order "
                   "is not as declared",
                   *words, ml_plane_peak(plane), plane->bits);
}

static bool is_opaque(const ml_plane *alpha)
{
    for (size_t i = 0; i < ml_area(alpha->width, alpha->height); i++)
        if (ml_plane_get(alpha, i) != ml_plane_peak(alpha)) return false;
    return true;
}

/* Gives the bytes read. A new plane grows with them, since a header may promise what never comes.
 */
static size_t read_plane(ml_stream *stream, ml_plane shape, ml_plane *plane)
{
    const size_t size = ml_plane_bytes(&shape);
    size_t got = 0, capacity = 0;

    if (!plane || plane->samples)
        return ml_stream_read(stream, plane ? plane->samples : NULL, size);
    for (size_t wanted = 16 * ML_MIB; got == capacity && got < size; wanted *= 4) {
        capacity = 0; /* so that it grows by no more than is asked */
        shape.samples = ml_grow(shape.samples, &capacity, ML_MIN(wanted, size), 1);
        got += ml_stream_read(stream, (char *)shape.samples + got, ML_MIN(wanted, size) - got);
    }
    if (got == size)
        *plane = shape;
    else
        free(shape.samples);
    return got;
}

ml_status ml_planar_read(ml_stream *stream, const ml_frame_layout *layout, bool luma_only,
                         ml_frame *frame, bool *ended, ml_error *err)
{
    const int kept = !frame ? 0 : luma_only && !layout->is_rgb ? 1 : layout->channels;
    const size_t needed = ml_frame_layout_frame_bytes(layout);
    ml_plane alpha = { 0 };
    ml_status status = ML_OK;
    size_t got = 0;

    if (frame) frame->picture.channels = kept;
    for (int i = 0; i < layout->channels + layout->has_alpha && status == ML_OK; i++) {
        const ml_plane shape = plane_shape(layout, i);
        ml_plane *plane = NULL;
        if (i < kept)
            plane = &frame->picture.planes[layout->is_rgb ? (i + 1) % 3 : i];
        else if (frame && i == layout->channels)
            plane = &alpha;
        const size_t part = read_plane(stream, shape, plane);
        got += part;
        if (part < ml_plane_bytes(&shape)) break;
        if (plane) status = check_words(layout, plane, err);
    }
    const bool opaque = is_opaque(&alpha);
    ml_plane_free(&alpha);
    ML_TRY(status);
    ML_TRY(ml_stream_check(stream, err));
    *ended = got == 0;
    if (got && got < needed)
        return ml_fail(err, ML_INVALID, "the data is truncated: the frame has %zu of its %zu bytes",
                       got, needed);
    if (*ended || !frame) return ML_OK;
    if (!opaque) return ml_fail(err, ML_INVALID, "it " ML_TRANSPARENT);
    frame->is_yuv = !layout->is_rgb;
    frame->shift_x = layout->shift_x;
    frame->shift_y = layout->shift_y;
    frame->range = layout->range;
    ml_plane_free(&frame->derived_luma);
    if (layout->is_rgb) frame->derived_luma = ml_picture_luma(&frame->picture);
    return ML_OK;
}
