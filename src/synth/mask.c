#include "src/synth/mask.h"

#include "lib/picture/formats.h"
#include "lib/picture/sequence.h"

ml_status ml_mask_load(const char *path, const char *marked, ml_plane *mask, cJSON *notes,
                       ml_error *err)
{
    ml_buffer bytes = { 0 };
    ml_frame frame = { 0 };
    bool lifted;

    ML_TRY(ml_file_read(path, ML_MAX_PICTURE_FILE, &bytes, err));
    const ml_status status = ml_picture_decode(&bytes, ML_PFM_AS_MASK, &frame.picture, err);
    if (status == ML_OK)
        *mask = ml_frame_as_mask(&frame, &lifted);
    else
        ml_error_locate(err, "%s", path);
    if (status == ML_OK && frame.picture.lossy)
        ml_json_add_note(notes, "lossy_mask",
                         "%s: any noise from compression counts as %s; a mask should be lossless",
                         path, marked);
    ml_frame_free(&frame);
    ml_buffer_free(&bytes);
    return status;
}
