#include "src/synth/scene/track.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"
#include "lib/picture/yuv.h"

enum { MAX_TRACKS = 2 * ML_MAX_SOURCES };

static bool is_planar(const ml_track *track)
{
    return track->path && (track->reading.width || ml_path_has_extension(track->path, ".y4m"));
}

static ml_status read_planar(const ml_track *track, int frame, ml_frame *out, ml_error *err)
{
    ml_sequence sequence;
    bool ended = false;
    ml_status status = ml_sequence_open(track->path, &track->reading, &sequence, err);

    for (int i = 0; i <= frame && status == ML_OK && !ended; i++)
        status = ml_sequence_read(&sequence, i == frame ? out : NULL, &ended, err);
    if (status == ML_OK && ended)
        status = ml_fail(err, ML_INVALID, "%s: frame %d is missing", track->path, frame);
    ml_sequence_close(&sequence);
    return status;
}

static int64_t raw_size(const ml_track *track, const char *format, int frames)
{
    ml_frame_layout layout = { .width = track->reading.width, .height = track->reading.height };

    ml_frame_layout_parse(format, &layout);
    return (int64_t)ml_frame_layout_frame_bytes(&layout) * frames;
}

/* Depth that is kept as 4:2:0 has the same value throughout its chroma. */
static bool has_flat_chroma(const ml_track *track)
{
    const size_t luma = (size_t)raw_size(track, "gray", 1);
    const size_t size = (size_t)raw_size(track, ML_DEFAULT_PIXEL_FORMAT, 1);
    uint8_t *bytes = ml_alloc(size, 1);
    ml_stream stream = { 0 };
    ml_error ignored;
    const bool flat = ml_stream_open(track->path, &stream, &ignored) == ML_OK &&
                      ml_stream_read(&stream, bytes, size) == size &&
                      memcmp(bytes + luma, bytes + luma + 1, size - luma - 1) == 0;

    ml_stream_close(&stream);
    free(bytes);
    return flat;
}

/* Raw depth comes in four forms, of which only one can be as long as the colour. */
static void infer_depth_format(ml_track *depth, int frames, cJSON *notes)
{
    static const char *const others[] = { "gray", "gray16le", "yuv420p16le" };
    struct stat info;

    if (!depth->reading.width || depth->reading.pixel_format || stat(depth->path, &info) != 0)
        return;
    for (size_t i = 0; i < ML_COUNT(others); i++) {
        if (raw_size(depth, others[i], frames) != info.st_size || has_flat_chroma(depth)) continue;
        depth->reading.pixel_format = others[i];
        ml_json_add_note(notes, "depth_format",
                         "reading %s with --depth-pix-fmt %s, which makes it as long as the colour",
                         depth->path, others[i]);
        return;
    }
}

static ml_status measure(ml_track *track, ml_frame_layout *layout, ml_error *err)
{
    ml_sequence sequence;
    ml_status status = ml_sequence_open(track->path, &track->reading, &sequence, err);

    if (status == ML_OK &&
        (sequence.count == ML_UNCOUNTED || (sequence.kind != ML_RAW && sequence.kind != ML_Y4M)))
        status = ml_fail(err, ML_INVALID, "%s: this must be a file of raw YUV or Y4M", track->path);
    track->length = sequence.count;
    if (layout) *layout = sequence.layout;
    ml_sequence_close(&sequence);
    return status;
}

static ml_status measure_source(ml_source_view *source, ml_frame_layout *yuv, cJSON *notes,
                                ml_error *err)
{
    if (is_planar(&source->colour)) ML_TRY(measure(&source->colour, yuv, err));
    if (yuv->is_rgb) *yuv = (ml_frame_layout){ 0 };
    if (!is_planar(&source->depth)) return ML_OK;
    source->depth.reading.luma_only = true;
    infer_depth_format(&source->depth, source->colour.length, notes);
    ML_TRY(measure(&source->depth, NULL, err));
    if (!source->colour.length || source->colour.length == source->depth.length) return ML_OK;
    return ml_fail(err, ML_INVALID, "%s has %d frames, but %s has %d; they must be equally long%s",
                   source->depth.path, source->depth.length, source->colour.path,
                   source->colour.length,
                   source->depth.reading.width ? ", or --pix-fmt or --depth-pix-fmt is wrong" : "");
}

