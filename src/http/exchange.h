/* One request and its reply, as a handler sees them. */
#ifndef ML_SRC_HTTP_EXCHANGE_H
#define ML_SRC_HTTP_EXCHANGE_H

#include "src/http/site.h"
#include "src/http/spool.h"

enum { ML_MAX_PATH_PARAMS = 4 };

typedef struct {
    const ml_site *site;
    ml_store *store;
    ml_client client;
    char *params[ML_MAX_PATH_PARAMS]; /* what stood for each :name of the route */
    cJSON *body;                      /* NULL for a route that takes none */
    const ml_buffer *upload;          /* the body of a PUT, which is not JSON */
    char *session;                    /* the login cookie, valid or not; may be NULL */
    char *user;                       /* the experimenter's or their token's name; else NULL */
} ml_request;

/* The body is the first of these that is set: `spool`, `file`, `text`, `bytes`, `json`. */
typedef struct {
    unsigned status; /* 0 means 200 */
    ml_spool *spool; /* for ML_LANE_EXPORT, which fills it after the handler */
    char *file;      /* never changes, and may be asked for in parts */
    char *text;
    cJSON *json;       /* an empty object when a handler starts */
    const void *bytes; /* static */
    size_t size;
    char *type, *cookie, *location, *disposition, *policy; /* each may be NULL */
    int retry_after;                                       /* seconds; 0 for no such advice */
} ml_reply;

typedef ml_status (*ml_handler)(const ml_request *request, ml_reply *reply, ml_error *err);

/* Replaces the reply by {"error": {"code", "message"}}. */
void ml_reply_error(ml_reply *reply, unsigned status, const char *code, const char *message);

/* The same from a status. A fault of the system is logged, and its details stay there. */
void ml_reply_failure(ml_reply *reply, ml_status status, const ml_error *err);

/* The refusal of a rate limit on `what`. */
void ml_reply_too_often(ml_reply *reply, const char *what, int seconds);

/* Replies with a file of web/, such as "rater/index.html". */
ml_status ml_reply_asset(ml_reply *reply, const char *name, ml_error *err);

void ml_reply_free(ml_reply *reply);
void ml_request_free(ml_request *request);

#endif
