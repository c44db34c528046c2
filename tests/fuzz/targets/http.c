/* A line of a request or of the command line: a Range header, a public URL, or a route's path.
 * No socket is opened. */
#include "lib/text.h"
#include "src/http/address.h"
#include "src/http/range.h"
#include "src/http/routes.h"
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
    char *url;

    if (ml_public_url(given, &url, err) != ML_OK) return false;
    const char *path = ml_url_path(url);
    REQUIRE(!strpbrk(url, " \r\n\"'<>;") && (!*path || *path == '/'));
    REQUIRE(url[strlen(url) - 1] != '/');
    free(url);
    return true;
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
    return try_url(input->data, err) || try_range(input->data) || try_route(input->data);
}
