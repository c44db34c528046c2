#include "config.h"

#include "src/service/sources.h"

#include <stdlib.h>
#include <string.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "lib/table.h"
#include "lib/text.h"
#include "src/report/methods.h"
#include "src/store/analyses.h"

bool ml_source_is_stored(const char *name)
{
    return name &&
           (ml_text_after(name, ML_STUDY_PREFIX) || ml_text_after(name, ML_ANALYSIS_PREFIX));
}

void ml_result_begin(cJSON *result, const char *kind)
{
    cJSON_AddStringToObject(result, "kind", kind);
    cJSON_AddStringToObject(result, "version", PACKAGE_VERSION);
    cJSON_AddArrayToObject(result, "inputs");
    cJSON_AddArrayToObject(result, "notes");
}

ml_status ml_result_finish(const ml_context *context, bool keep, cJSON *result, ml_error *err)
{
    char *methods = ml_methods_paragraph(result), digest[ML_DIGEST_SIZE];

    cJSON_AddStringToObject(result, "methods", methods);
    free(methods);
    if (!keep) return ML_OK;
    for (size_t i = 0; i < ML_COUNT(context->request->sources); i++) {
        if (context->files[i].size)
            ML_TRY(ml_store_add_media(context->store, &context->files[i], digest, err));
        ml_buffer_free(&context->files[i]);
    }
    return ml_store_add_analysis(context->store, result, err);
}

ml_status ml_source_text(const ml_context *context, int index, ml_buffer *text, cJSON *input,
                         cJSON *notes, ml_error *err)
{
    const ml_source *source = &context->request->sources[index];
    const char *slash = strrchr(source->name, '/');
    char digest[ML_DIGEST_SIZE];

    cJSON_AddStringToObject(input, "name", slash ? slash + 1 : source->name);
    if (source->upload) {
        ml_buffer_add(text, source->upload->data, source->upload->size);
    } else {
        ml_status status = ml_file_read(source->name, ML_MAX_TABLE_FILE, text, err);
        if (status == ML_NOT_FOUND && !strpbrk(source->name, "./"))
            ml_error_set(err, "%s: there is no such file; for a study, write study:%s",
                         source->name, source->name);
        ML_TRY(status);
    }
    if (context->request->keep) {
        ml_digest(text->data, text->size, digest);
        cJSON_AddStringToObject(input, "sha256", digest);
        ml_buffer_add(&context->files[index], text->data, text->size);
    }
    return ml_text_decode(source->name, text, notes, err);
}

static ml_status analyze_file(const ml_context *context, int index, cJSON *analysis, ml_error *err)
{
    const char *name = context->request->sources[index].name;
    const char *columns = ml_json_string(context->request->options, "columns"),
               *for_b = ml_json_string(context->request->options, "columns_b");
    cJSON *notes = ml_json_get(analysis, "notes"),
          *input = ml_json_add_row(ml_json_get(analysis, "inputs"));
    ml_ratings ratings = { 0 };
    ml_buffer text = { 0 };

    if (index == 1 && for_b) columns = for_b;
    if (columns && strcmp(columns, "auto") == 0) columns = NULL;
    ML_TRY(ml_source_text(context, index, &text, input, notes, err));
    ml_json_add_string(input, "columns", columns);
    ml_status status = ml_ratings_parse(name, &text, columns, &ratings, notes, err);
    if (status == ML_OK &&
        (status = ml_analyze(&ratings, &context->settings, analysis, err)) != ML_OK)
        ml_error_locate(err, "%s", name);
    ml_ratings_free(&ratings);
    return status;
}

static ml_status load_analysis(const ml_context *context, const char *number, bool alone,
                               cJSON *analysis, ml_error *err)
{
    static const char *const changes[] = { "screen",    "model", "mct",   "scale",
                                           "target_ci", "keep",  "reject" };
    int64_t id;

    if (!ml_text_whole(number, 0, INT64_MAX, &id))
        return ml_fail(err, ML_USAGE, "\"%s\" is not the number of an analysis", number);
    ML_TRY(ml_store_get_analysis(context->store, id, analysis, err));
    if (strcmp(ml_json_string(analysis, "kind"), "analyze") != 0)
        return ml_fail(err, ML_INVALID,
                       "analysis %s is the result of %s, and holds no ratings; `moslab analysis "
                       "show %s` shows it",
                       number, ml_json_string(analysis, "kind"), number);
    for (size_t i = 0; i < ML_COUNT(changes); i++) {
        if (!ml_json_get(context->request->options, changes[i])) continue;
        if (alone)
            return ml_fail(err, ML_USAGE,
                           "a stored analysis never changes; for other settings, analyze its study "
                           "or file again");
        ml_json_add_note(ml_json_get(analysis, "notes"), "stored",
                         "a stored analysis keeps its own settings");
        break;
    }
    return ML_OK;
}

ml_status ml_source_analysis(const ml_context *context, int index, bool alone, cJSON *analysis,
                             ml_error *err)
{
    const ml_source *source = &context->request->sources[index];
    const char *study = source->upload ? NULL : ml_text_after(source->name, ML_STUDY_PREFIX);
    const char *stored = source->upload ? NULL : ml_text_after(source->name, ML_ANALYSIS_PREFIX);

    if (stored) return load_analysis(context, stored, alone, analysis, err);
    ml_result_begin(analysis, "analyze");
    ML_TRY(study ? ml_study_analysis(context, study, analysis, err)
                 : analyze_file(context, index, analysis, err));
    return ml_result_finish(context, context->request->keep && (study || alone), analysis, err);
}
