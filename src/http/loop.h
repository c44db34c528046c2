/* A thread that serves the connections of one libmicrohttpd daemon. The library's own threads will
 * not do: when exactly 128 events come at once, they wait for another before serving any. */
#ifndef ML_SRC_HTTP_LOOP_H
#define ML_SRC_HTTP_LOOP_H

#include <microhttpd.h>

#include "lib/error.h"

typedef struct ml_loop ml_loop;

/* The daemon has MHD_USE_EPOLL and no thread. The loop owns it, and must be freed even on failure.
 */
ml_status ml_loop_start(struct MHD_Daemon *daemon, ml_loop **started, ml_error *err);

/* Stops the daemon, which closes its sockets. No connection may be suspended. */
void ml_loop_free(ml_loop *loop);

typedef struct {
    ml_loop *loop;
    struct MHD_Connection *connection;
} ml_suspension;

/* Only in a callback of that connection. Any thread may resume it, once, while the loop lasts. */
ml_suspension ml_loop_suspend(struct MHD_Connection *connection);
void ml_loop_resume(ml_suspension suspension);

#endif
