#include "lib/random.h"
#include "lib/text.h"
#include "src/http/handlers.h"
#include "src/service/run.h"

static ml_visit visit_of(const ml_request *request)
{
    return (ml_visit){ .store = request->store,
                       .base_path = request->site->base_path,
                       .token = request->params[0],
                       .study = request->params[0] };
}

ml_status ml_post_rater(const ml_request *request, ml_reply *reply, ml_error *err)
{
    enum { CROWDS_A_PROXY = 4 };
    const ml_site *site = request->site;
    const ml_visit visit = visit_of(request);
    const ml_quota quota = { ml_ip_hash(request->client.ip, ""),
                             site->enrolment_limit *
                                 (request->client.is_proxy ? CROWDS_A_PROXY : 1) };
    const double now = ml_steady_seconds();
    const int wait = ml_rate_wait(site->enrolments, quota, now);

    if (wait) {
        ml_reply_too_often(reply, "arrivals", wait);
        return ML_OK;
    }
    const ml_status status = ml_enrol(&visit, request->body, reply->json, err);
    /* Pages keep asking while a study is paused or the disk is full, through no fault of theirs. */
    if (status != ML_PAUSED && status != ML_REFUSED && status != ML_SYSTEM)
        ml_rate_spend(site->enrolments, quota, now);
    return status;
}

ml_status ml_get_step(const ml_request *request, ml_reply *reply, ml_error *err)
{
    const ml_visit visit = visit_of(request);
    return ml_run_step(&visit, reply->json, err);
}

ml_status ml_post_answer(const ml_request *request, ml_reply *reply, ml_error *err)
{
    const ml_visit visit = visit_of(request);
    return ml_run_answer(&visit, request->body, reply->json, err);
}

typedef ml_status medium_finder(const ml_visit *visit, ml_medium_request *medium, ml_error *err);

/* `params` are the step and, maybe, the place. */
static ml_status send_medium(const ml_visit *visit, char *const *params, medium_finder *find,
                             ml_reply *reply, ml_error *err)
{
    int64_t index, place = 0;

    if (!ml_text_whole(params[0], 0, INT32_MAX, &index) ||
        (params[1] && !ml_text_whole(params[1], 0, INT32_MAX, &place)))
        return ml_fail(err, ML_NOT_FOUND, "There is no such step.");
    ml_medium_request medium = { .index = (int)index, .place = (int)place };
    const ml_status status = find(visit, &medium, err);
    reply->file = medium.path;
    reply->type = medium.type;
    return status;
}

ml_status ml_get_medium(const ml_request *request, ml_reply *reply, ml_error *err)
{
    const ml_visit visit = visit_of(request);
    return send_medium(&visit, request->params + 1, ml_run_medium, reply, err);
}

static ml_status preview_of(const ml_request *request, ml_visit *visit, ml_error *err)
{
    int64_t seed;

    if (!ml_text_whole(request->params[1], 0, (int64_t)ML_MAX_SEED, &seed))
        return ml_fail(err, ML_NOT_FOUND, "A preview is named by a whole number.");
    *visit = visit_of(request);
    visit->seed = (uint64_t)seed;
    return ML_OK;
}

ml_status ml_get_preview_step(const ml_request *request, ml_reply *reply, ml_error *err)
{
    ml_visit visit;

    ML_TRY(preview_of(request, &visit, err));
    return ml_preview_step(&visit, reply->json, err);
}

ml_status ml_post_preview_answer(const ml_request *request, ml_reply *reply, ml_error *err)
{
    ml_visit visit;

    ML_TRY(preview_of(request, &visit, err));
    return ml_preview_answer(&visit, request->body, reply->json, err);
}

ml_status ml_get_preview_medium(const ml_request *request, ml_reply *reply, ml_error *err)
{
    ml_visit visit;

    ML_TRY(preview_of(request, &visit, err));
    return send_medium(&visit, request->params + 2, ml_preview_medium, reply, err);
}
