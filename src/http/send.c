#include "src/http/send.h"

#include <fcntl.h>
#include <gnutls/gnutls.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/http/range.h"

#define PAGE_POLICY                                                                                \
    "default-src 'self'; img-src 'self' blob: data:; object-src 'none'; base-uri 'none'; "         \
    "form-action 'self'; frame-ancestors 'none'"

/* For all that is no page, should a browser be made to show it as one. */
#define DATA_POLICY "default-src 'none'; media-src 'self'; frame-ancestors 'none'; sandbox"

/* Each rater has their own addresses, so that no address tells what it shows. */
#define MEDIA_CACHING "private, max-age=86400, immutable"

static struct MHD_Response *file_response(ml_reply *reply, const char *wanted)
{
    const int fd = open(reply->file, O_RDONLY | O_CLOEXEC);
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
    ml_fail_errno(&err, reply->file, "read");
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

    if (reply->spool) return ml_spool_response(reply->spool, connection);
    if (reply->file) response = file_response(reply, range);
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

static const char *policy_of(const ml_reply *reply)
{
    if (reply->policy) return reply->policy;
    return reply->type && ml_text_after(reply->type, "text/html") ? PAGE_POLICY : DATA_POLICY;
}

bool ml_send(ml_reply *reply, const ml_site *site, bool last, struct MHD_Connection *connection)
{
    struct MHD_Response *response = response_of(reply, connection);
    char wait[16];

    if (!response) return false;
    snprintf(wait, sizeof wait, "%d", reply->retry_after);
    const bool lasting = reply->file && reply->status != MHD_HTTP_RANGE_NOT_SATISFIABLE;
    const char *const headers[][2] = {
        { "Content-Type", reply->type ? reply->type : "application/json" },
        { "Cache-Control", lasting ? MEDIA_CACHING : "no-store" },
        { "Accept-Ranges", reply->file ? "bytes" : NULL },
        { "X-Content-Type-Options", "nosniff" },
        { "Referrer-Policy", "no-referrer" }, /* a rater's address holds their token */
        { "Content-Security-Policy", policy_of(reply) },
        /* It binds every port and path of the host. */
        { "Strict-Transport-Security",
          site->secure && site->owns_host ? "max-age=31536000" : NULL },
        { "Content-Disposition", reply->disposition },
        { "Set-Cookie", reply->cookie },
        { "Location", reply->location },
        { "Retry-After", reply->retry_after ? wait : NULL },
        { "WWW-Authenticate", reply->status == MHD_HTTP_UNAUTHORIZED ? "Bearer" : NULL },
        { "Connection", last ? "close" : NULL },
    };
    for (size_t i = 0; i < ML_COUNT(headers); i++)
        if (headers[i][1]) MHD_add_response_header(response, headers[i][0], headers[i][1]);
    bool queued = MHD_queue_response(connection, reply->status ? reply->status : MHD_HTTP_OK,
                                     response) == MHD_YES;
    MHD_destroy_response(response);
    return queued;
}

bool ml_send_interruption(const ml_reply *reply, struct MHD_Connection *connection)
{
    const int socket =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    const union MHD_ConnectionInfo *tls =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_GNUTLS_SESSION);
    char *body = reply->json ? ml_json_text(reply->json, ML_JSON_COMPACT) : ml_strdup("{}");
    char *text =
        ml_format("HTTP/1.1 %u %s\r\nConnection: close\r\n"
                  "Content-Type: application/json\r\nContent-Length: %zu\r\n\r\n%s",
                  reply->status, MHD_get_reason_phrase_for(reply->status), strlen(body), body);
    const size_t size = strlen(text);
    const ssize_t sent =
        tls ? gnutls_record_send(tls->tls_session, text, size) : send(socket, text, size, 0);

    free(text);
    free(body);
    return sent == (ssize_t)size && shutdown(socket, SHUT_WR) == 0;
}
