#include "src/board/run.h"

#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/runtime.h"
#include "src/board/cache.h"
#include "src/store/boards.h"

ml_status ml_plan_read(const ml_board_request *request, cJSON *plan, ml_error *err)
{
    cJSON *written;

    ML_TRY(ml_json_read(request->path, &written, cJSON_AddArrayToObject(plan, "notes"), err));
    const ml_status status = ml_plan_parse(written, &request->changes, plan, err);
    cJSON_Delete(written);
    if (status != ML_OK) ml_error_locate(err, "%s", request->path);
    ML_TRY(status);
    ml_json_merge(ml_json_get(plan, "slurm"), cJSON_Duplicate(request->slurm, true));

    /* Absolute, as commands and a cluster's tasks run in other folders. */
    char *folder = ml_path_folder(request->path), *absolute = realpath(folder, NULL);
    char *path = absolute ? ml_format("%s/plan", absolute) : NULL;
    ml_json_add_string(plan, "path", path);
    free(path);
    free(absolute);
    free(folder);
    return ml_json_get(plan, "path") ? ML_OK : ml_fail_errno(err, request->path, "open");
}

static cJSON *setup_of(const cJSON *plan, const ml_cache *cache)
{
    static const char *const shared[] = { "seed", "metrics", "metric_set", "warp_set" };
    cJSON *setup = cJSON_CreateObject();
    char program[ML_DIGEST_SIZE];

    ml_program_digest(program);
    cJSON_AddStringToObject(setup, "program", program);
    cJSON_AddStringToObject(setup, "plan", ml_json_string(plan, "path"));
    cJSON_AddStringToObject(setup, "root", cache->root);
    cJSON_AddStringToObject(setup, "scratch", cache->scratch);
    for (size_t i = 0; i < ML_COUNT(shared); i++)
        ml_json_set(setup, shared[i], cJSON_Duplicate(ml_json_get(plan, shared[i]), true));
    return setup;
}

typedef struct {
    const cJSON *job;
    size_t place;
} queued;

/* The largest first, so that none of them is left to run alone at the end. */
static int by_weight(const void *left, const void *right)
{
    const queued *a = left, *b = right;
    const double of_a = ml_json_number(a->job, "weight"), of_b = ml_json_number(b->job, "weight");

    return of_a != of_b ? (of_a < of_b ? 1 : -1) : (a->place > b->place) - (a->place < b->place);
}

/* Gives each finished job its record as "made"; `open` gets the others, each key once. */
static size_t take_records(const ml_workshop *shop, cJSON *jobs, queued *open)
{
    ml_names ids = { 0 };
    size_t count = 0;
    cJSON *job;

    cJSON_ArrayForEach (job, jobs) {
        if (ml_json_get(job, "made") || ml_json_get(job, "error")) continue;
        cJSON *record = ml_job_finished(shop, job);
        if (!ml_json_get(job, "cached")) cJSON_AddBoolToObject(job, "cached", record != NULL);
        if (record) {
            ml_json_set(job, "made", record);
        } else if (ml_names_add(&ids, ml_json_string(job, "id")) == (int)count) {
            open[count] = (queued){ job, count };
            count++;
        }
    }
    ml_names_free(&ids);
    return count;
}

static ml_status take_failures(const ml_workshop *shop, cJSON *jobs, ml_error *err)
{
    cJSON *job;

    cJSON_ArrayForEach (job, jobs) {
        if (ml_json_get(job, "made") || ml_json_get(job, "error")) continue;
        cJSON *failure = ml_job_failure(shop, job);
        if (!failure)
            return ml_fail(err, ML_SYSTEM, "%s: a job's files vanished during the run", shop->root);
        ml_json_merge(job, failure);
    }
    return ML_OK;
}

/* Afterwards each job has "made" or "error". */
static ml_status do_jobs(const ml_run *run, const ml_board_request *request, const char *stage,
                         cJSON *jobs, ml_error *err)
{
    queued *open = ml_alloc((size_t)cJSON_GetArraySize(jobs), sizeof *open);
    ml_batch batch = { .shop = &run->shop,
                       .count = take_records(&run->shop, jobs, open),
                       .parallel = request->parallel,
                       .slurm = ml_json_get(run->plan, "slurm"),
                       .listener = request->listener,
                       .progress.stage = stage };
    ml_status status = ML_OK;

    qsort(open, batch.count, sizeof *open, by_weight);
    batch.jobs = ml_alloc(batch.count, sizeof(cJSON *));
    for (size_t i = 0; i < batch.count; i++)
        batch.jobs[i] = open[i].job;
    if (batch.count) {
        ml_batch_begin(&batch);
        status = (request->on_slurm ? ml_run_on_slurm : ml_run_locally)(&batch, err);
        take_records(&run->shop, jobs, open);
    }
    free(batch.jobs);
    free(open);
    return status == ML_OK ? take_failures(&run->shop, jobs, err) : status;
}

