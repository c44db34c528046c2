#include "src/http/exchange.h"

#include <fcntl.h>
#include <microhttpd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/memory.h"
#include "src/assets.h"
#include "src/http/range.h"

#define USUAL_POLICY                                                                               \
    "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; form-action 'self'; "        \
    "frame-ancestors 'none'"

/* Each rater has their own addresses, so that no address tells what it shows. */
#define MEDIA_CACHING "private, max-age=86400, immutable"

void ml_reply_error(ml_reply *reply, unsigned status, const char *code, const char *message)
{
    ml_reply_free(reply);
    reply->status = status;
    reply->json = cJSON_CreateObject();
    cJSON *error = cJSON_AddObjectToObject(reply->json, "error");
    cJSON_AddStringToObject(error, "code", code);
    cJSON_AddStringToObject(error, "message", message);
}

void ml_reply_failure(ml_reply *reply, ml_status status, const ml_error *err)
{
    static const struct {
        unsigned status;
        const char *code;
    } failures[] = {
        [ML_INVALID] = { MHD_HTTP_UNPROCESSABLE_CONTENT, "invalid" },
        [ML_USAGE] = { MHD_HTTP_BAD_REQUEST, "bad_request" },
        [ML_NOT_FOUND] = { MHD_HTTP_NOT_FOUND, "not_found" },
        [ML_CONFLICT] = { MHD_HTTP_CONFLICT, "conflict" },
        [ML_REFUSED] = { MHD_HTTP_FORBIDDEN, "refused" },
        [ML_PAUSED] = { MHD_HTTP_FORBIDDEN, "paused" },
        [ML_EARLY] = { MHD_HTTP_TOO_EARLY, "too_early" },
        [ML_SYSTEM] = { MHD_HTTP_SERVICE_UNAVAILABLE, "unavailable" },
    };

    if (status == ML_SYSTEM) fprintf(stderr, "moslab: %s\n", err->message);
    ml_reply_error(reply, failures[status].status, failures[status].code,
                   status == ML_SYSTEM ? "The server could not do this just now. Please try again."
                                       : err->message);
}

ml_status ml_reply_asset(ml_reply *reply, const char *name, ml_error *err)
{
    const ml_asset *asset = ml_asset_named(name);

    if (!asset) return ml_fail(err, ML_NOT_FOUND, "There is no such file.");
    ml_reply_free(reply);
    *reply =
        (ml_reply){ .bytes = asset->bytes, .size = asset->size, .type = ml_strdup(asset->type) };
    return ML_OK;
}

/* Takes over the descriptor. */
static struct MHD_Response *file_response(ml_reply *reply, int fd, const char *wanted)
{
    struct MHD_Response *response = NULL;
    char described[80] = "";
    struct stat info;
    ml_error err;

    if (fd >= 0 && fstat(fd, &info) == 0) {
        const ml_byte_range range = ml_byte_range_of(wanted, info.st_size);
        response = MHD_create_response_from_fd_at_offset64((uint64_t)range.length, fd,
                                                           (uint64_t)range.first);
        if (range.kind != ML_BYTES_WHOLE)
            reply->status = range.kind == ML_BYTES_PART ? MHD_HTTP_PARTIAL_CONTENT
                                                        : MHD_HTTP_RANGE_NOT_SATISFIABLE;
        if (range.kind == ML_BYTES_PART)
            snprintf(described, sizeof described, "bytes %lld-%lld/%lld", (long long)range.first,
                     (long long)(range.first + range.length - 1), (long long)info.st_size);
        if (range.kind == ML_BYTES_OUTSIDE)
            snprintf(described, sizeof described, "bytes */%lld", (long long)info.st_size);
    }
    if (response && *described) MHD_add_response_header(response, "Content-Range", described);
    if (response) return response;
    ml_fail_errno(&err, reply->file ? reply->file : "an export", "read");
    if (fd >= 0) close(fd);
    ml_reply_failure(reply, ML_SYSTEM, &err);
    return NULL;
}

static struct MHD_Response *response_of(ml_reply *reply, struct MHD_Connection *connection)
{
    struct MHD_Response *response = NULL;
    /* We hand out no validator, so none that comes with a range can match. */
    const char *range = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "If-Range")
                            ? NULL
                            : MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Range");

    if (reply->file)
        response = file_response(reply, open(reply->file, O_RDONLY | O_CLOEXEC), range);
    else if (reply->scratch)
        response = file_response(reply, fcntl(fileno(reply->scratch), F_DUPFD_CLOEXEC, 0), NULL);
    if (response) return response;
    if (reply->bytes)
        return MHD_create_response_from_buffer(reply->size, (void *)reply->bytes,
                                               MHD_RESPMEM_PERSISTENT);
    char *text = reply->text ? reply->text : ml_json_text(reply->json, ML_JSON_COMPACT);
    reply->text = NULL;
    response = MHD_create_response_from_buffer_with_free_callback(strlen(text), text, free);
    if (!response) free(text);
    return response;
}

bool ml_reply_send(ml_reply *reply, struct MHD_Connection *connection)
{
    struct MHD_Response *response = response_of(reply, connection);
    if (!response) return false;

    const bool lasting = reply->file && reply->status != MHD_HTTP_RANGE_NOT_SATISFIABLE;
    const char *const headers[][2] = {
        { "Content-Type", reply->type ? reply->type : "application/json" },
        { "Cache-Control", lasting ? MEDIA_CACHING : "no-store" },
        { "Accept-Ranges", reply->file ? "bytes" : NULL },
        { "X-Content-Type-Options", "nosniff" },
        { "Referrer-Policy", "no-referrer" }, /* a rater's address holds their token */
        { "Content-Security-Policy", reply->policy ? reply->policy : USUAL_POLICY },
        { "Content-Disposition", reply->disposition },
        { "Set-Cookie", reply->cookie },
        { "Location", reply->location },
        { "WWW-Authenticate", reply->status == MHD_HTTP_UNAUTHORIZED ? "Bearer" : NULL },
    };
    for (size_t i = 0; i < ML_COUNT(headers); i++)
        if (headers[i][1]) MHD_add_response_header(response, headers[i][0], headers[i][1]);
    bool queued = MHD_queue_response(connection, reply->status ? reply->status : MHD_HTTP_OK,
                                     response) == MHD_YES;
    MHD_destroy_response(response);
    return queued;
}

void ml_reply_free(ml_reply *reply)
{
    cJSON_Delete(reply->json);
    if (reply->scratch) fclose(reply->scratch);
    free(reply->file);
    free(reply->text);
    free(reply->disposition);
    free(reply->policy);
    free(reply->type);
    free(reply->cookie);
    free(reply->location);
    memset(reply, 0, sizeof *reply);
}

void ml_request_free(ml_request *request)
{
    for (int i = 0; i < ML_MAX_PATH_PARAMS; i++)
        free(request->params[i]);
    cJSON_Delete(request->body);
    free(request->session);
    free(request->user);
    *request = (ml_request){ 0 };
}
