/* The pictures of a board's viewer. */
#include "lib/picture/formats.h"
#include "src/board/job.h"

static ml_status shown_frame(const ml_work *work, const char *folder, const char *name,
                             ml_picture *shown, ml_error *err)
{
    ml_picture stored;

    ML_TRY(ml_stored_frame(folder, name, work->shape.frames / 2, &stored, err));
    const ml_plane *first = stored.planes;
    *shown = ml_picture_new(first->width, first->height, 8, 3);
    for (int c = 0; c < 3; c++) {
        const ml_plane *plane = &stored.planes[stored.channels == 3 ? c : 0];
        const unsigned peak = ml_plane_peak(plane);
        uint8_t *samples = shown->planes[c].samples;
        for (size_t i = 0; i < ml_area(first->width, first->height); i++)
            samples[i] = (uint8_t)(peak == UINT8_MAX
                                       ? ml_plane_get(plane, i)
                                       : (ml_plane_get(plane, i) * UINT8_MAX + peak / 2) / peak);
    }
    ml_picture_free(&stored);
    return ML_OK;
}

static ml_status save_view(ml_work *work, const char *input, const char *file, bool *fits,
                           ml_error *err)
{
    const char *name = ml_json_string(work->record, input);
    ml_picture picture;

    *fits = false;
    if (!name) return ML_OK;
    ML_TRY(shown_frame(work, work->draft, name, &picture, err));
    *fits = picture.planes->width == work->shape.layout.width &&
            picture.planes->height == work->shape.layout.height;
    const ml_status status =
        *fits ? ml_picture_save(ml_pool_format(&work->pool, "%s/%s", work->draft, file), &picture,
                                err)
              : ML_OK;
    ml_picture_free(&picture);
    return status;
}

/* Without an image of the true view's size, the true view is the base. */
ml_status ml_case_views(ml_work *work, ml_error *err)
{
    bool saved;

    ML_TRY(save_view(work, "reference", ML_VIEW_REFERENCE, &saved, err));
    ML_TRY(save_view(work, "mask", ML_VIEW_MASK, &saved, err));
    ML_TRY(save_view(work, "image", ML_VIEW_BASE, &saved, err));
    cJSON_AddBoolToObject(work->record, "has_base", saved);
    return ML_OK;
}

static bool changes_outside(const ml_picture *change, const ml_plane *holes)
{
    for (int c = 0; c < 3; c++)
        for (size_t i = 0; i < ml_area(holes->width, holes->height); i++)
            if (ml_plane_get(&change->planes[c], i) && !ml_plane_get(holes, i)) return true;
    return false;
}

static ml_status load_view(ml_work *work, const char *file, ml_picture *picture, ml_error *err)
{
    return ml_picture_load(ml_pool_format(&work->pool, "%s/%s", work->case_folder, file), picture,
                           err);
}

static ml_status save_change(ml_work *work, ml_picture *output, ml_picture *base, ml_picture *mask,
                             ml_error *err)
{
    const bool has_base = ml_json_flag(work->made_case, "has_base");

    ML_TRY(shown_frame(work, work->draft, ml_json_string(work->record, "output"), output, err));
    ML_TRY(load_view(work, has_base ? ML_VIEW_BASE : ML_VIEW_REFERENCE, base, err));
    for (int c = 0; c < 3; c++) {
        uint8_t *samples = output->planes[c].samples;
        const ml_plane *below = &base->planes[base->channels == 3 ? c : 0];
        for (size_t i = 0; i < ml_area(below->width, below->height); i++)
            samples[i] = (uint8_t)(samples[i] - ml_plane_get(below, i));
    }
    if (ml_json_get(work->job, "outputs") && ml_json_get(ml_json_get(work->job, "case"), "scene")) {
        ML_TRY(load_view(work, ML_VIEW_MASK, mask, err));
        cJSON_AddBoolToObject(work->record, "own_warp", changes_outside(output, mask->planes));
    }
    return ml_picture_save(ml_pool_format(&work->pool, "%s/" ML_VIEW_CHANGE, work->draft), output,
                           err);
}

ml_status ml_result_view(ml_work *work, ml_error *err)
{
    ml_picture output = { 0 }, base = { 0 }, mask = { 0 };
    const ml_status status = save_change(work, &output, &base, &mask, err);

    ml_picture_free(&output);
    ml_picture_free(&base);
    ml_picture_free(&mask);
    return status;
}
