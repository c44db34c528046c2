/* Signing in and out. */
#include "lib/memory.h"
#include "src/http/handlers.h"
#include "src/store/accounts.h"

static void set_cookie(const ml_site *site, const char *token, int seconds, ml_reply *reply)
{
    reply->cookie =
        ml_format("%s=%s; Path=%s/; Max-Age=%d; HttpOnly; SameSite=Lax%s", site->cookie_name, token,
                  site->base_path, seconds, site->secure ? "; Secure" : "");
}

static ml_status start_session(const ml_request *request, const char *user, ml_reply *reply,
                               ml_error *err)
{
    char token[ML_TOKEN_SIZE];

    ML_TRY(ml_store_issue_credential(request->store, ML_CREDENTIAL_SESSION, user, token, err));
    set_cookie(request->site, token, ML_SESSION_SECONDS, reply);
    return ML_OK;
}

/* Wrong passwords count against an address, so that nobody can lock a user out from afar; and
 * first against one name there, so that one's colleagues can still sign in. */
ml_status ml_post_session(const ml_request *request, ml_reply *reply, ml_error *err)
{
    enum { NAMES_AN_ADDRESS = 3 };
    const ml_site *site = request->site;
    const char *name = ml_json_string(request->body, "name");
    const char *password = ml_json_string(request->body, "password");
    bool matches;

    if (!name || !*name || !password)
        return ml_fail(err, ML_USAGE, "Send \"name\" and \"password\".");
    const ml_quota own = { ml_ip_hash(request->client.ip, name), site->login_limit };
    const ml_quota shared = { ml_ip_hash(request->client.ip, ""),
                              NAMES_AN_ADDRESS * site->login_limit };
    const double now = ml_steady_seconds();
    const int wait =
        ML_MAX(ml_rate_wait(site->logins, own, now), ml_rate_wait(site->logins, shared, now));
    if (wait) {
        ml_reply_too_often(reply, "wrong passwords", wait);
        return ML_OK;
    }
    ML_TRY(ml_store_check_password(request->store, name, password, &matches, err));
    if (!matches) {
        ml_rate_spend(site->logins, own, now);
        ml_rate_spend(site->logins, shared, now);
        ml_reply_error(reply, MHD_HTTP_UNAUTHORIZED, "unauthorized",
                       "The name or the password is wrong.");
        return ML_OK;
    }
    cJSON_AddStringToObject(reply->json, "name", name);
    return start_session(request, name, reply, err);
}

ml_status ml_delete_session(const ml_request *request, ml_reply *reply, ml_error *err)
{
    bool was_valid;

    set_cookie(request->site, "", 0, reply);
    if (!request->session) return ML_OK;
    return ml_store_spend_credential(request->store, ML_CREDENTIAL_SESSION, request->session,
                                     &was_valid, err);
}

ml_status ml_get_sign_in_link(const ml_request *request, ml_reply *reply, ml_error *err)
{
    bool valid;

    ML_TRY(ml_store_spend_credential(request->store, ML_CREDENTIAL_LINK, request->params[0], &valid,
                                     err));
    reply->status = MHD_HTTP_SEE_OTHER;
    reply->location = ml_format("%s/%s", request->site->base_path, valid ? "" : "#link-used");
    return valid ? start_session(request, "", reply, err) : ML_OK;
}
