#include "src/http/dispatch.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/store/accounts.h"

/* A reply cannot be sent in the middle of a body, so this much more is read and dropped. */
enum { MAX_DISCARDED = 1 << 20 };

typedef struct {
    ml_job job;
    const ml_route *route; /* NULL once the request has been refused */
    size_t received;
    bool dispatched;
} exchange;

static const char *header(const exchange *x, const char *name)
{
    const char *value = MHD_lookup_connection_value(x->job.connection, MHD_HEADER_KIND, name);
    return value ? value : "";
}

static void refuse(exchange *x, unsigned status, const char *code, const char *message)
{
    ml_reply_error(&x->job.reply, status, code, message);
    x->route = NULL;
}

static void refuse_for(exchange *x, ml_status status, const ml_error *err)
{
    ml_reply_failure(&x->job.reply, status, err);
    x->route = NULL;
}

static void refuse_as_too_large(exchange *x)
{
    refuse(x, MHD_HTTP_CONTENT_TOO_LARGE, "too_large", "The request is too large.");
}

static ml_status own_reader(ml_dispatcher *dispatcher, ml_store **store, ml_error *err)
{
    if ((*store = pthread_getspecific(dispatcher->reader))) return ML_OK;
    if (ml_store_open(dispatcher->folder, ML_STORE_READ, store, err) != ML_OK) return ML_SYSTEM;
    pthread_setspecific(dispatcher->reader, *store);
    return ML_OK;
}

static ml_status identify(ml_dispatcher *dispatcher, const exchange *x, char **user, ml_error *err)
{
    static const char bearer[] = "Bearer ";
    const char *authorization = header(x, "Authorization"), *session = x->job.request.session;
    ml_store *store;

    ML_TRY(own_reader(dispatcher, &store, err));
    if (strncasecmp(authorization, bearer, strlen(bearer)) == 0)
        return ml_store_check_credential(store, ML_CREDENTIAL_API, authorization + strlen(bearer),
                                         user, err);
    return session ? ml_store_check_credential(store, ML_CREDENTIAL_SESSION, session, user, err)
                   : ML_OK;
}

/* Returns whether the caller may go on. */
static bool require_experimenter(ml_dispatcher *dispatcher, exchange *x, const char *path)
{
    ml_error err;
    ml_status status = identify(dispatcher, x, &x->job.request.user, &err);
    const bool known = status == ML_OK && x->job.request.user;

    if (status != ML_OK) {
        refuse_for(x, status, &err);
    } else if (!known) {
        refuse(x, MHD_HTTP_UNAUTHORIZED, "unauthorized", "Sign in, or send a bearer token.");
        if (strcmp(path, "/") == 0 &&
            ml_reply_asset(&x->job.reply, "console/sign-in.html", &err) == ML_OK)
            x->job.reply.status = MHD_HTTP_UNAUTHORIZED;
    }
    return known;
}

/* Another site's page can make a browser post a form with its cookie, but not JSON. */
static bool may_be_forged(const exchange *x)
{
    static const char json[] = "application/json";

    return strcmp(x->route->method, "POST") == 0 && x->route->role != ML_ROLE_RATER &&
           x->route->role != ML_ROLE_ARRIVAL &&
           strncasecmp(header(x, "Authorization"), "Bearer ", strlen("Bearer ")) != 0 &&
           strncasecmp(header(x, "Content-Type"), json, strlen(json)) != 0;
}

static void admit(ml_dispatcher *dispatcher, exchange *x, const char *method, const char *path)
{
    static const char api[] = "/api/v1/", rater_api[] = "/api/v1/raters/";
    bool path_known;
    int64_t length;

    x->route = ml_route_find(method, path, x->job.request.params, &path_known);
    bool guarded = x->route ? x->route->role == ML_ROLE_EXPERIMENTER
                            : strncmp(path, api, strlen(api)) == 0 &&
                                  strncmp(path, rater_api, strlen(rater_api)) != 0;
    if (guarded && !require_experimenter(dispatcher, x, path)) return;
    if (!x->route && path_known)
        refuse(x, MHD_HTTP_METHOD_NOT_ALLOWED, "wrong_method",
               "This address takes another method.");
    else if (!x->route || x->route->role == ML_ROLE_NOBODY)
        refuse(x, MHD_HTTP_NOT_FOUND, "not_found", "There is nothing at this address.");
    else if (may_be_forged(x))
        refuse(x, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "not_json",
               "Send Content-Type: application/json.");
    else if (ml_text_whole(header(x, "Content-Length"), (int64_t)x->route->max_body + 1, INT64_MAX,
                           &length))
        refuse_as_too_large(x);
}

