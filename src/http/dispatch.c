#include "src/http/dispatch.h"

#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/http/gate.h"
#include "src/http/send.h"

/* A refused request with a body up to this size is read to its end, and keeps its connection. */
enum { MOST_DISCARDED = 65536 };

typedef struct {
    ml_job job;
    const ml_route *route; /* NULL once the request has been refused */
    atomic_int *queue;     /* the count that it is waiting in, if any */
    bool dispatched, interrupted;
} exchange;

static void refuse_as_too_large(exchange *x)
{
    const size_t limit = x->route->max_body;
    const int shift = limit >> 20 ? 20 : 10;
    char *message = ml_format("The request is too large: this address takes at most %zu %s.",
                              limit >> shift, shift == 20 ? "MiB" : "KiB");

    ml_reply_error(&x->job.reply, MHD_HTTP_CONTENT_TOO_LARGE, "too_large", message);
    free(message);
    x->route = NULL;
}

static ml_status own_reader(ml_dispatcher *dispatcher, ml_store **store, ml_error *err)
{
    if ((*store = pthread_getspecific(dispatcher->reader))) return ML_OK;
    if (ml_store_open(dispatcher->folder, ML_STORE_READ, store, err) != ML_OK) return ML_SYSTEM;
    pthread_setspecific(dispatcher->reader, *store);
    return ML_OK;
}

static bool announces_more_than(struct MHD_Connection *connection, size_t size)
{
    int64_t length;
    return ml_text_whole(ml_header(connection, "Content-Length"), (int64_t)size + 1, INT64_MAX,
                         &length);
}

/* Sends the refusal now. What still arrives is dropped for a moment, since closing on it would
 * reset the connection before the client has read why. */
static enum MHD_Result interrupt(exchange *x)
{
    x->interrupted = true;
    ml_body_free(&x->job.body);
    ml_connection_enter(x->job.connection, ML_CONNECTION_REFUSED);
    return ml_send_interruption(&x->job.reply, x->job.connection) ? MHD_YES : MHD_NO;
}

static enum MHD_Result send_reply(ml_dispatcher *dispatcher, exchange *x)
{
    const bool last = ml_connections_are_winding_down(dispatcher->connections);

    ml_connection_enter(x->job.connection, ML_CONNECTION_SENDING);
    return ml_send(&x->job.reply, &dispatcher->site, last, x->job.connection) ? MHD_YES : MHD_NO;
}

static enum MHD_Result take_headers(ml_dispatcher *dispatcher, exchange *x, const char *method,
                                    const char *path)
{
    struct MHD_Connection *connection = x->job.connection;
    ml_error err;

    x->job.request.site = &dispatcher->site;
    if (own_reader(dispatcher, &x->job.request.store, &err) == ML_OK)
        x->route = ml_gate_admit(connection, method, path, &x->job.request, &x->job.reply);
    else
        ml_reply_failure(&x->job.reply, ML_SYSTEM, &err);
    if (x->route && announces_more_than(connection, x->route->max_body)) refuse_as_too_large(x);
    if (x->route) return MHD_YES;
    /* This client is holding its body back until it hears from us. */
    if (*ml_header(connection, "Expect")) return send_reply(dispatcher, x);
    return announces_more_than(connection, MOST_DISCARDED) ? interrupt(x) : MHD_YES;
}

static enum MHD_Result take_chunk(exchange *x, const char *chunk, size_t size)
{
    ml_error err;

    if (x->interrupted) return MHD_YES;
    ml_connection_received(x->job.connection, size);
    if (!x->route) return (x->job.body.size += size) > MOST_DISCARDED ? interrupt(x) : MHD_YES;
    if (x->job.body.size + size > x->route->max_body)
        refuse_as_too_large(x);
    else if (ml_body_add(&x->job.body, chunk, size, &err) != ML_OK)
        ml_reply_failure(&x->job.reply, ML_SYSTEM, &err);
    else
        return MHD_YES;
    return interrupt(x);
}

/* Returns whether a lane has taken the job, and will resume the connection. */
static bool submit(ml_dispatcher *dispatcher, exchange *x)
{
    const ml_lane_kind lane = x->route->lane;

    x->queue = &dispatcher->waiting[lane];
    ml_connection_enter(x->job.connection, ML_CONNECTION_WORKING);
    if ((++*x->queue <= dispatcher->most_waiting || lane == ML_LANE_VOTES) &&
        ml_lane_submit(dispatcher->lanes[lane], &x->job))
        return true;
    ml_reply_error(&x->job.reply, MHD_HTTP_SERVICE_UNAVAILABLE, "unavailable",
                   "The server is busy. Please try again.");
    x->job.reply.retry_after = 1;
    return false;
}

static void leave_queue(exchange *x)
{
    if (x->queue) --*x->queue;
    x->queue = NULL;
}

static enum MHD_Result take_end(ml_dispatcher *dispatcher, exchange *x)
{
    if (x->interrupted) return MHD_NO;
    if (x->route && !x->dispatched) {
        x->dispatched = true;
        x->job.route = x->route;
        if (x->route->lane == ML_LANE_DIRECT)
            ml_job_run(&x->job, x->job.request.store);
        else if (submit(dispatcher, x))
            return MHD_YES;
    }
    leave_queue(x);
    return send_reply(dispatcher, x);
}

enum MHD_Result ml_dispatch(void *dispatcher, struct MHD_Connection *connection, const char *path,
                            const char *method, const char *version, const char *chunk,
                            size_t *chunk_size, void **state)
{
    exchange *x = *state;
    const size_t size = *chunk_size;

    if (!x) {
        *state = x = ml_alloc(1, sizeof *x);
        x->job.connection = connection;
        x->job.takes_chunks = strcmp(version, MHD_HTTP_VERSION_1_0) != 0;
        return take_headers(dispatcher, x, method, path);
    }
    *chunk_size = 0;
    return size ? take_chunk(x, chunk, size) : take_end(dispatcher, x);
}

void ml_dispatch_done(void *dispatcher, struct MHD_Connection *connection, void **state,
                      enum MHD_RequestTerminationCode reason)
{
    exchange *x = *state;

    (void)dispatcher;
    (void)reason;
    ml_connection_enter(connection, ML_CONNECTION_IDLE);
    if (!x) return;
    leave_queue(x);
    ml_request_free(&x->job.request);
    ml_reply_free(&x->job.reply);
    ml_body_free(&x->job.body);
    free(x);
    *state = NULL;
}
