/* JSON, a study's definition with its Markdown, and a rater's run. The second part is what the
 * rater sends: {"params", "context", "values": [...]}. */
#include <math.h>

#include "lib/text.h"
#include "src/service/view.h"
#include "tests/fuzz/fuzz.h"

enum { STEPS_TRIED = 12, LONGEST_RUN_TRIED = 500 };

/* What we write reads back the same. */
static cJSON *written_and_read(const cJSON *json)
{
    char *text = ml_json_text(json, ML_JSON_COMPACT);
    cJSON *read;
    ml_error err;

    REQUIRE(ml_json_parse(text, strlen(text), &read, &err) == ML_OK);
    char *again = ml_json_text(read, ML_JSON_COMPACT);
    REQUIRE(strcmp(text, again) == 0);
    free(text);
    free(again);
    return read;
}

static void answer_step(const ml_study *study, const ml_step *step, const cJSON *visit)
{
    const cJSON *values = ml_json_get(visit, "values"), *value;
    ml_error err;

    cJSON_ArrayForEach (value, values) {
        ml_answer answer;
        if (ml_answer_read(study, step, value, &answer, &err) != ML_OK) continue;
        ml_answer_observe(study, step, ml_json_get(visit, "context"), &answer);
        REQUIRE(ml_step_is_rating(study, step) ? isfinite(answer.score) : !isinf(answer.score));
        free(answer.form);
    }
}

static void finish(const ml_view_of_run *view, const cJSON *visit)
{
    const ml_study *study = &view->stored->study;
    ml_worker worker = { 0 };
    ml_error err;

    free(ml_crowd_link(study, "https://example.org"));
    (void)ml_crowd_is_preview(study, ml_json_get(visit, "params"));
    if (ml_crowd_read_link(study, ml_json_get(visit, "params"), &worker, &err) != ML_OK) return;
    for (ml_outcome outcome = 0; outcome < ML_OUTCOMES; outcome++) {
        char *code = ml_crowd_code(study, outcome, &worker, "secret");
        cJSON *shown = cJSON_CreateObject();
        ml_view_end(view, outcome, code, &worker, shown);
        cJSON_Delete(shown);
        free(code);
    }
}

static void go_through(const ml_stored_study *stored, const cJSON *visit)
{
    const ml_study *study = &stored->study;
    const ml_plan plan = ml_sequence_plan(study, NULL, NULL, 1);
    const ml_view_of_run view = { stored, "/r/token", plan.count };

    REQUIRE(plan.count > 0 && isfinite(ml_plan_seconds(study, stored->media, &plan)));
    for (int i = 0; i < plan.count; i++) {
        if (i >= STEPS_TRIED && i < plan.count - 2) continue;
        cJSON *shown = cJSON_CreateObject();
        ml_view_step(&view, i, &plan.steps[i], 0, plan.steps, shown);
        cJSON_Delete(shown);
        answer_step(study, &plan.steps[i], visit);
    }
    finish(&view, visit);
    free(plan.steps);
}

void fuzz_take_part(const ml_study *study, const cJSON *visit)
{
    ml_stored_study stored = { .media = ml_alloc((size_t)study->item_count, sizeof(ml_medium)) };
    cJSON *notes = cJSON_CreateArray();
    ml_error err;

    /* A stored study that does not load again would be lost. */
    if (ml_study_parse(written_and_read(study->definition), 2, &stored.study, &err) != ML_OK)
        fuzz_fail(err.message, __FILE__, __LINE__);
    REQUIRE(stored.study.item_count == study->item_count && stored.study.seed == study->seed &&
            stored.study.page_count == study->page_count);
    for (int i = 0; i < study->item_count; i++)
        if (study->items[i].file) stored.media[i] = (ml_medium){ "00", "image/png", 4, 3, 0 };
    if (study->stimulus_count * study->repetitions <= LONGEST_RUN_TRIED &&
        ml_study_review(&stored.study, stored.media, notes, &err) == ML_OK)
        go_through(&stored, visit);
    ml_study_free(&stored.study);
    free(stored.media);
    cJSON_Delete(notes);
}

bool fuzz_study(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    ml_buffer source = fuzz_part(input, 0), sent = fuzz_part(input, 1);
    cJSON *definition = NULL, *visit = NULL;
    ml_study study = { 0 };

    (void)notes;
    if (ml_json_parse_input(sent.data, sent.size, &visit, err) == ML_OK)
        cJSON_Delete(written_and_read(visit));
    const bool taken = ml_json_parse_input(source.data, source.size, &definition, err) == ML_OK &&
                       ml_study_parse(definition, 1, &study, err) == ML_OK;
    if (taken) fuzz_take_part(&study, visit);
    ml_study_free(&study);
    cJSON_Delete(visit);
    ml_buffer_free(&source);
    ml_buffer_free(&sent);
    return taken;
}