static exchange *start_exchange(ml_dispatcher *dispatcher, struct MHD_Connection *connection)
{
    const char *session =
        MHD_lookup_connection_value(connection, MHD_COOKIE_KIND, dispatcher->site.cookie_name);
    exchange *x = ml_alloc(1, sizeof *x);

    x->job.connection = connection;
    x->job.request =
        (ml_request){ .site = &dispatcher->site, .session = session ? ml_strdup(session) : NULL };
    return x;
}

/* Returns false to drop the connection. */
static bool take_chunk(exchange *x, const char *chunk, size_t size)
{
    x->received += size;
    if (x->route && x->received > x->route->max_body) refuse_as_too_large(x);
    if (x->route) ml_buffer_add(&x->job.body, chunk, size);
    return x->route || x->received - x->job.body.size <= MAX_DISCARDED;
}

/* Returns whether the reply is ready; if not, a lane will resume the connection. */
static bool run_handler(ml_dispatcher *dispatcher, exchange *x)
{
    ml_status status = ML_OK;
    ml_store *reader = NULL;
    ml_error err;

    x->job.handler = x->route->handler;
    if (strcmp(x->route->method, "PUT") == 0)
        x->job.request.upload = &x->job.body;
    else if (x->route->max_body && x->job.body.size == 0)
        ml_buffer_puts(&x->job.body, "{}");
    if (x->route->lane == ML_LANE_DIRECT)
        status = own_reader(dispatcher, &reader, &err);
    else if (ml_lane_submit(dispatcher->lanes[x->route->lane], &x->job))
        return false;
    else
        status = ml_fail(&err, ML_SYSTEM, "a request came while the server was stopping");

    if (status == ML_OK)
        ml_job_run(&x->job, reader);
    else
        refuse_for(x, status, &err);
    return true;
}

enum MHD_Result ml_dispatch(void *context, struct MHD_Connection *connection, const char *path,
                            const char *method, const char *version, const char *chunk,
                            size_t *chunk_size, void **state)
{
    ml_dispatcher *dispatcher = context;
    exchange *x = *state;
    int64_t length;

    (void)version;
    if (!x) {
        *state = x = start_exchange(dispatcher, connection);
        admit(dispatcher, x, method, path);
        /* Replying now closes the connection, so do it only to be spared a large body. */
        if (x->route ||
            !ml_text_whole(header(x, "Content-Length"), MAX_DISCARDED + 1, INT64_MAX, &length))
            return MHD_YES;
    } else if (*chunk_size) {
        size_t size = *chunk_size;
        *chunk_size = 0;
        return take_chunk(x, chunk, size) ? MHD_YES : MHD_NO;
    } else if (!x->dispatched) {
        x->dispatched = true;
        dispatcher->answering++;
        if (x->route && !run_handler(dispatcher, x)) return MHD_YES;
    }
    return ml_reply_send(&x->job.reply, connection) ? MHD_YES : MHD_NO;
}

void ml_dispatch_done(void *context, struct MHD_Connection *connection, void **state,
                      enum MHD_RequestTerminationCode reason)
{
    ml_dispatcher *dispatcher = context;
    exchange *x = *state;

    (void)connection;
    (void)reason;
    if (!x) return;
    dispatcher->answering -= x->dispatched;
    ml_request_free(&x->job.request);
    ml_reply_free(&x->job.reply);
    ml_buffer_free(&x->job.body);
    free(x);
    *state = NULL;
}
