#include "src/service/inspect.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "lib/picture/formats.h"
#include "lib/picture/video.h"
#include "lib/text.h"

static const char *picture_format(const ml_stream *stream)
{
    return ml_picture_format(
        &(ml_buffer){ .data = (char *)stream->head, .size = stream->head_size });
}

bool ml_may_be_medium(const ml_stream *stream)
{
    const char *format = picture_format(stream);

    if (format) return ml_text_is_one_of(format, "png|jpeg|bmp");
    return ml_video_signature_of(stream) == ML_VIDEO_SIGNATURE;
}

/* Decodes the whole picture, since a browser would show a damaged one without complaint. */
static ml_status inspect_picture(const ml_buffer *bytes, ml_medium *medium, ml_doubts *doubts,
                                 ml_error *err)
{
    ml_picture picture = { 0 };
    ml_status status = ml_picture_decode(bytes, 1, &picture, err);

    if (status == ML_OK && !picture.media_type)
        status = ml_fail(err, ML_INVALID, "browsers do not show this %s file; convert it to PNG",
                         picture.format);
    if (status == ML_OK) {
        snprintf(medium->type, sizeof medium->type, "%s", picture.media_type);
        medium->width = picture.planes->width;
        medium->height = picture.planes->height;
        doubts->colour_managed = picture.colour_managed;
    }
    ml_picture_free(&picture);
    return status;
}

static const char *type_of(const ml_stream *stream, const ml_clip *clip)
{
    if (strcmp(clip->codec, "gif") == 0) return "image/gif";
    if (strcmp(clip->codec, "webp") == 0) return "image/webp";
    if (strstr(clip->container, "mp4") && memcmp(stream->head + 8, "avif", 4) != 0 &&
        ml_text_is_one_of(clip->codec, "h264|hevc|vp9|av1"))
        return "video/mp4";
    if (strstr(clip->container, "webm") && ml_text_is_one_of(clip->codec, "vp8|vp9|av1"))
        return "video/webm";
    return NULL;
}

static ml_status inspect_clip(const ml_stream *stream, ml_medium *medium, ml_doubts *doubts,
                              ml_error *err)
{
    ml_clip clip;

    ML_TRY(ml_video_describe(stream, &clip, err));
    const char *type = type_of(stream, &clip);
    if (!type)
        return ml_fail(err, ML_INVALID,
                       "browsers do not show %s in this kind of file (%s); convert a picture to "
                       "PNG, and a clip with `ffmpeg -i IN -pix_fmt yuv420p -crf 10 OUT.mp4`",
                       clip.codec, clip.container);
    snprintf(medium->type, sizeof medium->type, "%s", type);
    medium->width = clip.width;
    medium->height = clip.height;
    if (!ml_text_after(type, "video/")) return ML_OK;
    if (!(clip.seconds > 0 && isfinite(clip.seconds)))
        return ml_fail(err, ML_INVALID, "the clip does not say how long it is; encode it again");
    medium->seconds = clip.seconds;
    if (ml_text_is_one_of(clip.codec, "hevc|av1") ||
        !ml_text_is_one_of(clip.pixel_format, "yuv420p|yuvj420p"))
        snprintf(doubts->rare_coding, sizeof doubts->rare_coding, "%s, %s", clip.codec,
                 clip.pixel_format);
    return ML_OK;
}

ml_status ml_inspect_medium(const char *path, ml_medium *medium, ml_doubts *doubts, ml_error *err)
{
    ml_stream stream = { 0 };
    ml_buffer bytes = { 0 };
    ml_status status = ml_stream_open(path, &stream, err);

    *medium = (ml_medium){ 0 };
    *doubts = (ml_doubts){ 0 };
    if (status == ML_OK && !stream.is_file)
        status = ml_fail(err, ML_INVALID, "this is no regular file");
    if (status == ML_OK) status = ml_stream_read_rest(&stream, ML_MAX_MEDIUM_FILE, &bytes, err);
    if (status == ML_OK) {
        ml_digest(bytes.data, bytes.size, medium->digest);
        status = !picture_format(&stream) && ml_may_be_medium(&stream)
                     ? inspect_clip(&stream, medium, doubts, err)
                     : inspect_picture(&bytes, medium, doubts, err);
    }
    ml_buffer_free(&bytes);
    ml_stream_close(&stream);
    return status;
}
