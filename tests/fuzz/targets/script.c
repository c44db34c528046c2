/* QC-Script, from its text to a rater's run. */
#include "studies/qc/script.h"
#include "lib/text.h"
#include "tests/fuzz/fuzz.h"

static ml_status read_file(void *input, const char *batch, const char *path, ml_buffer *bytes,
                           ml_error *err)
{
    REQUIRE(*path != '/' && !ml_text_after(path, "../") && !strstr(path, "/../"));
    REQUIRE(!batch || (!strchr(batch, '/') && strcmp(batch, "..") != 0));
    if (strstr(path, "gone")) return ml_fail(err, ML_NOT_FOUND, "no such file");
    *bytes = fuzz_part(input, batch && strcmp(path, ML_QC_SCRIPT_NAME) == 0 ? 2 : 1);
    return ML_OK;
}

static bool has_medium(void *input, const char *path)
{
    (void)input;
    REQUIRE(*path != '/' && !ml_text_after(path, "../") && !strstr(path, "/../"));
    return !strstr(path, "gone");
}

bool fuzz_define(const ml_buffer *input, ml_study *study, cJSON *notes, ml_error *err)
{
    const ml_qc_files files = { read_file, has_medium, (void *)input, "add it" };
    ml_buffer text = fuzz_text_part(input, 0, err);
    cJSON *definition = NULL;
    ml_status status = ML_INVALID;

    *study = (ml_study){ 0 };
    /* An author may have changed the definition that a script gave. */
    if (text.data && *text.data == '{')
        status = ml_json_parse(text.data, text.size, &definition, err);
    else if (text.data)
        status = ml_qc_define("main", &(ml_qc_script){ NULL, "input", text.data }, &files,
                              &definition, notes, err);
    ml_buffer_free(&text);
    return status == ML_OK && ml_study_parse(definition, 1, study, err) == ML_OK;
}

bool fuzz_script(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    ml_study study;
    const bool taken = fuzz_define(input, &study, notes, err);

    if (taken) fuzz_take_part(&study, NULL);
    ml_study_free(&study);
    return taken;
}
