/* QualityCrowd2's workers as raters. A worker's answers are known by their steps, so a later or
 * fuller import adds to an earlier one. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/service/import.h"
#include "src/store/imports.h"

typedef struct {
    ml_import *import;
    const char *worker;
    ml_imported_rater rater;
    const cJSON **stored; /* by page */
    bool *answered;       /* likewise, in the file */
    int next_position;
    bool changed;
} merger;

static ml_step step_of_page(const ml_study *study, int number)
{
    const ml_page *page = &study->pages[number];
    const ml_phase phase = page->once   ? ML_PHASE_QUALIFICATION
                           : page->vote ? ML_PHASE_TEST
                                        : ML_PHASE_PAGE;

    return (ml_step){ phase, page->stimulus, ML_NONE, number, ML_NONE, false };
}

/* A new object by field. */
static cJSON *stored_values(const ml_page *page, const cJSON *stored)
{
    const char *form = ml_json_string(stored, "form");
    cJSON *values = form ? cJSON_Parse(form) : NULL;

    if (!values) values = cJSON_CreateObject();
    if (page->vote && !isnan(ml_json_number(stored, "score")))
        ml_json_set(values, ml_json_string(page->vote, "name"),
                    cJSON_CreateNumber(ml_json_number(stored, "score")));
    return values;
}

/* Adds to `values` those of `given` that it lacks, and counts them; -1 if the two disagree. */
static int add_values(cJSON *values, const cJSON *given)
{
    const cJSON *value;
    int added = 0;

    cJSON_ArrayForEach (value, given) {
        const cJSON *own = ml_json_get(values, value->string);

        if (own && !cJSON_Compare(own, value, true)) return -1;
        if (own) continue;
        ml_json_set(values, value->string, cJSON_Duplicate(value, true));
        added++;
    }
    return added;
}

static ml_status write_answer(merger *m, int number, const cJSON *given, const cJSON *values,
                              ml_error *err)
{
    ml_import *import = m->import;
    const ml_study *study = &import->stored->study;
    const ml_page *page = &study->pages[number];
    const ml_step step = step_of_page(study, number);
    const cJSON *stored = m->stored[number];
    const int position = stored ? (int)ml_json_number(stored, "position") : m->next_position++;
    const double at = ml_json_number(given, "at"), seconds = ml_json_number(given, "seconds");
    const bool is_form = cJSON_GetArraySize(page->fields) && !ml_step_is_rating(study, &step);
    ml_answer answer = {
        .score = page->vote ? ml_json_number(values, ml_json_string(page->vote, "name")) : NAN,
        .form = is_form ? ml_json_text(values, ML_JSON_COMPACT) : NULL,
        .response_ms = seconds < INT32_MAX ? llround(1000 * seconds) : -1,
        .conduct = ml_conduct_read(NULL),
    };
    ml_status status =
        stored ? ML_OK : ml_store_put_step(import->store, m->rater.id, position, &step, err);

    import->forms += is_form && values->child;
    if (status == ML_OK && !isnan(ml_json_number(stored, "score"))) {
        status = ml_store_set_form(import->store, m->rater.id, position, answer.form, err);
    } else if (status == ML_OK) {
        import->votes += !isnan(answer.score);
        import->untimed += isnan(at);
        status = ml_store_drop_unscored_answer(import->store, m->rater.id, position, err);
        if (status == ML_OK)
            status = ml_store_add_answer(import->store, m->rater.id, position, &answer,
                                         isnan(at) ? import->now : llround(1000 * at), err);
    }
    free(answer.form);
    return status;
}

static ml_status merge_answer(merger *m, const cJSON *given, ml_error *err)
{
    const int number = (int)ml_json_number(given, "step");
    const ml_page *page = &m->import->stored->study.pages[number];
    cJSON *values = stored_values(page, m->stored[number]);
    const int added = add_values(values, ml_json_get(given, "values"));
    const bool is_news =
        page->kind != ML_PAGE_CLOSING && (added || !ml_json_flag(m->stored[number], "answered"));
    ml_status status = ML_OK;

    if (added < 0 || (is_news && !m->rater.imported))
        status = ml_import_conflict(m->import, m->worker, err);
    else if (is_news)
        status = write_answer(m, number, given, values, err);
    m->changed = m->changed || is_news;
    m->answered[number] = true;
    cJSON_Delete(values);
    return status;
}

