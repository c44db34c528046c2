/* A job for each case and algorithm, keyed by all that its output and its scores depend on. */
#include <stdlib.h>

#include "lib/memory.h"
#include "src/board/run.h"

static ml_status key_outputs(const ml_run *run, const cJSON *algorithm, ml_output_index *index,
                             ml_key *key, cJSON *job, ml_error *err)
{
    const cJSON *case_job = ml_json_get(job, "case");
    const ml_reading raw = ml_case_reading(ml_json_get(case_job, "reference"));
    cJSON *footage = ml_json_set(job, "outputs", ml_footage_new(&raw));

    key->watched = cJSON_AddArrayToObject(job, "watched");
    ML_TRY(ml_outputs_find(index, run->shop.plan, algorithm,
                           ml_json_string(ml_json_get(case_job, "definition"), "name"), footage,
                           err));
    return ml_footage_add_to_key(footage, key, err);
}

static void key_command(const ml_run *run, const cJSON *algorithm, const cJSON *case_job,
                        ml_key *key)
{
    ml_key_add_json(key, ml_json_get(algorithm, "command"));
    ml_key_add_json(key, ml_json_get(algorithm, "files"));
    ml_key_add_json(key, ml_json_get(algorithm, "version"));
    ML_KEY_ADD(key, ml_json_flag(algorithm, "sequence"));
    if (ml_algorithm_asks_for(algorithm, "seed")) ML_KEY_ADD(key, (double)run->shop.seed);
    if (ml_algorithm_asks_for(algorithm, "case"))
        ml_key_add_json(key, ml_json_get(ml_json_get(case_job, "definition"), "name"));
}

static ml_status key_job(const ml_run *run, const cJSON *algorithm, ml_output_index *index,
                         ml_key *key, cJSON *job, ml_error *err)
{
    const cJSON *case_job = ml_json_get(job, "case");

    ml_key_add_json(key, ml_json_get(algorithm, "kind"));
    ml_key_add_json(key, ml_json_get(ml_json_get(case_job, "made"), "content"));
    if (ml_algorithm_is(algorithm, "folder"))
        return key_outputs(run, algorithm, index, key, job, err);
    if (ml_algorithm_is(algorithm, "command")) {
        key_command(run, algorithm, case_job, key);
        return ML_OK;
    }
    ml_key_add_json(key, ml_json_get(case_job, "key")); /* has the program and the scene */
    ml_key_add_json(key, ml_json_get(algorithm, "settings"));
    ML_KEY_ADD(key, (double)run->shop.seed);
    return ML_OK;
}

static void key_scoring(const ml_run *run, cJSON *object)
{
    const ml_scorer *scorer = &run->shop.scorer;
    cJSON *settings = cJSON_CreateObject();
    ml_key key = { 0 };

    ml_key_add_json(&key, ml_json_get(run->shop.setup, "program"));
    /* In the registry's order, so that ranking by another metric computes nothing. */
    for (const ml_metric *const *metric = ml_metrics; *metric; metric++) {
        for (int i = 0; i < scorer->count; i++) {
            if (scorer->metrics[i] != *metric) continue;
            ml_key_add_text(&key, (*metric)->config.name);
            ml_settings_record(&(*metric)->config, scorer->params[i], settings);
        }
    }
    ml_key_add_json(&key, settings);
    ml_key_finish(&key, object, "scoring");
    cJSON_Delete(settings);
}

static void add_job(ml_run *run, cJSON *case_job, cJSON *algorithm, ml_output_index *index,
                    ml_fingerprints *known)
{
    const ml_shape shape = ml_shape_of_json(ml_json_get(case_job, "made"));
    cJSON *job = ml_json_add_row(run->results);
    ml_key key = { .known = known };
    ml_error why;

    cJSON_AddItemReferenceToObject(job, "case", case_job);
    cJSON_AddItemReferenceToObject(job, "algorithm", algorithm);
    cJSON_AddNumberToObject(
        job, "weight", (double)ml_area(shape.layout.width, shape.layout.height) * shape.frames);
    cJSON_AddStringToObject(job, "scoring", ml_json_string(run->plan, "scoring"));
    if (ml_json_get(algorithm, "error"))
        cJSON_AddStringToObject(job, "error", ml_json_string(algorithm, "error"));
    else if (key_job(run, algorithm, index, &key, job, &why) != ML_OK)
        cJSON_AddStringToObject(job, "error", why.message);
    ml_key_finish(&key, job, "key");
    /* The time limit is no part of a result, but decides whether there is one. */
    char *id = ml_format("%s-%g", ml_json_string(job, "key"),
                         fmax(ml_json_number(algorithm, "timeout"), 0));
    cJSON_AddStringToObject(job, "id", id);
    free(id);
}

void ml_list_result_jobs(ml_run *run, ml_fingerprints *known)
{
    cJSON *algorithms = ml_json_get(run->plan, "algorithms"), *algorithm, *case_job;
    const size_t count = (size_t)cJSON_GetArraySize(algorithms);
    ml_output_index *indexes = ml_alloc(count, sizeof *indexes);
    ml_error why;

    key_scoring(run, run->plan);
    cJSON_ArrayForEach (algorithm, algorithms)
        if (ml_algorithm_is(algorithm, "command") &&
            ml_command_resolve(run->shop.plan, known, algorithm, &why) != ML_OK)
            cJSON_AddStringToObject(algorithm, "error", why.message);
    cJSON_ArrayForEach (case_job, run->cases) {
        ml_output_index *index = indexes;
        cJSON_DeleteItemFromObject(ml_json_get(case_job, "made"), "sizes");
        cJSON_ArrayForEach (algorithm, algorithms)
            add_job(run, case_job, algorithm, index++, known);
    }
    for (size_t i = 0; i < count; i++)
        ml_output_index_free(&indexes[i]);
    free(indexes);
}
