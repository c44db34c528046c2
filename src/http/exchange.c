#include "src/http/exchange.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/assets.h"

void ml_reply_error(ml_reply *reply, unsigned status, const char *code, const char *message)
{
    ml_reply_free(reply);
    reply->status = status;
    reply->json = cJSON_CreateObject();
    cJSON *error = cJSON_AddObjectToObject(reply->json, "error");
    cJSON_AddStringToObject(error, "code", code);
    cJSON_AddStringToObject(error, "message", message);
}

void ml_reply_failure(ml_reply *reply, ml_status status, const ml_error *err)
{
    static const struct {
        unsigned status;
        const char *code;
    } failures[] = {
        [ML_INVALID] = { MHD_HTTP_UNPROCESSABLE_CONTENT, "invalid" },
        [ML_USAGE] = { MHD_HTTP_BAD_REQUEST, "bad_request" },
        [ML_NOT_FOUND] = { MHD_HTTP_NOT_FOUND, "not_found" },
        [ML_CONFLICT] = { MHD_HTTP_CONFLICT, "conflict" },
        [ML_REFUSED] = { MHD_HTTP_FORBIDDEN, "refused" },
        [ML_PAUSED] = { MHD_HTTP_FORBIDDEN, "paused" },
        [ML_EARLY] = { MHD_HTTP_TOO_EARLY, "too_early" },
        [ML_SYSTEM] = { MHD_HTTP_SERVICE_UNAVAILABLE, "unavailable" },
    };

    if (status == ML_SYSTEM) fprintf(stderr, "moslab: %s\n", err->message);
    ml_reply_error(reply, failures[status].status, failures[status].code,
                   status == ML_SYSTEM ? "The server could not do this just now. Please try again."
                                       : err->message);
}

void ml_reply_too_often(ml_reply *reply, const char *what, int seconds)
{
    char *message = ml_format("Too many %s from your address. Please try again in %d second%s.",
                              what, seconds, seconds == 1 ? "" : "s");

    ml_reply_error(reply, MHD_HTTP_TOO_MANY_REQUESTS, "too_many_requests", message);
    reply->retry_after = seconds;
    free(message);
}

ml_status ml_reply_asset(ml_reply *reply, const char *name, ml_error *err)
{
    const ml_asset *asset = ml_asset_named(name);

    if (!asset) return ml_fail(err, ML_NOT_FOUND, "There is no such file.");
    ml_reply_free(reply);
    *reply =
        (ml_reply){ .bytes = asset->bytes, .size = asset->size, .type = ml_strdup(asset->type) };
    return ML_OK;
}

void ml_reply_free(ml_reply *reply)
{
    cJSON_Delete(reply->json);
    ml_spool_release(reply->spool);
    free(reply->file);
    free(reply->text);
    free(reply->disposition);
    free(reply->policy);
    free(reply->type);
    free(reply->cookie);
    free(reply->location);
    memset(reply, 0, sizeof *reply);
}

void ml_request_free(ml_request *request)
{
    for (int i = 0; i < ML_MAX_PATH_PARAMS; i++)
        free(request->params[i]);
    cJSON_Delete(request->body);
    free(request->session);
    free(request->user);
    *request = (ml_request){ 0 };
}
