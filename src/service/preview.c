/* An experimenter's look at a study, as its first rater would get it. */
#include <stdlib.h>

#include "src/service/run.h"
#include "src/service/view.h"

typedef struct {
    const ml_stored_study *stored;
    ml_plan plan;
} preview;

static ml_status plan(const ml_visit *visit, preview *p, ml_error *err)
{
    ML_TRY(ml_store_study_named(visit->store, visit->study, &p->stored, err));
    p->plan = ml_sequence_plan(&p->stored->study, NULL, NULL, visit->seed);
    return ML_OK;
}

static void show(const ml_visit *visit, const preview *p, int index, ml_outcome outcome,
                 cJSON *step)
{
    char *address = ml_format("%s/api/v1/studies/%s/preview/%llu", visit->base_path, visit->study,
                              (unsigned long long)visit->seed);
    const ml_view_of_run view = { p->stored, address, p->plan.count };

    if (index < p->plan.count && outcome == ML_COMPLETE) {
        ml_view_step(&view, index, &p->plan.steps[index], index + 1,
                     index + 1 < p->plan.count ? &p->plan.steps[index + 1] : NULL, step);
    } else {
        ml_view_end(&view, outcome, outcome == ML_COMPLETE ? "PREVIEW" : NULL, &(ml_worker){ 0 },
                    step);
        ml_json_set(step, "redirect", cJSON_CreateNull());
    }
    free(address);
}

ml_status ml_preview_step(const ml_visit *visit, cJSON *step, ml_error *err)
{
    preview p;

    ML_TRY(plan(visit, &p, err));
    show(visit, &p, 0, ML_COMPLETE, step);
    free(p.plan.steps);
    return ML_OK;
}

ml_status ml_preview_answer(const ml_visit *visit, const cJSON *json, cJSON *step, ml_error *err)
{
    ml_answer answer = { 0 };
    preview p;
    int index;

    ML_TRY(ml_read_answer_index(json, &index, err));
    ML_TRY(plan(visit, &p, err));
    const ml_status status = index < 0 || index >= p.plan.count
                                 ? ml_fail(err, ML_CONFLICT, "There is no such step.")
                                 : ml_answer_read(&p.stored->study, &p.plan.steps[index],
                                                  ml_json_get(json, "value"), &answer, err);
    if (status == ML_OK)
        show(visit, &p, index + 1, answer.declines ? ML_NO_CONSENT : ML_COMPLETE, step);
    free(answer.form);
    free(p.plan.steps);
    return status;
}

ml_status ml_preview_medium(const ml_visit *visit, ml_medium_request *medium, ml_error *err)
{
    preview p;

    ML_TRY(plan(visit, &p, err));
    const ml_status status = ml_view_medium(
        visit->store, p.stored, medium->index < p.plan.count ? &p.plan.steps[medium->index] : NULL,
        medium->place, &medium->path, &medium->type, err);
    free(p.plan.steps);
    return status;
}
