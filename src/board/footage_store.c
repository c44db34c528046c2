/* Puts footage into a job's folder, in a form that scores as the original would. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/picture/formats.h"
#include "lib/picture/yuv.h"
#include "lib/pool.h"
#include "lib/tree.h"
#include "src/board/footage.h"

static ml_status measure(void *context, int number, const ml_frame *frame, ml_error *err)
{
    ml_shape *shape = context;
    const ml_plane *plane = frame->picture.planes;

    shape->frames++;
    if (number == 0) {
        shape->is_yuv = frame->is_yuv;
        shape->layout = (ml_frame_layout){ .width = plane->width,
                                           .height = plane->height,
                                           .bits = plane->bits,
                                           .channels = frame->picture.channels,
                                           .shift_x = frame->shift_x,
                                           .shift_y = frame->shift_y,
                                           .range = frame->range };
    }
    if (plane->width == shape->layout.width && plane->height == shape->layout.height &&
        plane->bits == shape->layout.bits)
        return ML_OK;
    return ml_fail(err, ML_INVALID, "frame %d is %dx%d with %d bits, unlike the first", number,
                   plane->width, plane->height, plane->bits);
}

static ml_status check_fits(const ml_shape *shape, const ml_shape *model, ml_error *err)
{
    const ml_frame_layout *own = &shape->layout, *wanted = &model->layout;

    if (own->width != wanted->width || own->height != wanted->height)
        return ml_fail(err, ML_INVALID, "it is %dx%d, but the true view is %dx%d", own->width,
                       own->height, wanted->width, wanted->height);
    if (shape->frames != model->frames)
        return ml_fail(err, ML_INVALID, "it has %d frames, but the true view has %d", shape->frames,
                       model->frames);
    return ML_OK;
}

typedef struct {
    const char *path;
    FILE *video; /* NULL for PNG files */
    ml_frame_layout layout;
} converter;

static void put_planes(const ml_frame *frame, ml_buffer *bytes)
{
    for (int c = 0; c < frame->picture.channels; c++) {
        const ml_plane *plane = &frame->picture.planes[c];
        for (size_t i = 0; plane->bits > 8 && i < ml_area(plane->width, plane->height); i++) {
            const unsigned sample = ml_plane_get(plane, i);
            ml_buffer_add(bytes, (const uint8_t[]){ sample & 0xFF, (uint8_t)(sample >> 8) }, 2);
        }
        if (plane->bits <= 8) ml_buffer_add(bytes, plane->samples, ml_plane_bytes(plane));
    }
}

/* At the same levels as the source, at finer steps so that only the last rounding counts. */
static ml_picture at_levels_of(const ml_picture *picture, const ml_frame_layout *layout)
{
    const ml_plane *first = picture->planes;
    const double step = (double)(1 << (layout->bits - 8)) / ((1 << layout->bits) - 1);
    const double black = layout->range == ML_RANGE_FULL ? 0 : 16 * step;
    const double span = layout->range == ML_RANGE_FULL ? 1 : 219 * step;
    ml_picture fine = ml_picture_new(first->width, first->height, 16, picture->channels);

    for (int c = 0; c < picture->channels; c++)
        for (size_t i = 0; i < ml_area(first->width, first->height); i++)
            ml_plane_set_real(&fine.planes[c], i,
                              UINT16_MAX * (black + span * ml_plane_get(&picture->planes[c], i) /
                                                        ml_plane_peak(first)));
    return fine;
}

static ml_status put_in_video(const converter *to, int number, const ml_frame *frame, ml_error *err)
{
    ml_buffer bytes = { 0 };

    if (number == 0) ml_y4m_encode_header(&to->layout, &bytes);
    ml_buffer_puts(&bytes, "FRAME\n");
    if (frame->is_yuv) {
        put_planes(frame, &bytes);
    } else {
        ml_picture fine = at_levels_of(&frame->picture, &to->layout);
        ml_planar_encode(&fine, &to->layout, &bytes);
        ml_picture_free(&fine);
    }
    const bool written = fwrite(bytes.data, 1, bytes.size, to->video) == bytes.size;
    ml_buffer_free(&bytes);
    return written ? ML_OK : ml_fail_errno(err, to->path, "write");
}

