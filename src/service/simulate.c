#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/service/progress.h"
#include "src/service/studies.h"
#include "studies/panel.h"

typedef struct {
    ml_store *store;
    const ml_stored_study *stored;
    double *qualities;
    uint64_t seed;
} simulation;

static double *choose_qualities(const ml_store *store, const ml_stored_study *stored)
{
    const ml_study *study = &stored->study;
    char **paths = ml_alloc((size_t)study->item_count, sizeof *paths);

    for (int i = 0; i < study->stimulus_count; i++)
        paths[i] = ml_store_media_path(store, stored->media[i].digest);
    double *similarity = ml_similarities(study, stored->media, paths);
    double *qualities = ml_panel_qualities(study, similarity);
    for (int i = 0; i < study->stimulus_count; i++)
        free(paths[i]);
    free(paths);
    free(similarity);
    return qualities;
}

/* Simulated raters vote, and leave forms empty. */
static ml_status answer_step(const simulation *sim, ml_course *course, ml_simulated_rater *rater,
                             ml_error *err)
{
    const ml_study *study = &sim->stored->study;
    ml_answer answer = { .score = NAN, .conduct = ml_conduct_read(NULL) };
    ml_stored_step current;

    ML_TRY(ml_store_get_step(sim->store, course->run.rater, course->run.next, &current, err));
    const int response_ms = ml_panel_response_ms(rater);
    if (current.step.item != ML_NONE) {
        const cJSON vote = { .type = cJSON_Number,
                             .valuedouble =
                                 ml_panel_vote(rater, study, &current.step, sim->qualities) };
        answer.score = vote.valuedouble;
        if (ml_step_is_rating(study, &current.step))
            ML_TRY(ml_answer_read(study, &current.step, &vote, &answer, err));
    }
    answer.response_ms = response_ms;
    return ml_course_answer(course, &current.step, &answer, err);
}

static ml_status add_rater(const simulation *sim, bool spammer, cJSON *row, ml_error *err)
{
    ml_course course = { 0 };
    int64_t id = 0;
    char *name;
    ml_status status = ml_add_numbered_rater(sim->store, sim->stored,
                                             (ml_new_rater){ .simulated = true, .seed = sim->seed },
                                             &id, &name, err);

    cJSON_AddStringToObject(row, "name", name);
    cJSON_AddTrueToObject(row, "simulated");
    cJSON_AddBoolToObject(row, "spammer", spammer);
    if (status == ML_OK) status = ml_course_of_rater(sim->store, id, &course, err);
    if (status == ML_OK) status = ml_course_begin(&course, err);
    ml_simulated_rater rater = ml_panel_rater(course.run.seed, spammer);
    while (status == ML_OK && !course.run.ended)
        status = answer_step(sim, &course, &rater, err);
    ml_run_free(&course.run);
    free(name);
    return status;
}

ml_status ml_study_simulate(ml_store *store, const char *name, const ml_panel_request *request,
                            cJSON *result, ml_error *err)
{
    simulation sim = { .store = store };
    cJSON *rows = cJSON_AddArrayToObject(result, "raters");
    ml_status status = ML_OK;

    ML_TRY(ml_store_study_named(store, name, &sim.stored, err));
    sim.qualities = choose_qualities(store, sim.stored);
    sim.seed = request->seed ? *request->seed : sim.stored->study.seed;
    /* A transaction a rater, so that people who are voting meanwhile do not wait. */
    for (int i = 0; i < request->raters && status == ML_OK; i++) {
        const bool spammer = i >= request->raters - request->spammers;
        status = ml_store_begin(store, err);
        if (status == ML_OK)
            status = ml_store_end(store, add_rater(&sim, spammer, ml_json_add_row(rows), err), err);
    }
    free(sim.qualities);
    return status;
}
