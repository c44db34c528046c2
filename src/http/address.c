#include "src/http/address.h"

#include <ctype.h>
#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "lib/buffer.h"
#include "lib/memory.h"
#include "lib/text.h"

static ml_status bind_socket(const struct addrinfo *place, const char *address, int *fd, char *port,
                             socklen_t port_size, ml_error *err)
{
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    const int yes = 1;

    *fd = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    /* SO_REUSEADDR lets a restarted server have its port back at once, but not share it. */
    if (*fd >= 0 && setsockopt(*fd, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
        bind(*fd, place->ai_addr, place->ai_addrlen) == 0 && listen(*fd, SOMAXCONN) == 0 &&
        getsockname(*fd, (struct sockaddr *)&bound, &size) == 0 &&
        getnameinfo((struct sockaddr *)&bound, size, NULL, 0, port, port_size, NI_NUMERICSERV) == 0)
        return ML_OK;
    ml_status status =
        errno == EADDRINUSE
            ? ml_fail(err, ML_CONFLICT, "%s is in use; choose another port with --listen", address)
            : ml_fail_errno(err, address, "listen");
    if (*fd >= 0) close(*fd);
    *fd = -1;
    return status;
}

ml_status ml_listen(const char *address, bool tls, int *socket, char **url, ml_error *err)
{
    const char *colon = strrchr(address, ':'), *port = colon ? colon + 1 : address;
    const struct addrinfo wanted = { .ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV };
    struct addrinfo *places = NULL;
    char bound_port[16];
    int64_t number;

    if (!ml_text_whole(port, 0, 65535, &number))
        return ml_fail(err, ML_USAGE, "--listen %s: write it as HOST:PORT, such as 127.0.0.1:8080",
                       address);
    char *host = colon && colon != address ? ml_format("%.*s", (int)(colon - address), address)
                                           : ml_strdup("127.0.0.1");
    char *bare =
        *host == '[' ? ml_format("%.*s", (int)strcspn(host + 1, "]"), host + 1) : ml_strdup(host);
    int failure = getaddrinfo(bare, port, &wanted, &places);
    ml_status status =
        failure ? ml_fail(err, ML_INVALID, "--listen %s: %s", address, gai_strerror(failure))
                : bind_socket(places, address, socket, bound_port, sizeof bound_port, err);
    if (status == ML_OK) *url = ml_format("%s://%s:%s", tls ? "https" : "http", host, bound_port);
    if (places) freeaddrinfo(places);
    free(bare);
    free(host);
    return status;
}

ml_status ml_public_url(const char *given, char **url, ml_error *err)
{
    const char *host = ml_text_after(given, "https://");

    if (!host) host = ml_text_after(given, "http://");
    const char *end = host ? host : given;
    /* Parts of it go into headers, so it may hold no more than a plain address needs. */
    while (isalnum((unsigned char)*end) || (*end && strchr("-._~:/[]%", *end)))
        end++;
    if (!host || *end || end == host || *host == '/')
        return ml_fail(err, ML_USAGE,
                       "--public-url %s: give an address such as https://example.org/study", given);
    while (end[-1] == '/')
        end--;
    *url = ml_format("%.*s", (int)(end - given), given);
    return ML_OK;
}
