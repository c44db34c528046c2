/* Making studies from uploads. Nothing here takes a path. */
#include <stdlib.h>

#include "lib/memory.h"
#include "src/http/handlers.h"
#include "src/service/inspect.h"
#include "src/service/studies.h"

ml_status ml_put_file(const ml_request *request, ml_reply *reply, ml_error *err)
{
    char digest[ML_DIGEST_SIZE];
    ml_medium medium;
    ml_doubts doubts;
    ml_error problem;

    if (request->upload->size == 0) return ml_fail(err, ML_INVALID, "the file is empty");
    ML_TRY(ml_store_add_media(request->store, request->upload, digest, err));
    char *path = ml_store_media_path(request->store, digest);
    const bool shown = ml_inspect_medium(path, &medium, &doubts, &problem) == ML_OK;
    free(path);
    cJSON_AddStringToObject(reply->json, "sha256", digest);
    ml_json_add_string(reply->json, "problem", shown ? NULL : problem.message);
    if (!shown) return ML_OK;
    cJSON_AddStringToObject(reply->json, "type", medium.type);
    cJSON_AddNumberToObject(reply->json, "width", medium.width);
    cJSON_AddNumberToObject(reply->json, "height", medium.height);
    if (medium.seconds > 0) cJSON_AddNumberToObject(reply->json, "seconds", medium.seconds);
    return ML_OK;
}

ml_status ml_post_proposal(const ml_request *request, ml_reply *reply, ml_error *err)
{
    static const ml_json_field fields[] = { { "files", cJSON_Array, true },
                                            { "method", cJSON_String, false },
                                            { "condition_first", ML_JSON_BOOLEAN, false },
                                            { 0 } };
    const cJSON *body = request->body, *names = ml_json_get(body, "files"), *name;
    int count = 0;

    ML_TRY(ml_json_check(body, fields, err));
    cJSON_ArrayForEach (name, names)
        if (!cJSON_IsString(name) || !*name->valuestring || ++count > ML_MAX_ITEMS)
            return ml_fail(err, ML_INVALID, "\"files\" must list at most %d names", ML_MAX_ITEMS);
    char **files = ml_alloc((size_t)count, sizeof *files), **next = files;
    cJSON_ArrayForEach (name, names)
        *next++ = name->valuestring;
    const ml_init_request wish = { .method = ml_json_string(body, "method"),
                                   .condition_first = ml_json_flag(body, "condition_first") };
    const ml_status status = ml_study_propose_for(&wish, files, count, reply->json, err);
    free(files);
    return status;
}

static ml_status create(const ml_request *request, const ml_study_source *source, ml_reply *reply,
                        ml_error *err)
{
    ml_study_file file;
    ml_status status =
        ml_study_source_read(source, &file, cJSON_AddArrayToObject(reply->json, "notes"), err);

    if (status == ML_OK)
        status =
            ml_study_replace(request->store, ml_json_string(request->body, "replace"), &file, err);
    if (status == ML_OK)
        status = ml_study_describe(request->store, file.study.name, reply->json, err);
    ml_study_file_free(&file);
    return status;
}

ml_status ml_post_study(const ml_request *request, ml_reply *reply, ml_error *err)
{
    static const ml_json_field fields[] = {
        { "source", cJSON_String | cJSON_Object, true },
        { "format", cJSON_String, false },
        { "files", cJSON_Object, false },
        { "name", cJSON_String, false },
        { "replace", cJSON_String, false },
        { "secret_of", cJSON_String, false },
        { 0 },
    };
    const cJSON *body = request->body, *given = ml_json_get(body, "source");
    const char *lender = ml_json_string(body, "secret_of");
    char *secret = NULL;
    int64_t id;

    ML_TRY(ml_json_check(body, fields, err));
    if (lender) ML_TRY(ml_store_find_study(request->store, lender, &id, err));
    if (lender) ML_TRY(ml_store_get_secret(request->store, id, &secret, err));
    char *text = cJSON_IsString(given) ? ml_strdup(given->valuestring)
                                       : ml_json_text(given, ML_JSON_INDENTED);
    const ml_study_source source = { .text = text,
                                     .format = ml_json_string(body, "format"),
                                     .uploads = ml_json_get(body, "files"),
                                     .store = request->store,
                                     .name = ml_json_string(body, "name"),
                                     .secret = secret };
    const ml_status status = create(request, &source, reply, err);
    free(text);
    free(secret);
    return status;
}

ml_status ml_get_source(const ml_request *request, ml_reply *reply, ml_error *err)
{
    int64_t id;

    ML_TRY(ml_store_find_study(request->store, request->params[0], &id, err));
    return ml_store_get_source(request->store, id, reply->json, err);
}
