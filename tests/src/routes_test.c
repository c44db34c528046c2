#include "tests/support/unit.h"

#include "src/http/handlers.h"
#include "src/http/routes.h"

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

UNIT_TEST(only_listed_routes_are_open_to_strangers)
{
    for (const ml_route *route = ml_routes; route->pattern; route++) {
        const char *path = route->pattern;
        bool for_raters =
            starts_with(path, "/r/:token") || starts_with(path, "/api/v1/raters/:token/");
        bool public = starts_with(path, "/healthz") || starts_with(path, "/assets/") ||
                      starts_with(path, "/b/:link") || route->handler == ml_post_session ||
                      route->handler == ml_get_sign_in_link;
        bool for_arrivals = strcmp(path, "/s/:study") == 0 ||
                            starts_with(path, "/:batch/:worker") ||
                            strcmp(path, "/api/v1/studies/:study/raters") == 0;
        assert_int_equal(route->role, for_raters     ? ML_ROLE_RATER
                                      : for_arrivals ? ML_ROLE_ARRIVAL
                                      : public       ? ML_ROLE_ANYONE
                                                     : ML_ROLE_EXPERIMENTER);
        assert_int_equal(route->max_body > 0,
                         route->method[0] == 'P' || route->handler == ml_delete_study);
    }
}

UNIT_TEST(a_parameter_is_one_whole_segment)
{
    char *params[ML_MAX_PATH_PARAMS] = { 0 };
    bool known;

    assert_null(ml_route_find("GET", "/assets/../../moslab.db", params, &known));
    assert_null(ml_route_find("GET", "/r/", params, &known));
    assert_false(known);
    assert_null(ml_route_find("PUT", "/healthz", params, &known));
    assert_true(known);
    assert_non_null(ml_route_find("GET", "/api/v1/raters/abc/media/12", params, &known));
    assert_string_equal(params[0], "abc");
    assert_string_equal(params[1], "12");
    free(params[0]);
    free(params[1]);
}

RUN_UNIT_TESTS(cmocka_unit_test(only_listed_routes_are_open_to_strangers),
               cmocka_unit_test(a_parameter_is_one_whole_segment))
