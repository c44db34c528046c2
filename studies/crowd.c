#include "studies/crowd.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/memory.h"
#include "lib/secret.h"
#include "lib/text.h"
#include "studies/settle.h"

enum { WORKER, VISIT, TASK, ROLES, LONGEST_ID = 200 };

static const char *const role_names[] = { "worker", "visit", "task" };
static const char *const service_names[] = { "generic",      "prolific",     "mturk",
                                             "microworkers", "qualitycrowd", NULL };

static const struct {
    const char *params[ROLES], *placeholders[ROLES], *redirect;
} services[] = {
    [ML_CROWD_GENERIC] = { .params = { "worker", "visit", "task" } },
    [ML_CROWD_PROLIFIC] = { { "PROLIFIC_PID", "SESSION_ID", "STUDY_ID" },
                            { "{{%PROLIFIC_PID%}}", "{{%SESSION_ID%}}", "{{%STUDY_ID%}}" },
                            "https://app.prolific.com/submissions/complete?cc={code}" },
    [ML_CROWD_MTURK] = { .params = { "workerId", "assignmentId", "hitId" } },
    [ML_CROWD_MICROWORKERS] = { .params = { "worker", "rand_key", "campaign" },
                                .placeholders = { "{{MW_ID}}", NULL, "{{CAMP_ID}}" } },
    [ML_CROWD_QUALITYCROWD] = { .params = { "worker", "visit", "task" } },
};

static const cJSON *crowd_of(const ml_study *study)
{
    return ml_json_get(study->definition, "crowd");
}

ml_crowd_service ml_crowd_service_of(const ml_study *study)
{
    const char *name = ml_json_string(crowd_of(study), "service");
    return name ? (ml_crowd_service)ml_text_find(name, service_names) : ML_CROWD_GENERIC;
}

static const char *param_name(const ml_study *study, int role)
{
    const char *own = ml_json_string(ml_json_get(crowd_of(study), "params"), role_names[role]);
    return own ? own : services[ML_CROWD_GENERIC].params[role];
}

/* All members are texts that are not empty. */
static ml_status check_texts(cJSON *object, const char *const *keys, int count, ml_error *err)
{
    ml_json_field fields[ML_OUTCOMES + 1] = { { 0 } };

    for (int i = 0; i < count; i++)
        fields[i] = (ml_json_field){ keys[i], cJSON_String, false };
    ML_TRY(ml_json_check(object, fields, err));
    for (int i = 0; i < count; i++)
        if (ml_json_get(object, keys[i]) && !ml_settle_text(object, keys[i], NULL))
            return ml_fail(err, ML_INVALID, "\"%s\" is empty", keys[i]);
    return ML_OK;
}

ml_status ml_crowd_settle(ml_study *study, ml_error *err)
{
    static const ml_json_field fields[] = {
        { "service", cJSON_String, false }, { "params", cJSON_Object, false },
        { "codes", cJSON_Object, false },   { "redirect", cJSON_String, false },
        { "secret", cJSON_String, false },  { 0 },
    };
    cJSON *crowd = ml_json_get(study->definition, "crowd");
    int service = ML_CROWD_GENERIC;

    if (!crowd) return ML_OK;
    ML_TRY(ml_json_check(crowd, fields, err));
    ML_TRY(ml_settle_choice(crowd, "service", service_names, &service, err));
    if (service != ML_CROWD_GENERIC && !study->open_access)
        return ml_fail(err, ML_INVALID,
                       "workers of a service come by the open link; set \"access\" to \"open\"");
    cJSON *params = ml_settle_object(crowd, "params"), *codes = ml_settle_object(crowd, "codes");
    ML_TRY(ml_settled_in("params", check_texts(params, role_names, ROLES, err), err));
    for (int role = 0; role < ROLES; role++)
        ML_TRY(ml_settled_in(
            "params",
            ml_check_plain_name(
                ml_settle_text(params, role_names[role], services[service].params[role]), err),
            err));
    ML_TRY(ml_settled_in("codes", check_texts(codes, ml_outcome_names, ML_OUTCOMES, err), err));
    if (service == ML_CROWD_PROLIFIC && !ml_json_get(codes, "complete"))
        return ml_fail(err, ML_INVALID,
                       "give the completion code that Prolific shows you, as \"codes\": "
                       "{\"complete\": \"...\"}");
    if (service != ML_CROWD_MICROWORKERS && ml_json_get(crowd, "secret"))
        return ml_fail(err, ML_INVALID, "a \"secret\" is only for microworkers");
    const char *redirect = ml_settle_text(crowd, "redirect", services[service].redirect);
    if (redirect && !ml_text_after(redirect, "https://") && !ml_text_after(redirect, "http://"))
        return ml_fail(err, ML_INVALID, "\"redirect\" must start with https:// or http://");
    return ML_OK;
}

