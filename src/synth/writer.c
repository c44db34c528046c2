#include "src/synth/writer.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/picture/formats.h"
#include "lib/picture/yuv.h"

bool ml_is_video_path(const char *path)
{
    return ml_path_has_extension(path, ".y4m") || ml_path_has_extension(path, ".yuv");
}

ml_status ml_writer_check(const char *path, int frame_count, const char *also, ml_error *err)
{
    const char *extension = strrchr(path, '.');

    if (ml_is_video_path(path))
        return ml_path_is_numbered(path)
                   ? ml_fail(err, ML_USAGE, "%s: a video is one file; leave out the number", path)
                   : ML_OK;
    if (extension && !strchr(extension, '/') && !ml_path_has_extension(path, ".png") &&
        !(also && ml_path_has_extension(path, also)))
        return ml_fail(err, ML_USAGE, "%s: end the name in .png, %s%s.y4m or .yuv", path,
                       also ? also : "", also ? ", " : "");
    if (frame_count > 1 && !ml_path_is_numbered(path))
        return ml_fail(err, ML_USAGE,
                       "%s: the scene has %d frames; give a numbered name such as out-%%03d.png or "
                       "a .y4m file, or pick one with --frame",
                       path, frame_count);
    return ML_OK;
}

static ml_status start_video(ml_writer *writer, const ml_picture *picture, ml_error *err)
{
    const ml_plane *plane = picture->planes;
    struct stat info;

    if (!writer->layout.bits)
        writer->layout = (ml_frame_layout){
            plane->width,      plane->height,          plane->bits,
            picture->channels, .range = ML_RANGE_FULL, .rate = writer->layout.rate
        };
    char *folder = ml_path_folder(writer->path);
    const ml_status status = ml_folder_make(folder, err);
    free(folder);
    ML_TRY(status);
    /* Renaming over a pipe or a link would replace it instead of writing to it. */
    if (lstat(writer->path, &info) != 0 || S_ISREG(info.st_mode))
        writer->draft = ml_format("%s.%ld.part", writer->path, (long)getpid());
    writer->file = fopen(writer->draft ? writer->draft : writer->path, "wb");
    return writer->file ? ML_OK : ml_fail_errno(err, writer->path, "write");
}

static ml_status put_in_video(ml_writer *writer, const ml_picture *picture, ml_error *err)
{
    const bool first = !writer->file, y4m = ml_path_has_extension(writer->path, ".y4m");
    ml_buffer bytes = { 0 };

    if (first) ML_TRY(start_video(writer, picture, err));
    if (first && y4m) ml_y4m_encode_header(&writer->layout, &bytes);
    if (y4m) ml_buffer_puts(&bytes, "FRAME\n");
    ml_planar_encode(picture, &writer->layout, &bytes);
    const ml_status status = fwrite(bytes.data, 1, bytes.size, writer->file) == bytes.size
                                 ? ML_OK
                                 : ml_fail_errno(err, writer->path, "write");
    ml_buffer_free(&bytes);
    return status;
}

ml_status ml_writer_put(ml_writer *writer, int frame, const ml_picture *picture, ml_error *err)
{
    if (ml_is_video_path(writer->path)) return put_in_video(writer, picture, err);
    char *path = ml_path_of_frame(writer->path, frame);
    const ml_status status = ml_picture_save(path, picture, err);
    free(path);
    return status;
}

ml_status ml_writer_close(ml_writer *writer, ml_status status, ml_error *err)
{
    if (writer->file && fclose(writer->file) != 0 && status == ML_OK)
        status = ml_fail_errno(err, writer->path, "write");
    if (writer->draft && status == ML_OK && rename(writer->draft, writer->path) != 0)
        status = ml_fail_errno(err, writer->path, "write");
    if (writer->draft && status != ML_OK) unlink(writer->draft);
    free(writer->draft);
    *writer = (ml_writer){ 0 };
    return status;
}
