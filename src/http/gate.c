#include "src/http/gate.h"

#include <string.h>
#include <strings.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/http/connections.h"
#include "src/store/accounts.h"

const char *ml_header(struct MHD_Connection *connection, const char *name)
{
    const char *value = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
    return value ? value : "";
}

static const char *after_any_case(const char *text, const char *prefix)
{
    return strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

static const char *bearer_token(struct MHD_Connection *connection)
{
    return after_any_case(ml_header(connection, "Authorization"), "Bearer ");
}

/* A proxy may add a line of its own after one that the client made up. */
static enum MHD_Result list_hops(void *hops, enum MHD_ValueKind kind, const char *name,
                                 const char *value)
{
    (void)kind;
    if (value && strcasecmp(name, "X-Forwarded-For") == 0) ml_buffer_list(hops, value);
    return MHD_YES;
}

static void describe_caller(struct MHD_Connection *connection, ml_request *request)
{
    const ml_site *site = request->site;
    const char *session =
        MHD_lookup_connection_value(connection, MHD_COOKIE_KIND, site->cookie_name);
    ml_buffer hops = { 0 };

    MHD_get_connection_values(connection, MHD_HEADER_KIND, list_hops, &hops);
    request->client = ml_client_of(&site->proxies, ml_connection_peer(connection), hops.data);
    request->session = session ? ml_strdup(session) : NULL;
    ml_buffer_free(&hops);
}

static ml_status identify(struct MHD_Connection *connection, ml_request *request, ml_error *err)
{
    const char *bearer = bearer_token(connection);

    if (!bearer && !request->session) return ML_OK;
    return ml_store_check_credential(request->store,
                                     bearer ? ML_CREDENTIAL_API : ML_CREDENTIAL_SESSION,
                                     bearer ? bearer : request->session, &request->user, err);
}

static bool require_experimenter(struct MHD_Connection *connection, const char *path,
                                 ml_request *request, ml_reply *reply)
{
    ml_error err;
    const ml_status status = identify(connection, request, &err);

    if (status == ML_OK && request->user) return true;
    if (status != ML_OK)
        ml_reply_failure(reply, status, &err);
    else if (strcmp(path, "/") == 0 && ml_reply_asset(reply, "console/sign-in.html", &err) == ML_OK)
        reply->status = MHD_HTTP_UNAUTHORIZED;
    else
        ml_reply_error(reply, MHD_HTTP_UNAUTHORIZED, "unauthorized",
                       "Sign in, or send a bearer token.");
    return false;
}

/* Whether it changes something on the strength of a cookie, or sets one. A browser adds neither a
 * rater's token nor a bearer token by itself. */
static bool can_be_forged(struct MHD_Connection *connection, const ml_route *route)
{
    return strcmp(route->method, "GET") != 0 && route->role != ML_ROLE_RATER &&
           route->role != ML_ROLE_ARRIVAL && !bearer_token(connection);
}

/* Browsers tell by Sec-Fetch-Site, or on plain HTTP by Origin. Scripts send neither. */
static bool comes_from_elsewhere(struct MHD_Connection *connection, const ml_site *site)
{
    const char *relation = ml_header(connection, "Sec-Fetch-Site");
    const char *origin = ml_header(connection, "Origin"), *host = strstr(origin, "://");

    if (*relation) return strcmp(relation, "same-origin") != 0;
    return *origin && after_any_case(site->url, origin) != site->base_path &&
           (!host || strcasecmp(host + strlen("://"), ml_header(connection, "Host")) != 0);
}

/* So that strangers cannot tell which routes there are. */
static bool is_experimenters_ground(const char *path)
{
    return ml_text_after(path, "/api/v1/") && !ml_text_after(path, "/api/v1/raters/");
}

const ml_route *ml_gate_admit(struct MHD_Connection *connection, const char *method,
                              const char *path, ml_request *request, ml_reply *reply)
{
    bool path_known;
    const ml_route *route = ml_route_find(method, path, request->params, &path_known);
    const bool guarded =
        route ? route->role == ML_ROLE_EXPERIMENTER : is_experimenters_ground(path);

    describe_caller(connection, request);
    if (guarded && !require_experimenter(connection, path, request, reply)) return NULL;
    if (!route && path_known)
        ml_reply_error(reply, MHD_HTTP_METHOD_NOT_ALLOWED, "wrong_method",
                       "This address takes another method.");
    else if (!route || route->role == ML_ROLE_NOBODY)
        ml_reply_error(reply, MHD_HTTP_NOT_FOUND, "not_found", "There is nothing at this address.");
    else if (can_be_forged(connection, route) && comes_from_elsewhere(connection, request->site))
        ml_reply_error(reply, MHD_HTTP_FORBIDDEN, "cross_origin",
                       "This request came from another site's page. Behind a proxy, give the "
                       "server its address with --public-url.");
    /* For browsers too old to tell: another site's page can post a form, but not JSON. */
    else if (can_be_forged(connection, route) && strcmp(method, "POST") == 0 &&
             !after_any_case(ml_header(connection, "Content-Type"), "application/json"))
        ml_reply_error(reply, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE, "not_json",
                       "Send Content-Type: application/json.");
    else
        return route;
    return NULL;
}
