#include <math.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/http/handlers.h"
#include "src/service/export.h"
#include "src/service/studies.h"

ml_status ml_get_studies(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return ml_store_list_studies(request->store, 0, cJSON_AddArrayToObject(reply->json, "studies"),
                                 err);
}

ml_status ml_get_study(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return ml_study_describe(request->store, request->params[0], reply->json, err);
}

/* Leaves *value as it is if the body has no such member. */
static ml_status read_count(const cJSON *body, const char *key, int min, int max, int *value,
                            ml_error *err)
{
    const double given = ml_json_number(body, key);

    if (!ml_json_get(body, key)) return ML_OK;
    if (given != floor(given) || given < min || given > max)
        return ml_fail(err, ML_INVALID, "\"%s\" must be a whole number from %d to %d", key, min,
                       max);
    *value = (int)given;
    return ML_OK;
}

ml_status ml_delete_study(const ml_request *request, ml_reply *reply, ml_error *err)
{
    static const ml_json_field fields[] = { { "votes", cJSON_Number, false }, { 0 } };
    int confirmed = -1;

    ML_TRY(ml_json_check(request->body, fields, err));
    ML_TRY(read_count(request->body, "votes", 0, INT32_MAX, &confirmed, err));
    return ml_study_delete(request->store, request->params[0], confirmed, reply->json, err);
}

static ml_status write_export(ml_store *store, const cJSON *order, ml_spool *spool, ml_error *err)
{
    const ml_export export = { .study = ml_json_string(order, "study"),
                               .table = (ml_export_table)ml_json_number(order, "table") };

    return ml_study_export_to(store, &export, ml_spool_write, spool, err);
}

ml_status ml_get_export(const ml_request *request, ml_reply *reply, ml_error *err)
{
    const int table = ml_text_find(request->params[1], ml_export_names);
    int64_t id;

    if (table < 0) {
        ml_error_unknown(err, "table", request->params[1], ml_export_names);
        return ML_NOT_FOUND;
    }
    ML_TRY(ml_store_find_study(request->store, request->params[0], &id, err));
    cJSON *order = cJSON_CreateObject();
    cJSON_AddStringToObject(order, "study", request->params[0]);
    cJSON_AddNumberToObject(order, "table", table);
    ML_TRY(ml_spool_open(write_export, order, &reply->spool, err));
    reply->type = ml_strdup("text/csv; charset=utf-8");
    /* Both names are known to be plain by now. */
    reply->disposition =
        ml_format("attachment; filename=\"%s-%s.csv\"", request->params[0], request->params[1]);
    return ML_OK;
}

ml_status ml_post_invitations(const ml_request *request, ml_reply *reply, ml_error *err)
{
    static const ml_json_field fields[] = { { "count", cJSON_Number, false }, { 0 } };
    int count = 1;

    ML_TRY(ml_json_check(request->body, fields, err));
    ML_TRY(read_count(request->body, "count", 1, ML_MAX_NEW_RATERS, &count, err));
    return ml_study_invite(request->store, request->params[0], count, NULL, reply->json, err);
}

ml_status ml_post_withdrawal(const ml_request *request, ml_reply *reply, ml_error *err)
{
    static const ml_json_field fields[] = { { "stimulus", cJSON_String, true },
                                            { "reason", cJSON_String, true },
                                            { 0 } };

    ML_TRY(ml_json_check(request->body, fields, err));
    const ml_withdrawal withdrawal = { ml_json_string(request->body, "stimulus"),
                                       ml_json_string(request->body, "reason"), request->user };
    return ml_study_withdraw(request->store, request->params[0], &withdrawal, reply->json, err);
}

ml_status ml_get_rater(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return ml_study_describe_rater(request->store, request->params[0], request->params[1],
                                   reply->json, err);
}

ml_status ml_delete_rater(const ml_request *request, ml_reply *reply, ml_error *err)
{
    return ml_study_erase(request->store, request->params[0], request->params[1], reply->json, err);
}

ml_status ml_post_state(const ml_request *request, ml_reply *reply, ml_error *err)
{
    static const ml_json_field fields[] = { { "state", cJSON_String, true },
                                            { "target", cJSON_Number, false },
                                            { 0 } };
    int target = 0;

    ML_TRY(ml_json_check(request->body, fields, err));
    ML_TRY(read_count(request->body, "target", 1, ML_MAX_TARGET, &target, err));
    ML_TRY(ml_study_set_state_and_target(request->store, request->params[0],
                                         ml_json_string(request->body, "state"), target, err));
    return ml_get_study(request, reply, err);
}

ml_status ml_post_overrule(const ml_request *request, ml_reply *reply, ml_error *err)
{
    static const ml_json_field fields[] = { { "rater", cJSON_String, true },
                                            { "decision", cJSON_String, true },
                                            { "reason", cJSON_String, true },
                                            { 0 } };
    const cJSON *body = request->body;

    ML_TRY(ml_json_check(body, fields, err));
    const ml_overrule overrule = { ml_json_string(body, "rater"), ml_json_string(body, "decision"),
                                   ml_json_string(body, "reason"), request->user };
    return ml_study_overrule(request->store, request->params[0], &overrule, reply->json, err);
}
