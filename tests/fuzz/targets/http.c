/* A line of a request or of the command line: a Range header, a public URL, a route's path or a
 * list of addresses. No socket is opened. */
#include "src/http/range.h"
#include "src/http/routes.h"
#include "src/http/site.h"
#include "tests/fuzz/fuzz.h"

static bool try_range(const char *header)
{
    static const int64_t sizes[] = { 0, 1, 1000, INT64_MAX };
    bool partial = false;

    for (size_t i = 0; i < ML_COUNT(sizes); i++) {
        const ml_byte_range range = ml_byte_range_of(header, sizes[i]);
        REQUIRE(range.first >= 0 && range.length >= 0 && range.length <= sizes[i] - range.first);
        REQUIRE(range.kind != ML_BYTES_PART || range.length > 0);
        partial |= range.kind == ML_BYTES_PART;
    }
    return partial;
}

static bool try_url(const char *given, ml_error *err)
{
    ml_site site = { 0 };
    const bool taken = ml_site_init(&(ml_site_options){ .public_url = given }, &site, err) == ML_OK;

    if (taken) {
        ml_site_locate(&site, "http://127.0.0.1:8080");
        REQUIRE(!strpbrk(site.url, " \r\n\"'<>;") && site.url[strlen(site.url) - 1] != '/');
        REQUIRE((!*site.base_path || *site.base_path == '/') && !strpbrk(site.cookie_name, ";="));
    }
    ml_site_free(&site);
    return taken;
}

/* As --trusted-proxies, and as X-Forwarded-For, which counts only if a proxy sends it. */
static bool try_addresses(const char *list, ml_error *err)
{
    const ml_ip loopback = { { [15] = 1 } }, stranger = { { 0x20, 0x01, 0x0D, 0xB8 } };
    const ml_client direct = ml_client_of(&(ml_proxies){ 0 }, stranger, list);
    ml_proxies proxies = { 0 };
    const bool taken = ml_proxies_read(list, &proxies, err) == ML_OK;

    REQUIRE(memcmp(&direct.ip, &stranger, sizeof stranger) == 0);
    if (!taken) proxies = (ml_proxies){ 0 };
    (void)ml_client_of(&proxies, loopback, list);
    return taken;
}

static bool try_route(const char *path)
{
    static const char *const methods[] = { "GET", "HEAD", "POST", "PUT", "DELETE" };
    bool known = false;

    for (size_t i = 0; i < ML_COUNT(methods); i++) {
        char **params = ml_alloc(ML_MAX_PATH_PARAMS, sizeof *params);
        const ml_route *route = ml_route_find(methods[i], path, params, &known);
        REQUIRE(route ? known && route->role != ML_ROLE_NOBODY : !*params);
        for (size_t p = 0; p < ML_MAX_PATH_PARAMS && params[p]; p++) {
            REQUIRE(*params[p] && !strchr(params[p], '/'));
            free(params[p]);
        }
        free(params);
    }
    return known;
}

bool fuzz_http(const ml_buffer *input, cJSON *notes, ml_error *err)
{
    (void)notes;
    return try_url(input->data, err) || try_range(input->data) || try_route(input->data) ||
           try_addresses(input->data, err);
}
