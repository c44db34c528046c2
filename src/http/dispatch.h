/* From libmicrohttpd's calls to a handler: gate, body, lane, reply. */
#ifndef ML_SRC_HTTP_DISPATCH_H
#define ML_SRC_HTTP_DISPATCH_H

#include <pthread.h>
#include <stdatomic.h>

#include "src/http/connections.h"
#include "src/http/lane.h"
#include "src/http/routes.h"

typedef struct {
    ml_site site;
    const char *folder;
    ml_connections *connections;
    ml_lane *lanes[ML_LANES];
    atomic_int waiting[ML_LANES];
    int most_waiting;     /* on any lane but the votes', so that connections are left for those */
    pthread_key_t reader; /* each connection thread's own store */
} ml_dispatcher;

/* Both take the dispatcher as their context. */
enum MHD_Result ml_dispatch(void *context, struct MHD_Connection *connection, const char *path,
                            const char *method, const char *version, const char *chunk,
                            size_t *chunk_size, void **state);
void ml_dispatch_done(void *context, struct MHD_Connection *connection, void **state,
                      enum MHD_RequestTerminationCode reason);

#endif
