#include "src/board/footage.h"

#include <stdlib.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/picture/yuv.h"
#include "src/board/plan.h"

cJSON *ml_footage_new(const ml_reading *reading)
{
    cJSON *footage = cJSON_CreateObject();

    cJSON_AddArrayToObject(footage, "files");
    if (!reading || !reading->width) return footage;
    ml_json_set(footage, "size",
                cJSON_CreateIntArray((const int[]){ reading->width, reading->height }, 2));
    ml_json_add_string(footage, "pix_fmt", reading->pixel_format);
    return footage;
}

void ml_footage_add_file(cJSON *footage, const char *path)
{
    cJSON_AddItemToArray(ml_json_get(footage, "files"), cJSON_CreateString(path));
}

ml_status ml_footage_at(const char *path, const ml_reading *reading, ml_span span, cJSON *footage,
                        ml_error *err)
{
    ml_json_merge(footage, ml_footage_new(reading));
    if (!ml_path_is_numbered(path)) {
        ml_footage_add_file(footage, path);
        cJSON_AddNumberToObject(footage, "first", span.first);
        cJSON_AddNumberToObject(footage, "count", span.count);
        return ML_OK;
    }
    ml_sequence sequence;
    const ml_status status = ml_sequence_open(path, &(ml_reading){ 0 }, &sequence, err);
    /* Exactly as many as are wanted are those, however they are numbered. */
    if (!span.count || span.count == sequence.count)
        span = (ml_span){ sequence.first_number, sequence.count };
    ml_sequence_close(&sequence);
    if (status != ML_OK && !(span.count && ml_path_has_frame(path, span.first))) return status;
    for (int frame = span.first; frame < span.first + span.count; frame++) {
        char *file = ml_path_of_frame(path, frame);
        ml_footage_add_file(footage, file);
        free(file);
    }
    return ML_OK;
}

ml_status ml_footage_add_to_key(const cJSON *footage, ml_key *key, ml_error *err)
{
    static const char *const members[] = { "first", "count", "size", "pix_fmt" };
    const cJSON *files = ml_json_get(footage, "files"), *file;

    ML_KEY_ADD(key, cJSON_GetArraySize(files));
    for (size_t i = 0; i < ML_COUNT(members); i++)
        ml_key_add_json(key, ml_json_get(footage, members[i]));
    cJSON_ArrayForEach (file, files)
        ML_TRY(ml_key_add_file(key, file->valuestring, err));
    return ML_OK;
}

static ml_status take_frames(ml_sequence *sequence, ml_span span, int *taken, ml_frame_taker take,
                             void *context, ml_error *err)
{
    ml_frame frame = { 0 };
    ml_status status = ML_OK;
    bool ended = false;

    if (sequence->count == span.count) span.first = 0;
    for (int at = 0; status == ML_OK && (!span.count || at < span.first + span.count); at++) {
        status = ml_sequence_read(sequence, at < span.first ? NULL : &frame, &ended, err);
        if (status == ML_OK && ended && span.count)
            status = ml_fail(err, ML_INVALID, "%s: it ends after %d frames, but %d are needed",
                             sequence->name, at, span.first + span.count);
        if (status != ML_OK || ended) break;
        if (at >= span.first) status = take(context, (*taken)++, &frame, err);
    }
    ml_frame_free(&frame);
    return status;
}

ml_status ml_footage_each(const cJSON *footage, ml_frame_taker take, void *context, ml_error *err)
{
    const cJSON *files = ml_json_get(footage, "files"), *file;
    const ml_reading reading = ml_case_reading(footage);
    const ml_span span = { (int)fmax(ml_json_number(footage, "first"), 0),
                           (int)fmax(ml_json_number(footage, "count"), 0) };
    int taken = 0;

    cJSON_ArrayForEach (file, files) {
        ml_sequence sequence;
        ml_status status = ml_sequence_open(file->valuestring, &reading, &sequence, err);
        if (status == ML_OK) status = take_frames(&sequence, span, &taken, take, context, err);
        ml_sequence_close(&sequence);
        ML_TRY(status);
    }
    return ML_OK;
}

void ml_shape_to_json(const ml_shape *shape, cJSON *object)
{
    const ml_frame_layout *layout = &shape->layout;

    cJSON_AddNumberToObject(object, "width", layout->width);
    cJSON_AddNumberToObject(object, "height", layout->height);
    cJSON_AddNumberToObject(object, "frames", shape->frames);
    cJSON_AddNumberToObject(object, "bits", layout->bits);
    cJSON_AddNumberToObject(object, "channels", layout->channels);
    if (!shape->is_yuv) return;
    cJSON *yuv = cJSON_AddObjectToObject(object, "yuv");
    cJSON_AddNumberToObject(yuv, "shift_x", layout->shift_x);
    cJSON_AddNumberToObject(yuv, "shift_y", layout->shift_y);
    cJSON_AddNumberToObject(yuv, "range", layout->range);
}

static int whole(const cJSON *object, const char *key)
{
    return (int)fmax(ml_json_number(object, key), 0);
}

ml_shape ml_shape_of_json(const cJSON *object)
{
    const cJSON *yuv = ml_json_get(object, "yuv");

    return (ml_shape){ .frames = whole(object, "frames"),
                       .is_yuv = yuv,
                       .layout = { .width = whole(object, "width"),
                                   .height = whole(object, "height"),
                                   .bits = whole(object, "bits"),
                                   .channels = whole(object, "channels"),
                                   .shift_x = whole(yuv, "shift_x"),
                                   .shift_y = whole(yuv, "shift_y"),
                                   .range = (ml_range)whole(yuv, "range") } };
}

char *ml_numbered_name(const char *stem, int frames, const char *extension)
{
    return ml_format("%s%s%s", stem, frames > 1 ? "-%04d" : "", extension);
}

ml_picture ml_frame_as_picture(const ml_frame *frame)
{
    ml_picture picture = ml_picture_of_frame(frame);

    for (int c = 0; c < picture.channels; c++)
        picture.planes[c].peak = frame->picture.planes->peak;
    ml_picture_widen(&picture);
    return picture;
}

static ml_status keep_picture(void *picture, int number, const ml_frame *frame, ml_error *err)
{
    (void)number;
    (void)err;
    *(ml_picture *)picture = ml_frame_as_picture(frame);
    return ML_OK;
}

ml_status ml_stored_frame(const char *folder, const char *name, int number, ml_picture *picture,
                          ml_error *err)
{
    char *path = ml_format("%s/%s", folder, name), *file = ml_path_of_frame(path, number);
    cJSON *footage = cJSON_CreateObject();
    const ml_span span = { ml_path_is_numbered(name) ? 0 : number, 1 };
    ml_status status = ml_footage_at(file, NULL, span, footage, err);

    *picture = (ml_picture){ 0 };
    if (status == ML_OK) status = ml_footage_each(footage, keep_picture, picture, err);
    cJSON_Delete(footage);
    free(file);
    free(path);
    return status;
}
