#include "src/demo/demo.h"

#include <stdlib.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "src/service/evaluate.h"
#include "src/service/studies.h"
#include "src/synth/synth.h"
#include "studies/stats/screening.h"

enum { SIMULATED_RATERS = 24, SPAMMERS = 2, SHORT_STUDY_CONTENTS = 2 };

static const char *const fillers[] = { "none", "line", "telea", "best" };

static const struct {
    const char *name, *from, *to;
    int frame;
} contents[] = {
    { "far-right", "left", "right", 0 },
    { "near-left", "centre", "left", 1 },
    { "near-right", "centre", "right", 1 },
    { "far-left", "right", "left", 0 },
};

/* The paths are new strings, relative to the demo's folder. */
static char *reference_file(size_t content)
{
    return ml_format("%s/%03d.png", contents[content].to, contents[content].frame);
}

static char *view_file(size_t content, const char *kind)
{
    return ml_format("views/%s_%s.png", contents[content].name, kind);
}

static ml_status synthesize(const char *folder, size_t content, const char *filler,
                            ml_buffer *pairs, ml_error *err)
{
    char *reference = reference_file(content), *view = view_file(content, filler);
    char *mask = view_file(content, "holes");
    char *view_path = ml_format("%s/%s", folder, view),
         *mask_path = ml_format("%s/%s", folder, mask);
    const ml_synth_request request = {
        .scene = { .path = folder, .from = contents[content].from, .to = contents[content].to },
        .filler = filler,
        .frame = contents[content].frame,
        .output = view_path,
        .holes = mask_path
    };
    cJSON *result = cJSON_CreateObject();
    ml_status status = ml_synthesize(&request, result, err);

    ml_buffer_printf(pairs, "%s_%s,%s,%s,%s\n", contents[content].name, filler, reference, view,
                     mask);
    cJSON_Delete(result);
    free(mask_path);
    free(view_path);
    free(mask);
    free(view);
    free(reference);
    return status;
}

/* Takes over `file`. */
static cJSON *add_picture(cJSON *list, char *file)
{
    cJSON *picture = ml_json_add_row(list);

    cJSON_AddStringToObject(picture, "file", file);
    free(file);
    return picture;
}

static void add_stimuli(cJSON *stimuli, size_t content)
{
    cJSON *reference = add_picture(stimuli, reference_file(content));
    char *name = ml_format("%s_reference", contents[content].name);

    cJSON_AddStringToObject(reference, "name", name);
    cJSON_AddStringToObject(reference, "content", contents[content].name);
    cJSON_AddTrueToObject(reference, "reference");
    free(name);
    for (size_t f = 0; f < ML_COUNT(fillers); f++) {
        cJSON *stimulus = add_picture(stimuli, view_file(content, fillers[f]));
        cJSON_AddStringToObject(stimulus, "content", contents[content].name);
        cJSON_AddStringToObject(stimulus, "condition", fillers[f]);
    }
}

static ml_status write_study(const char *folder, const char *name, size_t content_count,
                             unsigned screening, ml_error *err)
{
    const size_t anchor = ML_COUNT(contents) - 1;
    cJSON *study = cJSON_CreateObject();

    cJSON_AddStringToObject(study, "name", name);
    cJSON_AddStringToObject(study, "method", "acr");
    cJSON *stimuli = cJSON_AddArrayToObject(study, "stimuli");
    for (size_t content = 0; content < content_count; content++)
        add_stimuli(stimuli, content);
    cJSON *training = cJSON_AddArrayToObject(study, "training");
    cJSON_AddStringToObject(add_picture(training, reference_file(anchor)), "hint",
                            "This picture has no faults. Most people would call it **Excellent**.");
    cJSON_AddStringToObject(add_picture(training, view_file(anchor, "none")), "hint",
                            "Parts of this one are missing. Most people would call it **Bad**.");
    cJSON_AddItemToObject(study, "screening", ml_screening_names(screening));

    char *path = ml_format("%s/%s.json", folder, name);
    ml_status status = ml_json_write(path, study, err);
    free(path);
    cJSON_Delete(study);
    return status;
}

