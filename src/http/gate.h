/* Who may call a route, judged from the headers alone. */
#ifndef ML_SRC_HTTP_GATE_H
#define ML_SRC_HTTP_GATE_H

#include "src/http/routes.h"

/* Gives the route, or else NULL and a refusal in `reply`. Fills in who is asking, and the path's
 * parameters; the request has its site and a store that reads. */
const ml_route *ml_gate_admit(struct MHD_Connection *connection, const char *method,
                              const char *path, ml_request *request, ml_reply *reply);

/* The header's value, or "". */
const char *ml_header(struct MHD_Connection *connection, const char *name);

#endif
