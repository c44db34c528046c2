#include "lib/picture/video.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/json.h"
#include "lib/memory.h"

/* The file is handed over without its name, so that only its content counts, and it may not
 * make ffmpeg reach for the network, or for other files as a playlist does. */
#define QUIET_INPUT                                                                                \
    "-v", "error", "-protocol_whitelist", "file", "-format_whitelist", self_contained, "-i",       \
        "file:/dev/stdin"

static const char self_contained[] =
    "mov,matroska,avi,flv,ogg,ivf,nut,mxf,asf,rm,dv,mpeg,mpegts,mpegvideo,m4v,h261,h263,h264,hevc,"
    "vvc,vc1,av1,obu,cavsvideo,dirac,dnxhd,gif,gif_pipe,webp_pipe,tiff_pipe,j2k_pipe,jpegxl_pipe,"
    "jpegls_pipe,exr_pipe,dpx_pipe,pam_pipe,pcx_pipe,psd_pipe,qoi_pipe,sgi_pipe,sunrast_pipe";

ml_video_signature ml_video_signature_of(const ml_stream *stream)
{
    static const struct {
        size_t offset, length;
        const char *bytes;
    } signatures[] = {
        { 4, 4, "ftyp" },
        { 4, 4, "moov" },
        { 4, 4, "mdat" },
        { 0, 4, "\x1A\x45\xDF\xA3" },
        { 8, 4, "AVI " },
        { 8, 4, "WEBP" },
        { 0, 4, "FLV\1" },
        { 0, 5, "OggS\0" },
        { 0, 5, "DKIF\0" },
        { 0, 8, "nut/mult" },
        { 0, 6, "GIF87a" },
        { 0, 6, "GIF89a" },
        { 0, 4, "II*\0" },
        { 0, 4, "MM\0*" },
        { 0, 4, "\x06\x0E\x2B\x34" },
        { 0, 4, "\x30\x26\xB2\x75" },
        { 0, 4, "\0\0\1\xBA" },
    };
    enum { PACKET = 188, SYNC = 0x47 };
    const char *head = stream->head;

    for (size_t i = 0; i < ML_COUNT(signatures); i++)
        if (memcmp(head + signatures[i].offset, signatures[i].bytes, signatures[i].length) == 0)
            return ML_VIDEO_SIGNATURE;
    const bool transport = head[0] == SYNC && head[1] == 0x40 && head[PACKET] == SYNC;
    const bool start_code = memcmp(head, "\0\0\1", 3) == 0 || memcmp(head, "\0\0\0\1", 4) == 0;
    return transport || start_code ? ML_WEAK_VIDEO_SIGNATURE : ML_NO_VIDEO_SIGNATURE;
}

static ml_status start(const char *const *argv, const ml_stream *file, ml_process *process,
                       ml_stream *output, ml_error *err)
{
    lseek(file->fd, 0, SEEK_SET);
    ml_status status = ml_process_start(argv, file->fd, process, output, err);
    if (status != ML_NOT_FOUND) return status;
    return ml_fail(err, status, "only ffmpeg could read this, and %s is not installed", argv[0]);
}

ml_status ml_video_finish(ml_process *decoder, ml_error *err)
{
    ml_error complaint;

    if (ml_process_finish(decoder, &complaint) == ML_OK) return ML_OK;
    const char *text = complaint.message, *after;
    if (strstr(text, "Parsed_crop"))
        return ml_fail(err, ML_INVALID, "the size of the frames changes within the video");
    /* Its lines start with a memory address, or with the name that we gave the file. */
    if ((after = strstr(text, "] ")) || (after = strstr(text, "n: ")))
        text = strchr(after, ' ') + 1;
    return ml_fail(err, ML_INVALID, "ffmpeg finds it truncated, damaged or no video (%s)", text);
}

