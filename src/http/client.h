/* Who is at the other end, as far as addresses tell. */
#ifndef ML_SRC_HTTP_CLIENT_H
#define ML_SRC_HTTP_CLIENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/socket.h>

#include "lib/error.h"

/* IPv6, or IPv4 mapped into it. */
typedef struct {
    unsigned char bytes[16];
} ml_ip;

typedef struct {
    ml_ip first;
    int bits;
} ml_network;

/* Those whose X-Forwarded-For is believed, besides loopback. Starts as { 0 }. */
typedef struct {
    ml_network networks[32];
    int count;
} ml_proxies;

typedef struct {
    ml_ip ip;
    bool is_proxy; /* one that names nobody, and so stands for all who are behind it */
} ml_client;

ml_ip ml_ip_of_socket(const struct sockaddr *address);

/* Reads a list such as "10.0.0.5,192.168.0.0/16". */
ml_status ml_proxies_read(const char *list, ml_proxies *proxies, ml_error *err);

/* `forwarded` is the X-Forwarded-For header, or NULL. */
ml_client ml_client_of(const ml_proxies *proxies, ml_ip peer, const char *forwarded);

/* A hash of the address and of `detail`, under a key that outsiders cannot know. An IPv6 /64 counts
 * as one address, since one subscriber has all of it. */
uint64_t ml_ip_hash(ml_ip ip, const char *detail);

#endif