ml_status ml_demo_make_files(const ml_render_request *scene, ml_error *err)
{
    ml_render_request moments = *scene;
    ml_buffer pairs = { 0 };

    moments.frames = 2;
    moments.frames_a_second = 1;
    ML_TRY(ml_render_scene(&moments, err));
    char *path = ml_format("%s/pairs.csv", scene->folder);
    ml_status status = ML_OK;
    ml_buffer_puts(&pairs, "stimulus,reference,test,mask\n");
    for (size_t content = 0; content < ML_COUNT(contents); content++)
        for (size_t f = 0; f < ML_COUNT(fillers) && status == ML_OK; f++)
            status = synthesize(scene->folder, content, fillers[f], &pairs, err);
    if (status == ML_OK) status = ml_file_write(path, pairs.data, pairs.size, ML_WRITE_PLAIN, err);
    ml_buffer_free(&pairs);
    free(path);
    ML_TRY(status);
    ML_TRY(write_study(scene->folder, ML_DEMO_SIMULATED_STUDY, ML_COUNT(contents),
                       ML_SCREEN_BT500 | ML_SCREEN_VQEG, err));
    return write_study(scene->folder, ML_DEMO_OPEN_STUDY, SHORT_STUDY_CONTENTS, ML_SCREEN_BT500,
                       err);
}

/* `scratch` takes the results that the demo has no use for. */
static ml_status create_study(ml_store *store, const char *folder, const char *name,
                              const uint64_t *seed, cJSON *scratch, ml_error *err)
{
    char *path = ml_format("%s/%s.json", folder, name);
    ml_study_file file;
    ml_status status =
        ml_study_file_read(path, NULL, seed, &file, cJSON_AddArrayToObject(scratch, name), err);

    if (status == ML_OK) status = ml_study_create(store, &file, err);
    ml_study_file_free(&file);
    free(path);
    return status;
}

static ml_status make_studies(ml_store *store, const char *folder, const uint64_t *seed,
                              cJSON *scratch, ml_error *err)
{
    const ml_panel_request panel = { SIMULATED_RATERS, SPAMMERS, NULL };
    int64_t id;

    if (ml_store_find_study(store, ML_DEMO_SIMULATED_STUDY, &id, err) != ML_OK) {
        ML_TRY(create_study(store, folder, ML_DEMO_SIMULATED_STUDY, seed, scratch, err));
        ML_TRY(ml_study_simulate(store, ML_DEMO_SIMULATED_STUDY, &panel,
                                 cJSON_AddObjectToObject(scratch, "panel"), err));
        ML_TRY(ml_study_set_state(store, ML_DEMO_SIMULATED_STUDY, ML_STATE_CLOSED, err));
        /* Stores the study's own analysis too. */
        const ml_evaluation metrics = { .kind = "correlate",
                                        .sources = { { .name = "study:" ML_DEMO_SIMULATED_STUDY } },
                                        .keep = true };
        ML_TRY(ml_evaluate(store, &metrics, cJSON_AddObjectToObject(scratch, "analysis"), err));
    }
    if (ml_store_find_study(store, ML_DEMO_OPEN_STUDY, &id, err) != ML_OK)
        ML_TRY(create_study(store, folder, ML_DEMO_OPEN_STUDY, seed, scratch, err));
    return ml_study_set_state(store, ML_DEMO_OPEN_STUDY, ML_STATE_OPEN, err);
}

ml_status ml_demo_make_studies(ml_store *store, const char *folder, const uint64_t *seed,
                               ml_error *err)
{
    cJSON *scratch = cJSON_CreateObject();
    ml_status status = make_studies(store, folder, seed, scratch, err);

    cJSON_Delete(scratch);
    return status;
}
