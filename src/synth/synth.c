#include "src/synth/synth.h"

#include <stdlib.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "src/synth/frame_loop.h"
#include "src/synth/outputs.h"

enum { WARP, FILLER, STAGES };

typedef struct {
    const ml_synth_request *request;
    const ml_filler *filler;
    void *params[STAGES];
    ml_scene scene;
    ml_outputs outputs;
    cJSON *frames, *notes;
    double clock; /* when the last frame was done, plus all time since that does not count */
} synthesis;

/* The filler's wishes for the warp come first, so that the user's override them. */
static ml_status choose_settings(synthesis *job, cJSON *record, ml_error *err)
{
    const ml_configurable *stages[] = { [WARP] = &ml_warp_config, [FILLER] = &job->filler->config };
    const ml_assignments *given = &job->request->assignments;
    const char *const *presets = job->filler->warp_presets;
    int count = 0;

    while (presets && presets[count])
        count++;
    ml_assignments all = { ml_alloc((size_t)count + (size_t)given->count, sizeof(char *)),
                           count + given->count };
    for (int i = 0; i < all.count; i++)
        all.items[i] = i < count ? presets[i] : given->items[i - count];
    const ml_status status = ml_settings_resolve(stages, STAGES, all, job->params, err);
    free(all.items);
    ML_TRY(status);
    cJSON_AddStringToObject(record, "fill", job->filler->config.name);
    for (int i = 0; i < STAGES; i++)
        ml_settings_record(stages[i], job->params[i], record);
    return ML_OK;
}

static ml_status warp_frame(void *context, int frame, ml_view *source, ml_warped *warped,
                            ml_error *err)
{
    synthesis *job = context;
    ml_view sources[ML_MAX_SOURCES];
    const double start = ml_seconds_now();
    const ml_status status = ml_scene_load(&job->scene, frame, sources, err);
    const double loaded = ml_seconds_now();

    if (status == ML_OK) *warped = ml_warp_scene(job->params[WARP], &job->scene, sources);
    job->clock += (job->request->timing == ML_TIME_FILL ? ml_seconds_now() : loaded) - start;
    *source = sources[0];
    sources[0] = (ml_view){ 0 };
    ml_views_free(sources);
    ML_TRY(status);
    if (ml_mask_count(&warped->holes) < ml_area(warped->holes.width, warped->holes.height))
        return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "%s: the target sees nothing of view %s; check the cameras and the depth range",
                   job->request->scene.path, job->scene.sources->name);
}

static ml_status finish_frame(void *context, int frame, ml_warped *warped,
                              const ml_fill_window *window, ml_error *err)
{
    synthesis *job = context;
    const ml_synth_request *request = job->request;
    const ml_scene *scene = &job->scene;
    const ml_fill_job fill = {
        .picture = &warped->view.colour,
        .holes = &warped->holes,
        .depth = &warped->view.depth,
        .layers = warped->layers.fringe.pixels ? &warped->layers : NULL,
        .window = window,
        .seed = request->seed,
        .notes = job->notes,
        .on_progress = scene->frame_count == 1 ? request->on_progress : NULL,
    };

    ML_TRY(ml_fill(job->filler, job->params[FILLER], &fill, err));
    ml_warped_finish(warped);
    cJSON *row = ml_json_add_row(job->frames);
    if (request->timing) cJSON_AddNumberToObject(row, "seconds", ml_seconds_now() - job->clock);
    ML_TRY(ml_outputs_put(&job->outputs, frame, warped, row, err));
    job->clock = ml_seconds_now();
    if (request->on_progress)
        request->on_progress((size_t)(frame - scene->first_frame) + 1, (size_t)scene->frame_count);
    return ML_OK;
}

static ml_status run(synthesis *job, cJSON *result, ml_error *err)
{
    const ml_synth_request *request = job->request;
    ml_scene *scene = &job->scene;
    job->frames = cJSON_AddArrayToObject(result, "frames");
    cJSON *settings = cJSON_AddObjectToObject(result, "settings");
    cJSON *notes = job->notes = cJSON_AddArrayToObject(result, "notes");

    ML_TRY(ml_filler_find(request->filler, &job->filler, err));
    ML_TRY(choose_settings(job, settings, err));
    ML_TRY(ml_scene_open(&request->scene, scene, notes, err));
    if (request->frame != ML_ALL_FRAMES)
        ML_TRY(ml_scene_pick_frame(scene, request->scene.path, request->frame, err));
    ML_TRY(ml_outputs_open(request, scene, &job->outputs, err));
    ML_TRY(ml_scene_check_frames(scene, err));

    if (scene->sources->coding.encoding == ML_DEPTH_DISPARITY)
        cJSON_AddNumberToObject(settings, "disparity_scale", scene->sources->coding.scale);
    job->clock = ml_seconds_now();
    return ml_frame_loop_run(
        &(ml_frame_loop){ scene, job->filler, job->params[FILLER], job, warp_frame, finish_frame },
        err);
}

ml_status ml_synthesize(const ml_synth_request *request, cJSON *result, ml_error *err)
{
    synthesis job = { .request = request };
    ml_status status = run(&job, result, err);

    status = ml_outputs_close(&job.outputs, status, result, err);
    ml_scene_free(&job.scene);
    for (int i = 0; i < STAGES; i++)
        free(job.params[i]);
    return status;
}

ml_status ml_synth_settings(const char *filler, ml_assignments assignments, cJSON *record,
                            ml_error *err)
{
    synthesis job = { .request = &(ml_synth_request){ .assignments = assignments } };

    ML_TRY(ml_filler_find(filler, &job.filler, err));
    const ml_status status = choose_settings(&job, record, err);
    for (int i = 0; i < STAGES; i++)
        free(job.params[i]);
    return status;
}
