#include "studies/qc/values.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"

typedef struct {
    ml_qc_job *job;
    const ml_qc_line *line;
    const ml_qc_bindings *variables;
    ml_buffer text;
} replacer;

/* A value may name variables that were defined after its own. */
static ml_status replace(replacer *r, const char *text, size_t first, int depth)
{
    if (depth > ML_QC_MAX_NESTING)
        return ml_qc_fail(r->job, r->line, "variables are nested more than %d deep",
                          ML_QC_MAX_NESTING);
    for (const char *at = text; *at;) {
        const ml_qc_binding *variable =
            *at == '$' ? ml_qc_longest(r->job, r->variables, first, at + 1) : NULL;
        size_t size = 1 + (variable ? strlen(variable->name) : strcspn(at + 1, "$"));

        ML_TRY(ml_qc_spend(r->job, r->line, size));
        if (variable)
            ML_TRY(replace(r, variable->value, (size_t)(variable - r->variables->items) + 1,
                           depth + 1));
        else
            ml_buffer_add(&r->text, at, size);
        at += size;
    }
    return ML_OK;
}

static ml_status include(replacer *r, const ml_qc_files *files, const char *written)
{
    enum { COST_OF_A_FILE = 512 };
    char *path = ml_qc_inner_path(written);
    ml_qc_job *job = r->job;
    cJSON *notes = cJSON_CreateArray();
    ml_status status;

    if (!path)
        status = ml_fail(job->err, ML_INVALID, "only files in the batch's folder can be included");
    else
        status = files->read(files->context, job->script->batch, path, &r->text, job->err);
    if (status == ML_NOT_FOUND) ml_error_set(job->err, "the batch's folder has no such file");
    if (status == ML_OK && r->text.size) status = ml_text_decode(path, &r->text, notes, job->err);
    if (notes->child)
        ml_qc_note(job->notes, "encoding", job->script->name, r->line->number, "%s",
                   ml_json_string(notes->child, "message"));
    cJSON_Delete(notes);
    free(path);
    if (status == ML_OK) return ml_qc_spend(job, r->line, r->text.size + COST_OF_A_FILE);
    ml_error_locate(job->err, "include(%s)", written);
    return ml_qc_locate(job, r->line);
}

ml_status ml_qc_value(ml_qc_job *job, const ml_qc_line *line, const ml_qc_bindings *variables,
                      const ml_qc_files *files, const char *word, cJSON **value)
{
    static const char start[] = "include(";
    replacer r = { job, line, variables, { 0 } };
    ml_status status = replace(&r, word, 0, 0);

    if (status == ML_OK && r.text.size > sizeof start && ml_text_after(r.text.data, start) &&
        r.text.data[r.text.size - 1] == ')' && !strchr(r.text.data, '\n')) {
        char *call;

        r.text.data[r.text.size - 1] = '\0';
        call = ml_buffer_take(&r.text);
        status = include(&r, files, ml_text_trim(call + strlen(start)));
        free(call);
    }
    *value = status == ML_OK ? cJSON_CreateString(r.text.size ? r.text.data : "") : NULL;
    ml_buffer_free(&r.text);
    return status;
}
