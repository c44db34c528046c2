/* Outputs in the forms that browsers show. */
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/picture/formats.h"
#include "lib/pool.h"
#include "src/board/footage.h"
#include "src/board/manage.h"

double ml_stated_rate(const char *path, int frames)
{
    ml_stream stream = { 0 };
    ml_clip clip;
    ml_error unknown;
    const bool known = !ml_path_is_numbered(path) &&
                       ml_stream_open(path, &stream, &unknown) == ML_OK &&
                       ml_video_describe(&stream, &clip, &unknown) == ML_OK && clip.seconds > 0;

    ml_stream_close(&stream);
    return known ? frames / clip.seconds : NAN;
}

/* One setting for every clip, the references too, fine enough not to hide what is being judged.
 * 4:2:0 needs even sides, so an odd row or column is cut off. */
static ml_status encode(const char *path, double fps, const char *clip, ml_pool *pool,
                        ml_error *err)
{
    static const char filters[] = "crop=trunc(iw/2)*2:trunc(ih/"
                                  "2)*2:0:0,scale=out_color_matrix=bt709:out_range=tv:flags="
                                  "accurate_rnd+full_chroma_inp,format=yuv420p";
    const char *rate = ml_pool_format(pool, "%.6g", fps);
    /* clang-format off */
    const char *const argv[] = {
        "ffmpeg", "-nostdin", "-v", "error", "-protocol_whitelist", "file",
        ml_path_is_numbered(path) ? "-framerate" : "-r", rate, "-i", path, "-an", "-map_metadata", "-1",
        "-vf", filters,
        "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "iec61966-2-1",
        "-color_range", "tv", "-c:v", "libx264", "-crf", "10", "-threads", "1",
        "-movflags", "+faststart", clip, NULL };
    /* clang-format on */
    const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    ml_process encoder = { 0 };
    ml_stream silence = { 0 };

    if (nothing < 0) return ml_fail_errno(err, "/dev/null", "open");
    ml_status status = ml_process_start(argv, nothing, &encoder, &silence, err);
    close(nothing);
    if (status == ML_NOT_FOUND)
        return ml_fail(err, ML_INVALID, "a study of sequences needs ffmpeg; please install it");
    if (status == ML_OK && (status = ml_process_finish(&encoder, err)) != ML_OK)
        ml_error_locate(err, "ffmpeg");
    ml_stream_close(&silence);
    return status;
}

static bool browsers_show(const char *path)
{
    ml_picture picture = { 0 };
    ml_error other_kind;
    /* A colour profile would make one algorithm's pictures look unlike the others'. */
    const bool shown = ml_picture_load(path, &picture, &other_kind) == ML_OK &&
                       picture.media_type && !picture.colour_managed;

    ml_picture_free(&picture);
    return shown;
}

ml_status ml_browser_medium(const char *path, int frames, double fps, const char *scratch,
                            char **medium, ml_error *err)
{
    char token[ML_TOKEN_SIZE];
    ml_picture picture = { 0 };
    ml_pool pool = { 0 };
    ml_status status = ML_OK;

    ml_secret_token(token);
    const bool as_it_is = frames == 1 && browsers_show(path);
    *medium = as_it_is ? ml_format("%s", path)
                       : ml_format("%s/%s.%s", scratch, token, frames > 1 ? "mp4" : "png");
    if (frames > 1) {
        status = encode(path, fps, *medium, &pool, err);
    } else if (!as_it_is) {
        status = ml_stored_frame(ml_pool_keep(&pool, ml_path_folder(path)), strrchr(path, '/') + 1,
                                 0, &picture, err);
        if (status == ML_OK) status = ml_picture_save(*medium, &picture, err);
    }
    ml_picture_free(&picture);
    ml_pool_free(&pool);
    return status;
}
