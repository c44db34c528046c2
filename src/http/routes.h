/* The route table. The server enforces role and body size before a handler runs. */
#ifndef ML_SRC_HTTP_ROUTES_H
#define ML_SRC_HTTP_ROUTES_H

#include "src/http/exchange.h"

typedef enum {
    ML_ROLE_NOBODY, /* so that a forgotten role fails closed */
    ML_ROLE_ANYONE,
    ML_ROLE_ARRIVAL, /* anyone, for a study with an open link; no cookie counts */
    ML_ROLE_RATER, /* the first parameter is the token, and the handler's every query is bound to it
                    */
    ML_ROLE_EXPERIMENTER,
} ml_role;

/* Where a handler runs. One that blocks on a connection's thread would stall other connections. */
typedef enum {
    ML_LANE_DIRECT, /* quick, with a store that only reads */
    ML_LANE_VOTES,  /* quick writes; those that wait together share one commit */
    ML_LANE_LOGIN,  /* password hashing */
    ML_LANE_SLOW,   /* work that grows with a study, with a store that only reads */
    ML_LANE_EXPORT, /* the same, for long downloads */
    ML_LANE_CHANGE, /* the same, with one that writes */
    ML_LANE_UPLOAD, /* the same, for files and the studies made of them */
    ML_LANES,
} ml_lane_kind;

typedef struct {
    const char *method, *pattern;
    ml_role role;
    ml_lane_kind lane;
    size_t max_body; /* of JSON, or of a file for PUT; 0 for none */
    ml_handler handler;
} ml_route;

/* Ended by { 0 }. */
extern const ml_route ml_routes[];

/* Finds the route and fills `params` with new strings. Without one, *path_known says whether
 * another method would have matched. */
const ml_route *ml_route_find(const char *method, const char *path, char **params,
                              bool *path_known);

#endif
