/* The rater's page, with the study's words and the way into its run. Getting it starts nothing. */
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/assets.h"
#include "src/http/handlers.h"
#include "src/service/progress.h"
#include "src/service/run.h"

/* Only what this study needs: MTurk's frame and form, a script's styles, media on other hosts. */
static char *policy_for(const ml_study *study, bool for_workers)
{
    const bool mturk = study && for_workers && ml_crowd_service_of(study) == ML_CROWD_MTURK;
    const char *others = "";

    for (int i = 0; study && study->written_order && i < study->item_count; i++)
        if (study->items[i].url) others = " https: http:";
    return ml_format("default-src 'self'; img-src 'self' blob: data:%s; media-src 'self' blob:%s; "
                     "connect-src 'self'%s; style-src-attr %s; object-src 'none'; base-uri 'none'; "
                     "form-action %s; frame-ancestors %s",
                     others, others, others,
                     study && study->page_count ? "'unsafe-inline'" : "'none'",
                     mturk ? ML_MTURK_SERVERS : "'none'", mturk ? "https://*.mturk.com" : "'none'");
}

static char *fill_page(const ml_asset *asset, const char *const marks[][2], size_t count)
{
    char *page = ml_format("%.*s", (int)asset->size, (const char *)asset->bytes);
    const char *rest = page;
    ml_buffer filled = { 0 };

    for (size_t i = 0; i < count; i++) {
        const char *at = strstr(rest, marks[i][0]);
        if (!at) continue;
        ml_buffer_add(&filled, rest, (size_t)(at - rest));
        ml_buffer_put_markup_text(&filled, marks[i][1]);
        rest = at + strlen(marks[i][0]);
    }
    ml_buffer_puts(&filled, rest);
    free(page);
    return ml_buffer_take(&filled);
}

/* `reply->json` holds how the page gets its run. A link that leads nowhere gets the page too, which
 * then says so in words. */
static ml_status send_page(const ml_stored_study *stored, ml_status found, ml_reply *reply,
                           ml_error *err)
{
    const ml_study *study = found == ML_OK ? &stored->study : NULL;
    cJSON *setup = reply->json;

    if (found != ML_OK && found != ML_NOT_FOUND) return found;
    if (!study) {
        reply->status = MHD_HTTP_NOT_FOUND;
        cJSON_AddStringToObject(setup, "problem", err->message);
    }
    cJSON_AddStringToObject(setup, "language",
                            ml_language_names[study ? study->language : ML_ENGLISH]);
    cJSON_AddItemToObject(setup, "text", ml_study_texts(study));
    char *text = ml_json_text(setup, ML_JSON_COMPACT);
    const char *const marks[][2] = { { "%SETUP%", text },
                                     { "%NO_SCRIPT%", ml_study_text(study, "no_script") } };
    reply->text = fill_page(ml_asset_named("rater/index.html"), marks, ML_COUNT(marks));
    reply->type = ml_strdup("text/html; charset=utf-8");
    reply->policy = policy_for(study, !ml_json_get(setup, "preview"));
    free(text);
    return ML_OK;
}

static void set_run(ml_reply *reply, char *path)
{
    cJSON_AddStringToObject(reply->json, "run", path);
    free(path);
}

ml_status ml_get_rater_page(const ml_request *request, ml_reply *reply, ml_error *err)
{
    ml_course course;
    const ml_status found = ml_course_of_token(request->store, request->params[0], &course, err);

    ml_run_free(&course.run);
    if (found == ML_OK) set_run(reply, ml_format("raters/%s", request->params[0]));
    return send_page(course.stored, found, reply, err);
}

ml_status ml_get_preview_page(const ml_request *request, ml_reply *reply, ml_error *err)
{
    const ml_stored_study *stored = NULL;
    const ml_status found = ml_store_study_named(request->store, request->params[0], &stored, err);

    cJSON_AddTrueToObject(reply->json, "preview");
    if (found == ML_OK)
        set_run(reply, ml_format("studies/%s/preview/%llu", stored->study.name,
                                 (unsigned long long)ml_secret_seed()));
    return send_page(stored, found, reply, err);
}

static cJSON *add_link(const ml_study *study, ml_reply *reply)
{
    cJSON *link = cJSON_AddObjectToObject(reply->json, "link");

    cJSON_AddStringToObject(link, "study", study->name);
    ml_json_add_string(link, "worker_param", ml_crowd_worker_param(study));
    return link;
}

ml_status ml_get_open_page(const ml_request *request, ml_reply *reply, ml_error *err)
{
    const ml_stored_study *stored = NULL;
    const ml_status found = ml_find_open_link(request->store, request->params[0], &stored, err);

    if (found == ML_OK) add_link(&stored->study, reply);
    return send_page(stored, found, reply, err);
}

#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

/* QualityCrowd2 dropped other characters from the batch's name, so old links may have them. */
static ml_status find_batch(const ml_request *request, const ml_stored_study **stored,
                            ml_error *err)
{
    ml_status found = ml_find_open_link(request->store, request->params[0], stored, err);
    char *name = ml_strdup(request->params[0]), *end = name;

    for (const char *at = name; *at; at++)
        if (strchr(LETTERS_AND_DIGITS "-", *at)) *end++ = *at;
    *end = '\0';
    if (found == ML_NOT_FOUND) found = ml_find_open_link(request->store, name, stored, err);
    free(name);
    return found;
}

/* As in QualityCrowd2, the address itself leads back into the run. */
ml_status ml_get_batch_page(const ml_request *request, ml_reply *reply, ml_error *err)
{
    enum { LONGEST_WORKER_ID = 64 };
    const char *worker = request->params[1];
    const ml_stored_study *stored = NULL;
    ml_status found = find_batch(request, &stored, err);

    if (found == ML_OK &&
        (ml_crowd_service_of(&stored->study) != ML_CROWD_QUALITYCROWD ||
         worker[strspn(worker, LETTERS_AND_DIGITS)] || strlen(worker) > LONGEST_WORKER_ID))
        found = ml_fail(err, ML_NOT_FOUND, ML_NO_SUCH_LINK);
    if (found == ML_OK) {
        cJSON *params = cJSON_AddObjectToObject(add_link(&stored->study, reply), "params");
        cJSON_AddStringToObject(params, ml_crowd_worker_param(&stored->study), worker);
        cJSON_AddStringToObject(params, "visit", ML_BATCH_LINK_VISIT);
    }
    return send_page(stored, found, reply, err);
}

/* With a slash at its end, the page's relative addresses would lead astray. */
ml_status ml_get_batch_folder(const ml_request *request, ml_reply *reply, ml_error *err)
{
    ML_TRY(ml_get_batch_page(request, reply, err));
    if (reply->status == MHD_HTTP_NOT_FOUND) return ml_fail(err, ML_NOT_FOUND, ML_NO_SUCH_LINK);
    reply->status = MHD_HTTP_SEE_OTHER;
    reply->location = ml_format("../%s", request->params[1]);
    return ML_OK;
}
