/* A study proposed from file names, one a line. */
#include "studies/proposal.h"
#include "tests/fuzz/fuzz.h"

static bool propose(const ml_names *files, bool condition_first, cJSON *notes, ml_error *err)
{
    cJSON *definition = cJSON_Parse("{\"name\": \"s\", \"method\": \"acr\"}");
    ml_study study;

    ml_study_propose(files->items, files->count, condition_first, definition, notes);
    REQUIRE(cJSON_GetArraySize(ml_json_get(definition, "stimuli")) +
                cJSON_GetArraySize(ml_json_get(definition, "training")) <=
            files->count);
    const bool taken = ml_study_parse(definition, 1, &study, err) == ML_OK;
    ml_study_free(&study);
    return taken;
}

bool fuzz_proposal(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    ml_buffer text = fuzz_text_part(input, 0, err);
    ml_names files = { 0 };

    for (char *rest = text.data; rest;)
        ml_names_add(&files, strsep(&rest, "\n"));
    const bool taken = propose(&files, false, notes, err) && propose(&files, true, notes, err);
    ml_names_free(&files);
    ml_buffer_free(&text);
    return taken;
}
