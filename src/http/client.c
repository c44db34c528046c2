#include "src/http/client.h"

#include <arpa/inet.h>
#include <pthread.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#include "lib/buffer.h"
#include "lib/memory.h"
#include "lib/text.h"

enum { IPV4_AT = 12, SUBSCRIBER_BYTES = 8 };

static const ml_network all_ipv4 = { { { [10] = 0xff, [11] = 0xff } }, 96 };
static const ml_network loopbacks[] = { { { { [10] = 0xff, [11] = 0xff, [12] = 127 } }, 104 },
                                        { { { [15] = 1 } }, 128 } };

static bool contains(const ml_network *network, ml_ip ip)
{
    const int whole = network->bits / 8, rest = network->bits % 8;

    return memcmp(network->first.bytes, ip.bytes, (size_t)whole) == 0 &&
           (!rest || (network->first.bytes[whole] ^ ip.bytes[whole]) >> (8 - rest) == 0);
}

ml_ip ml_ip_of_socket(const struct sockaddr *address)
{
    ml_ip ip = all_ipv4.first;

    if (address->sa_family == AF_INET6)
        memcpy(ip.bytes, &((const struct sockaddr_in6 *)address)->sin6_addr, sizeof ip.bytes);
    else if (address->sa_family == AF_INET)
        memcpy(ip.bytes + IPV4_AT, &((const struct sockaddr_in *)address)->sin_addr, 4);
    return ip;
}

static bool read_ip(const char *text, ml_ip *ip)
{
    *ip = all_ipv4.first;
    return inet_pton(AF_INET, text, ip->bytes + IPV4_AT) == 1 ||
           inet_pton(AF_INET6, text, ip->bytes) == 1;
}

static bool read_network(char *text, ml_network *network)
{
    const char *address = strsep(&text, "/");
    const int most = strchr(address, ':') ? 128 : 32;
    int64_t bits = most;

    if (text && !ml_text_whole(text, 0, most, &bits)) return false;
    network->bits = 128 - most + (int)bits;
    return read_ip(address, &network->first);
}

ml_status ml_proxies_read(const char *list, ml_proxies *proxies, ml_error *err)
{
    char *copy = ml_strdup(list), *rest = copy;
    bool valid = true;

    while (rest && valid)
        valid =
            proxies->count < (int)ML_COUNT(proxies->networks) &&
            read_network(ml_text_trim(strsep(&rest, ",")), &proxies->networks[proxies->count++]);
    free(copy);
    if (valid) return ML_OK;
    return ml_fail(err, ML_USAGE,
                   "--trusted-proxy %s: list up to %zu addresses or networks, such as "
                   "10.0.0.5,192.168.0.0/16",
                   list, ML_COUNT(proxies->networks));
}

static ml_client client_at(const ml_proxies *proxies, ml_ip ip)
{
    bool trusted = contains(&loopbacks[0], ip) || contains(&loopbacks[1], ip);

    for (int i = 0; i < proxies->count; i++)
        trusted |= contains(&proxies->networks[i], ip);
    return (ml_client){ ip, trusted };
}

/* Some proxies add the port: 192.0.2.1:80 or [2001:db8::1]:80. */
static bool read_hop(char *text, ml_ip *ip)
{
    if (read_ip(text, ip)) return true;
    const bool bracketed = *text == '[';
    text[strcspn(text, bracketed ? "]" : ":")] = '\0';
    return read_ip(text + bracketed, ip);
}

/* Each proxy appends whom it heard from, so all before the last stranger may be made up. */
ml_client ml_client_of(const ml_proxies *proxies, ml_ip peer, const char *forwarded)
{
    ml_client client = client_at(proxies, peer);
    char *hops = ml_format(",%s", forwarded ? forwarded : "");
    ml_ip ip;

    for (char *comma; client.is_proxy && (comma = strrchr(hops, ',')); *comma = '\0') {
        if (!read_hop(ml_text_trim(comma + 1), &ip)) break;
        client = client_at(proxies, ip);
    }
    free(hops);
    return client;
}

static unsigned char hash_key[crypto_shorthash_KEYBYTES];

static void draw_hash_key(void)
{
    crypto_shorthash_keygen(hash_key);
}

uint64_t ml_ip_hash(ml_ip ip, const char *detail)
{
    static pthread_once_t drawn = PTHREAD_ONCE_INIT;
    ml_buffer text = { 0 };
    uint64_t hash;

    pthread_once(&drawn, draw_hash_key);
    if (!contains(&all_ipv4, ip))
        memset(ip.bytes + SUBSCRIBER_BYTES, 0, sizeof ip.bytes - SUBSCRIBER_BYTES);
    ml_buffer_add(&text, ip.bytes, sizeof ip.bytes);
    ml_buffer_puts(&text, detail);
    crypto_shorthash((unsigned char *)&hash, (unsigned char *)text.data, text.size, hash_key);
    ml_buffer_free(&text);
    return hash;
}