static ml_status probe(const ml_stream *file, const char *option, const char *entries,
                       cJSON **facts, ml_error *err)
{
    const char *const argv[] = { "ffprobe", QUIET_INPUT, "-select_streams",
                                 "V:0",     option,      "-show_entries",
                                 entries,   "-of",       "json",
                                 NULL };
    ml_process process = { 0 };
    ml_stream output = { 0 };
    ml_buffer text = { 0 };
    ml_status status = start(argv, file, &process, &output, err);

    if (status == ML_OK) status = ml_stream_read_rest(&output, 16 * ML_MIB, &text, err);
    if (status == ML_OK) status = ml_video_finish(&process, err);
    if (status == ML_OK) status = ml_json_parse(text.data, text.size, facts, err);
    ml_process_stop(&process);
    ml_stream_close(&output);
    ml_buffer_free(&text);
    return status;
}

static ml_status read_size(const cJSON *track, ml_frame_layout *layout, ml_error *err)
{
    const cJSON *sides = ml_json_get(track, "side_data_list"), *side;
    const double width = ml_json_number(track, "width"), height = ml_json_number(track, "height");
    bool turned = false;

    ML_TRY(ml_check_picture_size(width, height, err));
    cJSON_ArrayForEach (side, sides)
        turned |= fabs(fmod(ml_json_number(side, "rotation"), 180)) == 90;
    layout->width = (int)(turned ? height : width);
    layout->height = (int)(turned ? width : height);
    return ML_OK;
}

/* Sets the layout, and adds the filters that sort a pixel format's samples into it unchanged. */
static bool plan_planes(const cJSON *format, ml_frame_layout *layout, ml_buffer *filters)
{
    const char *name = ml_json_string(format, "name");
    const cJSON *flags = ml_json_get(format, "flags");
    const cJSON *first = cJSON_GetArrayItem(ml_json_get(format, "components"), 0);
    const double bits = ml_json_number(first, "bit_depth");
    const bool alpha = ml_json_number(flags, "alpha") == 1;
    const bool rgb = ml_json_number(flags, "rgb") == 1 || ml_json_number(flags, "palette") == 1;
    const double components = ml_json_number(format, "nb_components");
    char planar[32];

    if (ml_frame_layout_parse(name, layout)) return true;
    if (!(bits <= 16) || strstr(name, "f16") || strstr(name, "xyz") || strstr(name, "bayer"))
        return false;
    if (rgb || components < 3) {
        /* ffmpeg's own way from packed to planar colours leads through YUV. */
        if (bits > 8 && bits < 16) return false;
        ml_buffer_printf(filters,
                         ",format=%s,extractplanes=r+g+b%s[r][g][b]%s;[g][b][r]%svstack=%d",
                         bits <= 8 ? (alpha ? "rgba" : "rgb24") : (alpha ? "rgba64le" : "rgb48le"),
                         alpha ? "+a" : "", alpha ? "[a]" : "", alpha ? "[a]" : "", 3 + alpha);
        snprintf(planar, sizeof planar, "gbr%sp%s", alpha ? "a" : "", bits <= 8 ? "" : "16le");
        return ml_frame_layout_parse(planar, layout);
    }
    const char *subsampling = ml_json_number(format, "log2_chroma_h") == 1   ? "420"
                              : ml_json_number(format, "log2_chroma_w") == 1 ? "422"
                              : ml_json_number(format, "log2_chroma_w") == 2 ? "411"
                                                                             : "444";
    snprintf(planar, sizeof planar, bits > 8 ? "yuv%s%sp%.0fle" : "yuv%s%sp", alpha ? "a" : "",
             subsampling, bits);
    ml_buffer_printf(filters, ",scale=in_range=tv:out_range=tv,format=%s", planar);
    return ml_frame_layout_parse(planar, layout);
}