static ml_status fail_missing_frame(const ml_track *track, int frame, const char *why,
                                    ml_error *err)
{
    char *path = ml_path_of_frame(track->path, frame);

    if (track->length)
        ml_error_set(err, "%s: frame %d is missing; it has frames 0 to %d", path, frame,
                     track->length - 1);
    else
        ml_error_set(err, "%s: this frame is missing%s", path, why);
    free(path);
    return ML_NOT_FOUND;
}

static bool has_frame(const ml_track *track, int frame)
{
    return track->length ? frame < track->length : ml_path_has_frame(track->path, frame);
}

static ml_status span_tracks(const ml_track **tracks, int count, ml_scene *scene, ml_error *err)
{
    const ml_track *moving = NULL;
    int first = 1, end = 0;

    for (int i = 0; i < count; i++) {
        if (!tracks[i]->length && !ml_path_is_numbered(tracks[i]->path)) continue;
        const int own_end =
            tracks[i]->length ? tracks[i]->length : ml_path_frames_end(tracks[i]->path);
        end = ML_MAX(end, own_end);
        if (has_frame(tracks[i], 0)) first = 0;
        if (!moving) moving = tracks[i];
    }
    if (moving && end == 0) return fail_missing_frame(moving, 0, "; frames start at 0 or 1", err);
    if (moving) scene->first_frame = ML_MAX(scene->first_frame, first);
    if (!scene->frame_count) scene->frame_count = ML_MAX(end - scene->first_frame, 1);
    for (int n = 0; moving && n < scene->frame_count; n++)
        for (int i = 0; i < count; i++)
            if (!has_frame(tracks[i], scene->first_frame + n))
                return fail_missing_frame(tracks[i], scene->first_frame + n, " from the sequence",
                                          err);
    return ML_OK;
}

ml_status ml_scene_count_frames(ml_scene *scene, cJSON *notes, ml_error *err)
{
    const ml_track *tracks[MAX_TRACKS];
    int count = 0;

    for (int i = 0; i < scene->source_count; i++) {
        ml_source_view *source = &scene->sources[i];
        ml_frame_layout yuv = { 0 };
        ML_TRY(measure_source(source, &yuv, notes, err));
        if (i == 0) scene->yuv = yuv;
        if (yuv.range != scene->yuv.range || !yuv.bits)
            scene->yuv = (ml_frame_layout){ .rate = scene->yuv.rate };
        tracks[count++] = &source->colour;
        if (source->depth.path) tracks[count++] = &source->depth;
    }
    return span_tracks(tracks, count, scene, err);
}

ml_status ml_track_colour(const ml_track *track, int frame, bool keep_levels, ml_picture *picture,
                          ml_error *err)
{
    ml_status status;

    if (track->length) {
        ml_frame stored = { 0 };
        status = read_planar(track, frame, &stored, err);
        if (keep_levels) stored.range = ML_RANGE_FULL;
        if (status == ML_OK) *picture = ml_picture_of_frame(&stored);
        ml_frame_free(&stored);
    } else {
        char *path = ml_path_of_frame(track->path, frame);
        status = ml_picture_load(path, picture, err);
        free(path);
    }
    ml_picture_widen(picture); /* PNG has no other depths */
    return status;
}

ml_status ml_track_codes(const ml_track *track, int frame, ml_map *codes, unsigned *peak,
                         ml_error *err)
{
    if (!track->length) {
        char *path = ml_path_of_frame(track->path, frame);
        const ml_status status = ml_map_load(path, codes, peak, err);
        free(path);
        return status;
    }
    ml_frame stored = { 0 };
    const ml_plane *luma = stored.picture.planes;
    const ml_status status = read_planar(track, frame, &stored, err);
    if (status == ML_OK) {
        *codes = ml_map_new(luma->width, luma->height);
        *peak = ml_plane_peak(luma);
        for (size_t i = 0; i < ml_area(luma->width, luma->height); i++)
            codes->values[i] = (float)ml_plane_get(luma, i);
    }
    ml_frame_free(&stored);
    return status;
}