static ml_status fail_case(const ml_board_request *request, const cJSON *definition,
                           ml_status status, ml_error *err)
{
    ml_error_locate(err, "%s: case \"%s\"", request->path, ml_json_string(definition, "name"));
    return status == ML_USAGE ? ML_INVALID : status;
}

static ml_status make_cases(ml_run *run, const ml_board_request *request, ml_fingerprints *known,
                            ml_error *err)
{
    const cJSON *definitions = ml_json_get(run->plan, "cases"), *item;

    cJSON_ArrayForEach (item, definitions) {
        cJSON *job = ml_json_add_row(run->cases);
        const ml_status status = ml_case_job(&run->shop, item, known, job, err);
        if (status != ML_OK) return fail_case(request, item, status, err);
        cJSON_AddNumberToObject(job, "weight", cJSON_GetArraySize(ml_json_get(job, "watched")));
    }
    ML_TRY(do_jobs(run, request, "cases", run->cases, err));
    cJSON_ArrayForEach (item, run->cases) {
        if (!ml_json_get(item, "error")) continue;
        ml_error_set(err, "%s", ml_json_string(item, "error"));
        return fail_case(request, ml_json_get(item, "definition"), ML_INVALID, err);
    }
    return ML_OK;
}

static bool can_score(const ml_metric *metric, const void *params, unsigned needs,
                      const cJSON *made_case)
{
    const ml_shape shape = ml_shape_of_json(made_case);
    const unsigned met = (ml_json_get(made_case, "mask") ? ML_NEEDS_HOLES : 0) |
                         (shape.frames > 1 ? ML_OF_WHOLE_SEQUENCE : 0) |
                         (shape.is_yuv && shape.layout.channels == 3 ? ML_NEEDS_CHROMA : 0);

    return !(needs & ~met) &&
           (!metric->min_side ||
            ML_MIN(shape.layout.width, shape.layout.height) >= metric->min_side(params));
}

/* Before the long part of the run. */
static ml_status check_ranking(const ml_run *run, const ml_board_request *request, ml_error *err)
{
    const char *score = ml_json_string(run->plan, "ranked_by");
    const ml_metric *metric = run->shop.scorer.metrics[0];
    const ml_score_kind *kind = metric->kinds;
    const cJSON *job;

    for (int k = 0; k < ML_MAX_SCORES_OF_METRIC && metric->kinds[k].name; k++)
        if (strcmp(metric->kinds[k].name, score) == 0) kind = &metric->kinds[k];
    cJSON_ArrayForEach (job, run->cases)
        if (can_score(metric, run->shop.scorer.params[0], kind->needs, ml_json_get(job, "made")))
            return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "%s: the first metric ranks, but no case can have a %s; `moslab metrics` says "
                   "what it needs",
                   request->path, score);
}

static ml_status run_plan(ml_store *store, const ml_board_request *request, ml_run *run,
                          ml_fingerprints *known, cJSON *board, ml_error *err)
{
    ML_TRY(make_cases(run, request, known, err));
    ML_TRY(check_ranking(run, request, err));
    ml_list_result_jobs(run, known);
    ML_TRY(do_jobs(run, request, "results", run->results, err));
    ml_board_assemble(run, board);
    cJSON_AddStringToObject(board, "runner", request->on_slurm ? "slurm" : "local");
    return ml_store_put_board(store, board, err);
}

ml_status ml_board_run(ml_store *store, const ml_board_request *request, cJSON *plan, ml_error *err)
{
    ml_run run = { .plan = plan, .cases = cJSON_CreateArray(), .results = cJSON_CreateArray() };
    ml_fingerprints known = { 0 };
    cJSON *setup = NULL, *board = cJSON_CreateObject();
    ml_cache cache;
    ml_status status = ml_cache_open(ml_store_folder(store), false, &cache, err);

    ml_keep_freed_memory();
    if (status == ML_OK) status = ml_workshop_open(setup = setup_of(plan, &cache), &run.shop, err);
    if (status == ML_OK) status = run_plan(store, request, &run, &known, board, err);
    ml_workshop_close(&run.shop);
    ml_cache_close(&cache);
    ml_fingerprints_free(&known);
    cJSON_Delete(run.results);
    cJSON_Delete(run.cases);
    cJSON_Delete(setup);
    cJSON_Delete(board);
    return status;
}