const char *ml_crowd_worker_param(const ml_study *study)
{
    return ml_crowd_service_of(study) == ML_CROWD_GENERIC ? NULL : param_name(study, WORKER);
}

static const cJSON *param_named(const cJSON *params, const char *name)
{
    const cJSON *param;

    cJSON_ArrayForEach (param, params)
        if (param->string && strcasecmp(param->string, name) == 0 && !cJSON_IsNull(param) &&
            !(cJSON_IsString(param) && !*param->valuestring))
            return param;
    return NULL;
}

/* A study that names no service knows the usual parameters of all. */
static const cJSON *param_for(const ml_study *study, const cJSON *params, int role)
{
    const cJSON *param = param_named(params, param_name(study, role));

    if (ml_crowd_service_of(study) != ML_CROWD_GENERIC) return param;
    for (size_t i = 0; i < ML_COUNT(services) && !param; i++)
        param = param_named(params, services[i].params[role]);
    return param || role != WORKER ? param : param_named(params, "worker_id");
}

bool ml_crowd_is_preview(const ml_study *study, const cJSON *params)
{
    const char *visit = cJSON_GetStringValue(param_for(study, params, VISIT));
    return visit && strcmp(visit, "ASSIGNMENT_ID_NOT_AVAILABLE") == 0;
}

/* A placeholder that nobody filled in would make all workers one. */
static bool is_id(const cJSON *param)
{
    char *id = cJSON_GetStringValue(param);

    if (!id) return false;
    const char *trimmed = ml_text_trim(id);
    memmove(id, trimmed, strlen(trimmed) + 1);
    for (const char *at = id; *at; at++)
        if (iscntrl((unsigned char)*at)) return false;
    return *id && strlen(id) <= LONGEST_ID && !strstr(id, "{{");
}

static const char *mturk_server(const char *given)
{
    static const char *const servers[] = { "https://www.mturk.com",
                                           "https://workersandbox.mturk.com" };

    for (size_t i = 0; given && i < ML_COUNT(servers); i++) {
        const char *rest = ml_text_after(given, servers[i]);
        if (rest && (!*rest || strcmp(rest, "/") == 0)) return servers[i];
    }
    return NULL;
}

ml_status ml_crowd_read_link(const ml_study *study, const cJSON *params, ml_worker *worker,
                             ml_error *err)
{
    const ml_crowd_service service = ml_crowd_service_of(study);
    const cJSON *submit_to = service == ML_CROWD_MTURK ? param_named(params, "turkSubmitTo") : NULL;
    const char *ids[ROLES], *fault = NULL;

    for (int role = ROLES - 1; role >= 0; role--) {
        const cJSON *param = param_for(study, params, role);
        const bool needed = role == WORKER  ? service != ML_CROWD_GENERIC
                            : role == VISIT ? submit_to != NULL
                                            : service == ML_CROWD_MICROWORKERS;
        if (param ? !is_id(param) : needed) fault = param ? param->string : param_name(study, role);
        ids[role] = cJSON_GetStringValue(param);
    }
    *worker = (ml_worker){ ids[WORKER], ids[VISIT], ids[TASK],
                           mturk_server(cJSON_GetStringValue(submit_to)) };
    if (submit_to && !worker->submit_to) fault = "turkSubmitTo";
    return fault ? ml_fail(err, ML_INVALID, "%s (%s)", ml_study_text(study, "bad_link"), fault)
                 : ML_OK;
}

