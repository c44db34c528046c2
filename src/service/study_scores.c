#include "config.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "metrics/scorer.h"
#include "src/service/sources.h"
#include "src/store/scores.h"
#include "src/store/studies.h"

typedef struct {
    int item;
    char *reference, *test;
    cJSON *result; /* of scoring; NULL if the scores are stored already */
    ml_error err;
    ml_status status;
} job;

typedef struct {
    ml_store *store;
    const ml_stored_study *stored;
    ml_scorer scorer;
    job *jobs; /* one for each stimulus that has a reference */
    int count;
} scoring;

static ml_status plan_job(const scoring *s, int reference, job *j, ml_error *err)
{
    for (int m = 0; m < s->scorer.count && !j->result; m++) {
        bool stored;
        /* A still picture never gets such a score, so its absence is no reason to score again. */
        if (!s->scorer.named[m] && ml_metric_is_temporal(s->scorer.metrics[m])) continue;
        ML_TRY(ml_store_has_scores(s->store, s->stored->id, j->item,
                                   s->scorer.metrics[m]->config.name, &stored, err));
        if (!stored) j->result = cJSON_CreateObject();
    }
    j->reference = ml_store_media_path(s->store, s->stored->media[reference].digest);
    j->test = ml_store_media_path(s->store, s->stored->media[j->item].digest);
    return ML_OK;
}

static ml_status plan(scoring *s, ml_error *err)
{
    int *models = ml_study_content_models(&s->stored->study);
    ml_status status = ML_OK;

    s->jobs = ml_alloc((size_t)s->stored->study.stimulus_count, sizeof *s->jobs);
    for (int i = 0; i < s->stored->study.stimulus_count && status == ML_OK; i++) {
        if (models[i] == i || !s->stored->study.items[models[i]].reference) continue;
        s->jobs[s->count].item = i;
        status = plan_job(s, models[i], &s->jobs[s->count++], err);
    }
    free(models);
    if (status == ML_OK && s->count == 0)
        return ml_fail(
            err, ML_INVALID,
            "study \"%s\" has no references to score its stimuli against; name a table of scores",
            s->stored->study.name);
    return status;
}

static void run_jobs(const scoring *s, void (*on_progress)(size_t done, size_t total))
{
    size_t done = 0;

#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < s->count; i++) {
        job *j = &s->jobs[i];
        if (j->result)
            j->status = ml_score_files(
                &s->scorer, (ml_pair_files){ .reference = j->reference, .test = j->test },
                j->result, &j->err);
#pragma omp critical
        if (on_progress) on_progress(++done, (size_t)s->count);
    }
}

static ml_status store_job(const scoring *s, const job *j, ml_error *err)
{
    const cJSON *scores = ml_json_get(j->result, "scores");

    if (j->status != ML_OK)
        return ml_fail(err, j->status, "stimulus \"%s\": %s", s->stored->study.items[j->item].name,
                       j->err.message);
    for (int m = 0; m < s->scorer.count; m++) {
        const ml_metric *metric = s->scorer.metrics[m];
        for (size_t k = 0; k < ML_COUNT(metric->kinds) && metric->kinds[k].name; k++) {
            const cJSON *value = ml_json_get(scores, metric->kinds[k].name);
            if (value)
                ML_TRY(ml_store_set_score(s->store, s->stored->id, j->item, metric->config.name,
                                          value->string, value->valuedouble, err));
        }
    }
    return ML_OK;
}

/* A transaction a stimulus, so that people who are voting meanwhile do not wait. */
static ml_status store_all(const scoring *s, ml_error *err)
{
    for (const job *j = s->jobs; j < s->jobs + s->count; j++) {
        if (!j->result) continue;
        ML_TRY(ml_store_begin(s->store, err));
        ML_TRY(ml_store_end(s->store, store_job(s, j, err), err));
    }
    return ML_OK;
}

static ml_status collect(const scoring *s, ml_objective *objective, ml_error *err)
{
    cJSON *rows = cJSON_CreateArray();
    const cJSON *row;
    ml_status status = ml_store_list_scores(s->store, s->stored->id, rows, err);

    for (cJSON *old = rows->child, *next; old; old = next) {
        next = old->next;
        if (strcmp(ml_json_string(old, "version"), PACKAGE_VERSION) != 0)
            cJSON_Delete(cJSON_DetachItemViaPointer(rows, old));
    }
    for (int i = 0; i < s->count; i++)
        ml_names_add(&objective->stimuli, s->stored->study.items[s->jobs[i].item].name);
    for (int m = 0; m < s->scorer.count; m++)
        cJSON_ArrayForEach (row, rows)
            if (strcmp(ml_json_string(row, "metric"), s->scorer.metrics[m]->config.name) == 0)
                ml_names_add(&objective->metrics, ml_json_string(row, "score"));
    ml_objective_allocate(objective);
    cJSON_ArrayForEach (row, rows) {
        const int stimulus = ml_names_find(&objective->stimuli, ml_json_string(row, "stimulus"));
        const int metric = ml_names_find(&objective->metrics, ml_json_string(row, "score"));
        if (stimulus != ML_NONE && metric != ML_NONE)
            *ml_objective_at(objective, stimulus, metric) = ml_json_number(row, "value");
    }
    cJSON_Delete(rows);
    return status;
}

/* From the metrics alone, so that stored scores get the same notes as new ones. */
static void explain(const ml_scorer *scorer, const ml_objective *objective, cJSON *notes)
{
    for (int m = 0; m < scorer->count; m++) {
        const ml_metric *metric = scorer->metrics[m];
        if (ml_names_find(&objective->metrics, metric->kinds->name) == ML_NONE)
            ml_json_add_note(
                notes, "left_out", "%s cannot score %s; it is left out", metric->config.name,
                ml_metric_is_temporal(metric) ? "still pictures" : "pictures this small");
        else if (metric->uses_source)
            ml_json_add_note(notes, "no_source",
                             "%s uses the reference, as a study has no source views",
                             metric->config.name);
    }
}

static ml_status score(const ml_context *context, const char *study, scoring *s,
                       ml_objective *objective, ml_error *err)
{
    const char *metrics = ml_json_string(context->request->options, "metrics");

    ML_TRY(ml_scorer_init(&s->scorer, metrics ? metrics : ML_DEFAULT_METRICS, (ml_assignments){ 0 },
                          err));
    ML_TRY(ml_store_study_named(s->store, study, &s->stored, err));
    ML_TRY(plan(s, err));
    run_jobs(s, context->request->on_progress);
    ML_TRY(store_all(s, err));
    return collect(s, objective, err);
}

ml_status ml_study_scores(const ml_context *context, const char *study, ml_objective *objective,
                          cJSON *notes, ml_error *err)
{
    scoring s = { .store = context->store };
    ml_status status = score(context, study, &s, objective, err);

    if (status == ML_OK) explain(&s.scorer, objective, notes);
    for (int i = 0; i < s.count; i++) {
        free(s.jobs[i].reference);
        free(s.jobs[i].test);
        cJSON_Delete(s.jobs[i].result);
    }
    free(s.jobs);
    ml_scorer_free(&s.scorer);
    return status;
}
