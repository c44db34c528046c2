/* The HTTP service of one workspace. */
#ifndef ML_SRC_HTTP_SERVER_H
#define ML_SRC_HTTP_SERVER_H

#include "src/http/site.h"

enum { ML_MAX_CONNECTIONS = 8192, ML_IDLE_SECONDS = 60 };

typedef struct {
    const char *folder, *listen;
    const char *certificate, *key;     /* paths; both NULL for plain HTTP */
    int max_connections, idle_seconds; /* 0 for the usual */
    ml_site_options site;
} ml_server_options;

typedef struct ml_server ml_server;

/* Starts to serve. SIGINT and SIGTERM are caught from here on, for ml_server_wait. */
ml_status ml_server_start(const ml_server_options *options, ml_server **server, ml_error *err);

const char *ml_server_url(const ml_server *server);

/* Closes overdue connections until one of those signals comes. */
void ml_server_wait(void);

/* Finishes the requests that have begun, then stops. Accepts NULL. */
void ml_server_stop(ml_server *server);

#endif