char *ml_crowd_link(const ml_study *study, const char *base)
{
    const ml_crowd_service service = ml_crowd_service_of(study);
    const char *separator = "?";
    ml_buffer link = { 0 };

    ml_buffer_printf(&link, "%s/s/%s", base, study->name);
    for (int role = 0; role < ROLES; role++) {
        if (!services[service].placeholders[role]) continue;
        ml_buffer_printf(&link, "%s%s=%s", separator, param_name(study, role),
                         services[service].placeholders[role]);
        separator = "&";
    }
    return ml_buffer_take(&link);
}

static char *microworkers_code(const ml_worker *worker, const char *secret)
{
    char *joined = ml_format("%s%s%s%s", worker->task, worker->worker,
                             worker->visit ? worker->visit : "", secret);
    char digest[ML_DIGEST_SIZE];

    ml_digest(joined, strlen(joined), digest);
    free(joined);
    return ml_format("mw-%s", digest);
}

/* Who fails a check has done the work, so unless the study has a code for that, the experimenter
 * decides about their pay. */
char *ml_crowd_code(const ml_study *study, ml_outcome outcome, const ml_worker *worker,
                    const char *secret)
{
    const cJSON *codes = ml_json_get(crowd_of(study), "codes");
    const char *shared = ml_json_string(codes, ml_outcome_names[outcome]);
    char personal[ML_CODE_SIZE];

    if (!shared && outcome > ML_FAILED_CHECKS) return NULL;
    if (!shared) shared = ml_json_string(codes, ml_outcome_names[ML_COMPLETE]);
    if (shared) return ml_strdup(shared);
    if (secret && worker->worker && worker->task) return microworkers_code(worker, secret);
    ml_secret_code(personal);
    return ml_strdup(personal);
}

static void put_in_url(ml_buffer *url, const char *text)
{
    for (const char *at = text ? text : ""; *at; at++)
        if (isalnum((unsigned char)*at) || strchr("-._~", *at))
            ml_buffer_add(url, at, 1);
        else
            ml_buffer_printf(url, "%%%02X", (unsigned char)*at);
}

static void add_redirect(const char *pattern, const char *const values[][2], size_t count,
                         cJSON *step)
{
    ml_buffer url = { 0 };

    while (*pattern) {
        size_t i = 0;
        while (i < count && !ml_text_after(pattern, values[i][0]))
            i++;
        if (i < count)
            put_in_url(&url, values[i][1]);
        else
            ml_buffer_add(&url, pattern, 1);
        pattern += i < count ? strlen(values[i][0]) : 1;
    }
    cJSON_AddStringToObject(step, "redirect", url.data);
    ml_buffer_free(&url);
}

void ml_crowd_add_exit(const ml_study *study, ml_outcome outcome, const char *code,
                       const ml_worker *worker, cJSON *step)
{
    const char *const values[][2] = { { "{code}", code },
                                      { "{worker}", worker->worker },
                                      { "{visit}", worker->visit },
                                      { "{outcome}", ml_outcome_names[outcome] } };
    const char *pattern = ml_json_string(crowd_of(study), "redirect");

    if (pattern && (code || !strstr(pattern, "{code}")))
        add_redirect(pattern, values, ML_COUNT(values), step);
    else
        cJSON_AddNullToObject(step, "redirect");
    if (!code || !worker->submit_to) return;
    cJSON *submit = cJSON_AddObjectToObject(step, "submit");
    char *url = ml_format("%s/mturk/externalSubmit", worker->submit_to);
    cJSON_AddStringToObject(submit, "url", url);
    cJSON *fields = cJSON_AddObjectToObject(submit, "fields");
    cJSON_AddStringToObject(fields, "assignmentId", worker->visit);
    cJSON_AddStringToObject(fields, "code", code);
    free(url);
}