static ml_status plan(const cJSON *facts, ml_frame_layout *layout, ml_buffer *filters,
                      ml_error *err)
{
    const cJSON *track = cJSON_GetArrayItem(ml_json_get(facts, "streams"), 0);
    const cJSON *formats = ml_json_get(facts, "pixel_formats"), *format;
    const char *name = ml_json_string(track, "pix_fmt");
    const char *range = ml_json_string(track, "color_range");

    if (!name) return ml_fail(err, ML_INVALID, "ffmpeg finds no video in it");
    ML_TRY(read_size(track, layout, err));
    /* ffmpeg would scale frames of another size without a word; this crop fails on them. */
    ml_buffer_printf(filters, "crop=w='iw*eq(iw,%d)*eq(ih,%d)':h=ih:exact=1", layout->width,
                     layout->height);
    cJSON_ArrayForEach (format, formats) {
        const char *own_name = ml_json_string(format, "name");
        if (!own_name || strcmp(own_name, name) != 0 || !plan_planes(format, layout, filters))
            continue;
        if (range && !layout->range && strcmp(range, "tv") == 0) layout->range = ML_RANGE_LIMITED;
        if (range && strcmp(range, "pc") == 0) layout->range = ML_RANGE_FULL;
        return ML_OK;
    }
    return ml_fail(err, ML_INVALID,
                   "its pixel format %s cannot be read without a conversion; convert it first",
                   name);
}

ml_status ml_video_open(ml_stream *stream, ml_frame_layout *layout, ml_process *decoder,
                        ml_error *err)
{
    ml_buffer filters = { 0 };
    ml_stream frames = { 0 };
    cJSON *facts = NULL;
    ml_status status = ml_stream_make_file(stream, err);

    if (status == ML_OK)
        status =
            probe(stream, "-show_pixel_formats",
                  "stream=width,height,pix_fmt,color_range:stream_side_data=rotation", &facts, err);
    if (status == ML_OK) status = plan(facts, layout, &filters, err);
    if (status == ML_OK) {
        /* Each coded frame once, whatever its time stamp. Two threads bound the memory. */
        const char *const argv[] = { "ffmpeg",   "-nostdin",    "-xerror", "-threads",
                                     "2",        QUIET_INPUT,   "-map",    "0:V:0",
                                     "-vsync",   "passthrough", "-vf",     filters.data,
                                     "-threads", "1",           "-f",      "rawvideo",
                                     "pipe:1",   NULL };
        status = start(argv, stream, decoder, &frames, err);
    }
    ml_stream_close(stream);
    *stream = frames;
    ml_buffer_free(&filters);
    cJSON_Delete(facts);
    return status;
}

/* ffprobe writes numbers as text, and rates as fractions. NaN if it has none. */
static double number_in(const cJSON *object, const char *key)
{
    const char *text = ml_json_string(object, key);
    char *rest = NULL;
    const double number = text ? strtod(text, &rest) : NAN;

    return !text || rest == text ? NAN : *rest == '/' ? number / strtod(rest + 1, NULL) : number;
}

static ml_status read_clip(const cJSON *facts, ml_clip *clip, ml_error *err)
{
    const cJSON *track = cJSON_GetArrayItem(ml_json_get(facts, "streams"), 0),
                *file = ml_json_get(facts, "format");
    const char *codec = ml_json_string(track, "codec_name"),
               *pixels = ml_json_string(track, "pix_fmt"),
               *container = ml_json_string(file, "format_name");
    ml_frame_layout layout = { 0 };

    if (!codec || !pixels || !container || !(number_in(track, "nb_read_packets") > 0))
        return ml_fail(err, ML_INVALID, "ffmpeg finds no video in it");
    ML_TRY(read_size(track, &layout, err));
    *clip = (ml_clip){ .width = layout.width,
                       .height = layout.height,
                       .seconds = fmin(number_in(track, "duration"), number_in(file, "duration")) };
    if (!(clip->seconds > 0))
        clip->seconds = number_in(track, "nb_read_packets") / number_in(track, "avg_frame_rate");
    snprintf(clip->container, sizeof clip->container, "%s", container);
    snprintf(clip->codec, sizeof clip->codec, "%s", codec);
    snprintf(clip->pixel_format, sizeof clip->pixel_format, "%s", pixels);
    return ML_OK;
}

ml_status ml_video_describe(const ml_stream *file, ml_clip *clip, ml_error *err)
{
    cJSON *facts = NULL;
    ml_status status =
        probe(file, "-count_packets",
              "stream=codec_name,width,height,pix_fmt,duration,avg_frame_rate,"
              "nb_read_packets:stream_side_data=rotation:format=format_name,duration",
              &facts, err);

    if (status == ML_OK) status = read_clip(facts, clip, err);
    cJSON_Delete(facts);
    return status;
}
