#include "src/http/routes.h"

#include <string.h>

#include "src/http/handlers.h"
#include "src/service/inspect.h"

enum { SMALL_BODY = 65536, UPLOAD = 64 << 20, MEDIUM = ML_MAX_MEDIUM_FILE };

/* clang-format off */
const ml_route ml_routes[] = {
    { "GET",    "/healthz",                                                ML_ROLE_ANYONE,       ML_LANE_DIRECT, 0,          ml_get_health },
    { "GET",    "/assets/:folder/:name",                                   ML_ROLE_ANYONE,       ML_LANE_DIRECT, 0,          ml_get_asset },
    { "GET",    "/s/:study",                                               ML_ROLE_ARRIVAL,      ML_LANE_DIRECT, 0,          ml_get_open_page },
    { "POST",   "/api/v1/studies/:study/raters",                           ML_ROLE_ARRIVAL,      ML_LANE_VOTES,  SMALL_BODY, ml_post_rater },
    { "GET",    "/r/:token",                                               ML_ROLE_RATER,        ML_LANE_DIRECT, 0,          ml_get_rater_page },
    { "GET",    "/api/v1/raters/:token/step",                              ML_ROLE_RATER,        ML_LANE_VOTES,  0,          ml_get_step },
    { "POST",   "/api/v1/raters/:token/answers",                           ML_ROLE_RATER,        ML_LANE_VOTES,  SMALL_BODY, ml_post_answer },
    { "GET",    "/api/v1/raters/:token/media/:step",                       ML_ROLE_RATER,        ML_LANE_DIRECT, 0,          ml_get_medium },
    { "GET",    "/api/v1/raters/:token/media/:step/:place",                ML_ROLE_RATER,        ML_LANE_DIRECT, 0,          ml_get_medium },
    { "GET",    "/sign-in/:token",                                         ML_ROLE_ANYONE,       ML_LANE_LOGIN,  0,          ml_get_sign_in_link },
    { "POST",   "/api/v1/session",                                         ML_ROLE_ANYONE,       ML_LANE_LOGIN,  SMALL_BODY, ml_post_session },
    { "DELETE", "/api/v1/session",                                         ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, 0,          ml_delete_session },
    { "GET",    "/",                                                       ML_ROLE_EXPERIMENTER, ML_LANE_DIRECT, 0,          ml_get_console },
    { "PUT",    "/api/v1/files",                                           ML_ROLE_EXPERIMENTER, ML_LANE_UPLOAD, MEDIUM,     ml_put_file },
    { "POST",   "/api/v1/proposals",                                       ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   UPLOAD,     ml_post_proposal },
    { "GET",    "/api/v1/studies",                                         ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_studies },
    { "POST",   "/api/v1/studies",                                         ML_ROLE_EXPERIMENTER, ML_LANE_UPLOAD, UPLOAD,     ml_post_study },
    { "GET",    "/api/v1/studies/:name",                                   ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_study },
    { "DELETE", "/api/v1/studies/:name",                                   ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, SMALL_BODY, ml_delete_study },
    { "GET",    "/api/v1/studies/:name/source",                            ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_source },
    { "GET",    "/api/v1/studies/:name/results",                           ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_results },
    { "GET",    "/api/v1/studies/:name/export/:table",                     ML_ROLE_EXPERIMENTER, ML_LANE_EXPORT, 0,          ml_get_export },
    { "POST",   "/api/v1/studies/:name/state",                             ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, SMALL_BODY, ml_post_state },
    { "POST",   "/api/v1/studies/:name/invitations",                       ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, SMALL_BODY, ml_post_invitations },
    { "POST",   "/api/v1/studies/:name/overrules",                         ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, SMALL_BODY, ml_post_overrule },
    { "POST",   "/api/v1/studies/:name/withdrawals",                       ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, SMALL_BODY, ml_post_withdrawal },
    { "GET",    "/api/v1/studies/:name/raters/:rater",                     ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_rater },
    { "DELETE", "/api/v1/studies/:name/raters/:rater",                     ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, 0,          ml_delete_rater },
    { "GET",    "/preview/:name",                                          ML_ROLE_EXPERIMENTER, ML_LANE_DIRECT, 0,          ml_get_preview_page },
    { "GET",    "/api/v1/studies/:name/preview/:seed/step",                ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_preview_step },
    { "POST",   "/api/v1/studies/:name/preview/:seed/answers",             ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   SMALL_BODY, ml_post_preview_answer },
    { "GET",    "/api/v1/studies/:name/preview/:seed/media/:step",         ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_preview_medium },
    { "GET",    "/api/v1/studies/:name/preview/:seed/media/:step/:place",  ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_preview_medium },
    { "GET",    "/api/v1/analyses",                                        ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_analyses },
    { "POST",   "/api/v1/analyses",                                        ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, UPLOAD,     ml_post_analysis },
    { "GET",    "/api/v1/analyses/:id",                                    ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_analysis },
    { "GET",    "/api/v1/analyses/:id/report",                             ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_report },
    { "GET",    "/api/v1/leaderboards",                                    ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_boards },
    { "GET",    "/api/v1/leaderboards/:board",                             ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_board },
    { "DELETE", "/api/v1/leaderboards/:board",                             ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, 0,          ml_delete_board },
    { "GET",    "/api/v1/leaderboards/:board/report",                      ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_board_report },
    { "GET",    "/api/v1/leaderboards/:board/file",                        ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_board_file },
    { "GET",    "/api/v1/leaderboards/:board/pictures/:key/:file",         ML_ROLE_EXPERIMENTER, ML_LANE_SLOW,   0,          ml_get_board_picture },
    { "POST",   "/api/v1/leaderboards/:board/publication",                 ML_ROLE_EXPERIMENTER, ML_LANE_CHANGE, SMALL_BODY, ml_post_publication },
    { "POST",   "/api/v1/leaderboards/:board/study",                       ML_ROLE_EXPERIMENTER, ML_LANE_UPLOAD, SMALL_BODY, ml_post_board_study },
    { "GET",    "/b/:link",                                                ML_ROLE_ANYONE,       ML_LANE_SLOW,   0,          ml_get_published_page },
    { "GET",    "/b/:link/data",                                           ML_ROLE_ANYONE,       ML_LANE_SLOW,   0,          ml_get_published_data },
    { "GET",    "/b/:link/pictures/:key/:file",                            ML_ROLE_ANYONE,       ML_LANE_SLOW,   0,          ml_get_published_picture },
    /* QualityCrowd2's links; last, as they would match some of the above. */
    { "GET",    "/:batch/:worker",                                         ML_ROLE_ARRIVAL,      ML_LANE_DIRECT, 0,          ml_get_batch_page },
    { "GET",    "/:batch/:worker/",                                        ML_ROLE_ARRIVAL,      ML_LANE_DIRECT, 0,          ml_get_batch_folder },
    { 0 },
};
/* clang-format on */

/* Fills `params` too, unless it is NULL. */
static bool matches(const char *pattern, const char *path, char **params)
{
    while (*pattern) {
        if (*pattern != ':') {
            if (*pattern++ != *path++) return false;
            continue;
        }
        size_t length = strcspn(path, "/");
        if (length == 0) return false;
        if (params) *params++ = ml_format("%.*s", (int)length, path);
        path += length;
        pattern += strcspn(pattern, "/");
    }
    return !*path;
}

const ml_route *ml_route_find(const char *method, const char *path, char **params, bool *path_known)
{
    *path_known = false;
    for (const ml_route *route = ml_routes; route->pattern; route++) {
        if (!matches(route->pattern, path, NULL)) continue;
        if (*path_known && route->pattern[1] == ':') break;
        *path_known = true;
        /* HEAD is GET without the body, but a link checker must not use up a sign-in link. */
        bool head = strcmp(method, "HEAD") == 0 && route->lane != ML_LANE_LOGIN;
        if (strcmp(route->method, head ? "GET" : method) != 0) continue;
        matches(route->pattern, path, params);
        return route;
    }
    return NULL;
}
