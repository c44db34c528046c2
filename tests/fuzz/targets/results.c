/* QualityCrowd2's results. After the three parts of a batch comes a download, or the files of one
 * worker, with PHP's CSV and serialized data. */
#include "studies/qc/results.h"
#include "tests/fuzz/fuzz.h"

enum { FIRST_FILE = 3 };

void fuzz_check_runs(const ml_study *study, const cJSON *runs)
{
    for (const cJSON *run = runs->child; run; run = run->next) {
        REQUIRE(ml_json_string(run, "worker"));
        for (const cJSON *one = ml_json_get(run, "answers")->child; one; one = one->next) {
            const double step = ml_json_number(one, "step");
            REQUIRE(step >= 0 && step < study->page_count && ml_json_get(one, "values"));
            const cJSON *field = study->pages[(int)step].vote;
            const cJSON *vote =
                field ? ml_json_get(ml_json_get(one, "values"), ml_json_string(field, "name"))
                      : NULL;
            REQUIRE(!vote || ml_scale_accepts(&study->scale, cJSON_GetNumberValue(vote)));
        }
    }
}

static ml_status read_folder(const ml_study *study, const ml_buffer *input, cJSON *runs,
                             cJSON *notes, ml_error *err)
{
    static const char *const paths[] = {
        "data/main/workers/w/results.csv", "data/main/workers/w/meta.txt",
        "data/main/workers/w/stepId.txt",  "data/main/workers/w/stepMap.txt",
        "data/eyes/workers/w/results.csv", "data/main/meta/state.txt",
    };

    for (int i = 0; i < (int)ML_COUNT(paths); i++)
        fuzz_write_part(paths[i], input, FIRST_FILE + i);
    return ml_qc_read_data(study->definition, "data", runs, notes, err);
}

bool fuzz_results(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    ml_buffer text = fuzz_text_part(input, FIRST_FILE, err);
    cJSON *runs = cJSON_CreateArray();
    ml_study study;
    const bool taken = fuzz_define(input, &study, notes, err) &&
                       (text.data && ml_qc_is_download(text.data)
                            ? ml_qc_read_csv(study.definition, "input", text.data, runs, notes, err)
                            : read_folder(&study, input, runs, notes, err)) == ML_OK;

    if (taken) fuzz_check_runs(&study, runs);
    ml_study_free(&study);
    cJSON_Delete(runs);
    ml_buffer_free(&text);
    return taken;
}
