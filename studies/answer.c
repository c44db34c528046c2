#include "studies/answer.h"

#include <math.h>
#include <string.h>

#include "studies/form.h"

const char *const ml_outcome_names[] = { "complete", "failed_checks", "screened_out", "no_consent",
                                         NULL };

bool ml_step_is_rating(const ml_study *study, const ml_step *step)
{
    if (step->page == ML_NONE) return step->item != ML_NONE;
    const ml_page *page = &study->pages[step->page];
    return page->vote && cJSON_GetArraySize(page->fields) == 1 &&
           ml_json_flag(page->vote, "required");
}

static ml_status read_vote(const ml_study *study, const ml_step *step, const cJSON *value,
                           ml_answer *answer, ml_error *err)
{
    const ml_showing showing = study->method->showing;
    const double vote = cJSON_GetNumberValue(value);

    if (!ml_scale_accepts(&study->scale, vote))
        return ml_fail(err, ML_INVALID, "The value must be a %s from %g to %g.",
                       study->scale.continuous ? "number" : "level of the scale", study->scale.min,
                       study->scale.max);
    answer->score = showing == ML_SHOW_WITH_REFERENCE && !step->swapped ? 0 - vote : vote + 0;
    if (step->trial == ML_NONE) return ML_OK;
    const ml_trial *trial = &study->trials[step->trial];
    const double judged = showing == ML_SHOW_PAIRS && step->swapped ? 1 - vote : answer->score;
    answer->missed = judged < trial->low || judged > trial->high;
    return ML_OK;
}

static ml_status read_form(const ml_page *page, const cJSON *value, ml_answer *answer,
                           ml_error *err)
{
    cJSON *kept = cJSON_CreateObject();
    const ml_status status = ml_form_read(page->fields, value, kept, &answer->missed, err);

    if (status == ML_OK) {
        answer->form = ml_json_text(kept, ML_JSON_COMPACT);
        if (page->vote) answer->score = ml_json_number(kept, ml_json_string(page->vote, "name"));
        answer->declines = page->kind == ML_PAGE_CONSENT &&
                           strcmp(ml_json_string(kept, ML_CONSENT_FIELD), "yes") != 0;
    }
    cJSON_Delete(kept);
    return status;
}

ml_status ml_answer_read(const ml_study *study, const ml_step *step, const cJSON *value,
                         ml_answer *answer, ml_error *err)
{
    const ml_page *page = step->page == ML_NONE ? NULL : &study->pages[step->page];

    *answer = (ml_answer){ .score = NAN, .conduct = ml_conduct_read(NULL) };
    if (ml_step_is_rating(study, step)) return read_vote(study, step, value, answer, err);
    if (page && cJSON_GetArraySize(page->fields)) return read_form(page, value, answer, err);
    return value ? ml_fail(err, ML_INVALID, "This step takes no value.") : ML_OK;
}

void ml_answer_observe(const ml_study *study, const ml_step *step, const cJSON *context,
                       ml_answer *answer)
{
    if (answer->declines) return;
    answer->conduct = ml_conduct_read(context);
    answer->unfit =
        (step->phase == ML_PHASE_SCREEN || step->item != ML_NONE) &&
        (answer->conduct.cut_off || !ml_screen_suffices(&study->checks, &answer->conduct));
}
