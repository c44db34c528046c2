/* Usage: time_filler FILLER SCENE FROM TO [warp.KEY=VALUE]...
 * Prints the least processor time, in seconds on one thread, of the warp and of filling. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "lib/runtime.h"
#include "src/synth/fill/filler.h"
#include "src/synth/warp.h"

enum { MOST_RUNS = 4 };
#define SECONDS_TO_SPEND 0.3

static double seconds_since(clock_t start)
{
    return (double)(clock() - start) / CLOCKS_PER_SEC;
}

static ml_status time_runs(const ml_filler *filler, const void *params, const ml_scene *scene,
                           const ml_view *views, ml_error *err)
{
    const clock_t first = clock();
    double warping = INFINITY, filling = INFINITY;

    for (int i = 0; i < MOST_RUNS && seconds_since(first) < SECONDS_TO_SPEND; i++) {
        clock_t start = clock();
        ml_warped warped = ml_warp_scene(params, scene, views);
        const ml_fill_job job = { .picture = &warped.view.colour,
                                  .holes = &warped.holes,
                                  .depth = &warped.view.depth,
                                  .layers = warped.layers.fringe.pixels ? &warped.layers : NULL };
        warping = fmin(warping, seconds_since(start));
        start = clock();
        const ml_status status = ml_fill(filler, NULL, &job, err);
        filling = fmin(filling, seconds_since(start));
        ml_warped_free(&warped);
        ML_TRY(status);
    }
    printf("%.6f %.6f\n", warping, filling);
    return ML_OK;
}

static ml_status run(int argc, const char **argv, void **params, ml_scene *scene, ml_view *views,
                     cJSON *notes, ml_error *err)
{
    const ml_configurable *warp = &ml_warp_config;
    const ml_scene_request request = { .path = argv[2], .from = argv[3], .to = argv[4] };
    const ml_filler *filler;

    ML_TRY(ml_runtime_init(err));
    ml_threads_set(1);
    ml_keep_freed_memory();
    ML_TRY(ml_filler_find(argv[1], &filler, err));
    ML_TRY(ml_settings_resolve(&warp, 1, (ml_assignments){ argv + 5, argc - 5 }, params, err));
    ML_TRY(ml_scene_open(&request, scene, notes, err));
    ML_TRY(ml_scene_load(scene, scene->first_frame, views, err));
    return time_runs(filler, *params, scene, views, err);
}

int main(int argc, char **argv)
{
    void *params = NULL;
    ml_scene scene = { 0 };
    ml_view views[ML_MAX_SOURCES] = { 0 };
    cJSON *notes = cJSON_CreateArray();
    ml_error err = { "usage: time_filler FILLER SCENE FROM TO [warp.KEY=VALUE]..." };
    const bool done =
        argc >= 5 && run(argc, (const char **)argv, &params, &scene, views, notes, &err) == ML_OK;

    if (!done) fprintf(stderr, "%s\n", err.message);
    ml_views_free(views);
    ml_scene_free(&scene);
    cJSON_Delete(notes);
    free(params);
    return !done;
}
