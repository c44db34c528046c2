#include "src/demo/demo.h"

#include "lib/file.h"
#include "lib/memory.h"
#include "src/board/manage.h"
#include "src/service/evaluate.h"
#include "src/service/studies.h"
#include "studies/stats/screening.h"

enum { SIMULATED_RATERS = 24, SPAMMERS = 2 };

ml_status ml_demo_write_plan(const char *path, int width, int height, ml_error *err)
{
    static const struct {
        const char *name, *from, *to;
        int frame;
    } cases[] = {
        { "far-right", "left", "right", 0 },
        { "near-left", "centre", "left", 1 },
        { "near-right", "centre", "right", 1 },
        { "far-left", "right", "left", 0 },
    };
    ml_buffer plan = { 0 };

    ml_buffer_puts(&plan, "{\"name\": \"" ML_DEMO_BOARD "\",\n"
                          " \"title\": \"Hole fillers on the built-in scene\",\n \"cases\": [");
    for (size_t i = 0; i < ML_COUNT(cases); i++)
        ml_buffer_printf(
            &plan,
            "%s\n  {\"name\": \"%s\", \"from\": \"%s\", \"to\": \"%s\", \"frame\": %d, "
            "\"fps\": 1,\n   \"render\": {\"size\": [%d, %d], \"frames\": 2}}",
            i ? "," : "", cases[i].name, cases[i].from, cases[i].to, cases[i].frame, width, height);
    ml_buffer_puts(&plan, "],\n \"algorithms\": [\"all\"],\n \"ceiling\": true,\n"
                          " \"metrics\": [\"psnr\", \"ssim\"]}\n");
    const ml_status status = ml_file_write(path, plan.data, plan.size, ML_WRITE_PLAIN, err);
    ml_buffer_free(&plan);
    return status;
}

/* `scratch` takes the results that the demo has no use for. */
static ml_status add_simulated_study(ml_store *store, const uint64_t *seed, cJSON *scratch,
                                     ml_error *err)
{
    const ml_panel_request panel = { SIMULATED_RATERS, SPAMMERS, NULL };
    cJSON *more = cJSON_AddObjectToObject(scratch, "more");
    const ml_board_study_request request = {
        .board = ML_DEMO_BOARD, .name = ML_DEMO_SIMULATED_STUDY, .more = more, .seed = seed
    };
    /* Stores the study's own analysis too. */
    const ml_evaluation metrics = { .kind = "correlate",
                                    .sources = { { .name = "study:" ML_DEMO_SIMULATED_STUDY } },
                                    .keep = true };

    /* Most fillers look alike, and on so narrow a range VQEG's fixed limit rejects honest raters.
     */
    cJSON_AddItemToObject(more, "screening", ml_screening_names(ML_SCREEN_CORRELATION));
    ML_TRY(ml_board_make_study(store, &request, cJSON_AddObjectToObject(scratch, "study"), err));
    ML_TRY(ml_study_simulate(store, ML_DEMO_SIMULATED_STUDY, &panel,
                             cJSON_AddObjectToObject(scratch, "panel"), err));
    ML_TRY(ml_study_set_state(store, ML_DEMO_SIMULATED_STUDY, ML_STATE_CLOSED, err));
    return ml_evaluate(store, &metrics, cJSON_AddObjectToObject(scratch, "analysis"), err);
}

/* The simulated study comes last, as a board shows its latest. */
static ml_status make_studies(ml_store *store, const uint64_t *seed, cJSON *scratch, ml_error *err)
{
    const ml_board_study_request short_study = { .board = ML_DEMO_BOARD,
                                                 .name = ML_DEMO_OPEN_STUDY,
                                                 .cases = "far-right,near-left",
                                                 .algorithms = "none,line,telea,best",
                                                 .seed = seed };
    int64_t id;

    if (ml_store_find_study(store, ML_DEMO_OPEN_STUDY, &id, err) != ML_OK)
        ML_TRY(ml_board_make_study(store, &short_study, cJSON_AddObjectToObject(scratch, "short"),
                                   err));
    if (ml_store_find_study(store, ML_DEMO_SIMULATED_STUDY, &id, err) != ML_OK)
        ML_TRY(add_simulated_study(store, seed, scratch, err));
    return ml_study_set_state(store, ML_DEMO_OPEN_STUDY, ML_STATE_OPEN, err);
}

ml_status ml_demo_make_studies(ml_store *store, const uint64_t *seed, ml_error *err)
{
    cJSON *scratch = cJSON_CreateObject();
    const ml_status status = make_studies(store, seed, scratch, err);

    cJSON_Delete(scratch);
    return status;
}