/* So that a worker who left shows as under way. */
static ml_status add_open_steps(merger *m, ml_error *err)
{
    const ml_study *study = &m->import->stored->study;

    for (int i = 0; i < study->page_count; i++) {
        const ml_step step = step_of_page(study, i);

        if (!m->answered[i] && !study->pages[i].once && study->pages[i].kind != ML_PAGE_CLOSING)
            ML_TRY(
                ml_store_put_step(m->import->store, m->rater.id, m->next_position++, &step, err));
    }
    return ML_OK;
}

static ml_status add_passes(const merger *m, bool finished, ml_error *err)
{
    const ml_study *study = &m->import->stored->study;

    if (!finished) return ML_OK;
    for (int i = 0; i < study->page_count; i++)
        if (study->pages[i].once)
            ML_TRY(ml_store_add_pass(m->import->store, m->rater.id, study->pages[i].once, err));
    return ml_store_add_pass(m->import->store, m->rater.id, study->name, err);
}

static ml_status merge_run(merger *m, const cJSON *run, ml_error *err)
{
    const cJSON *answers = ml_json_get(run, "answers"), *one;
    const double started = ml_json_number(run, "started");
    const bool finished = ml_json_flag(run, "finished");

    ML_TRY(ml_import_rater(m->import, m->worker, true, false, &m->rater, err));
    cJSON_ArrayForEach (one, m->rater.known) {
        const double page = ml_json_number(one, "page");

        if (!(page >= 0 && page < m->import->stored->study.page_count))
            return ml_import_conflict(m->import, m->worker, err);
        m->stored[(int)page] = one;
        m->next_position = (int)ml_json_number(one, "position") + 1;
    }
    cJSON_ArrayForEach (one, answers)
        ML_TRY(merge_answer(m, one, err));
    m->import->already_there += !m->changed && !m->rater.is_new;
    if (!m->rater.imported) return ML_OK;
    if (m->rater.is_new && !finished) ML_TRY(add_open_steps(m, err));
    ML_TRY(add_passes(m, finished, err));
    return ml_store_settle_import(m->import->store, m->rater.id,
                                  isnan(started) ? 0 : llround(1000 * started), finished, err);
}

static bool holds_values(const cJSON *runs)
{
    const cJSON *run, *answer;

    cJSON_ArrayForEach (run, runs)
        for (answer = ml_json_get(run, "answers")->child; answer; answer = answer->next)
            if (ml_json_get(answer, "values")->child) return true;
    return false;
}

ml_status ml_import_runs(ml_import *import, const cJSON *runs, ml_error *err)
{
    const size_t pages = (size_t)import->stored->study.page_count;
    ml_status status = ML_OK;
    size_t idle = 0;

    if (!holds_values(runs))
        return ml_fail(err, ML_INVALID,
                       "%s: holds no answers; slider values are in the data folder and the .xlsx "
                       "download, but not in the CSV download",
                       import->request->path);
    for (const cJSON *run = runs->child; run && status == ML_OK; run = run->next) {
        merger m = { .import = import,
                     .worker = ml_json_string(run, "worker"),
                     .stored = ml_alloc(pages, sizeof(cJSON *)),
                     .answered = ml_alloc(pages, sizeof(bool)) };

        if (ml_json_get(run, "answers")->child)
            status = merge_run(&m, run, err);
        else
            idle++;
        cJSON_Delete(m.rater.known);
        free(m.stored);
        free(m.answered);
    }
    if (idle)
        ml_json_add_note(import->notes, "idle_workers",
                         "workers left out for having answered no step: %zu", idle);
    return status;
}
