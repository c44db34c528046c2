#include <stdlib.h>

#include "src/http/handlers.h"

ml_status ml_get_health(const ml_request *request, ml_reply *reply, ml_error *err)
{
    (void)request;
    (void)err;
    cJSON_AddStringToObject(reply->json, "status", "ok");
    return ML_OK;
}

ml_status ml_get_asset(const ml_request *request, ml_reply *reply, ml_error *err)
{
    char *name = ml_format("%s/%s", request->params[0], request->params[1]);
    ml_status status = ml_reply_asset(reply, name, err);

    free(name);
    return status;
}

ml_status ml_get_console(const ml_request *request, ml_reply *reply, ml_error *err)
{
    (void)request;
    return ml_reply_asset(reply, "console/index.html", err);
}