static ml_status convert_frame(void *context, int number, const ml_frame *frame, ml_error *err)
{
    const converter *to = context;

    if (to->video) return put_in_video(to, number, frame, err);
    ml_picture picture = ml_frame_as_picture(frame);
    char *path = ml_path_of_frame(to->path, number);
    const ml_status status = ml_picture_save(path, &picture, err);
    free(path);
    ml_picture_free(&picture);
    return status;
}

/* `layout` is NULL for PNG files. */
static ml_status convert(const cJSON *footage, const char *path, const ml_frame_layout *layout,
                         ml_error *err)
{
    converter to = { .path = path };

    if (layout) to.layout = *layout;
    if (layout && !(to.video = fopen(path, "wbe"))) return ml_fail_errno(err, path, "write");
    ml_status status = ml_footage_each(footage, convert_frame, &to, err);
    if (to.video && fclose(to.video) != 0 && status == ML_OK)
        status = ml_fail_errno(err, path, "write");
    return status;
}

static ml_status transfer(const cJSON *files, const char *pattern, bool move, ml_error *err)
{
    const cJSON *file;
    int number = 0;

    cJSON_ArrayForEach (file, files) {
        char *path = ml_path_of_frame(pattern, number++);
        const ml_status status = move && rename(file->valuestring, path) == 0
                                     ? ML_OK
                                     : ml_file_copy(file->valuestring, path, err);
        free(path);
        ML_TRY(status);
    }
    return ML_OK;
}

/* Readers go by content, so an odd extension can be dropped. */
static const char *extension_of(const char *path)
{
    const char *dot = strrchr(path, '.');
    size_t length = 1;

    while (dot && isalnum((unsigned char)dot[length]))
        length++;
    return dot && !dot[length] && length <= 5 ? dot : "";
}

/* Not raw YUV, which says nothing of itself, nor a part of a file. */
static bool stands_alone(const cJSON *footage, const ml_shape *shape)
{
    const cJSON *files = ml_json_get(footage, "files");
    const int count = cJSON_GetArraySize(files);
    ml_sequence sequence;
    ml_error raw;

    const bool opens =
        ml_sequence_open(files->child->valuestring, &(ml_reading){ 0 }, &sequence, &raw) == ML_OK;
    const bool whole =
        count > 1 ? sequence.kind == ML_STILL && count == shape->frames
                  : sequence.count == shape->frames || !(ml_json_number(footage, "count") > 0);
    ml_sequence_close(&sequence);
    return opens && whole;
}

static ml_status store(const cJSON *footage, const ml_destination *to, ml_shape *shape,
                       cJSON *record, ml_pool *pool, ml_error *err)
{
    const cJSON *files = ml_json_get(footage, "files");

    ML_TRY(ml_footage_each(footage, measure, shape, err));
    if (to->model) ML_TRY(check_fits(shape, to->model, err));
    const bool as_yuv = to->model ? to->model->is_yuv : shape->is_yuv;
    const bool raw = shape->is_yuv && ml_json_get(footage, "size") &&
                     ml_path_has_extension(files->child->valuestring, ".yuv");
    const bool as_it_is = as_yuv == shape->is_yuv && !raw && stands_alone(footage, shape);
    const char *name =
        ml_pool_keep(pool, as_it_is ? ml_numbered_name(to->stem, cJSON_GetArraySize(files),
                                                       extension_of(files->child->valuestring))
                           : as_yuv ? ml_numbered_name(to->stem, 1, ".y4m")
                                    : ml_numbered_name(to->stem, shape->frames, ".png"));
    const char *path = ml_pool_format(pool, "%s/%s", to->folder, name);

    ml_json_set(record, to->stem, cJSON_CreateString(name));
    if (as_it_is) return transfer(files, path, to->move, err);
    if (!as_yuv) return convert(footage, path, NULL, err);
    return convert(footage, path, shape->is_yuv || !to->model ? &shape->layout : &to->model->layout,
                   err);
}

ml_status ml_footage_store(const cJSON *footage, const ml_destination *to, ml_shape *shape,
                           cJSON *record, ml_error *err)
{
    ml_pool pool = { 0 };

    *shape = (ml_shape){ 0 };
    const ml_status status = store(footage, to, shape, record, &pool, err);
    ml_pool_free(&pool);
    return status;
}
