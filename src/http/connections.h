/* The open connections, and which of them must go. libmicrohttpd alone would keep any that sends a
 * byte now and then, and take no new one when full. A limit for each address would hit a classroom,
 * so there is none; but when room is short, those who hold many and do nothing lose theirs. */
#ifndef ML_SRC_HTTP_CONNECTIONS_H
#define ML_SRC_HTTP_CONNECTIONS_H

#include <microhttpd.h>

#include "src/http/client.h"

typedef struct ml_connections ml_connections;

typedef enum {
    ML_CONNECTION_IDLE,
    ML_CONNECTION_RECEIVING,
    ML_CONNECTION_WORKING, /* the delay is ours, so it is never closed */
    ML_CONNECTION_SENDING,
    ML_CONNECTION_REFUSED, /* has had its reply, and a moment to notice */
} ml_connection_phase;

ml_connections *ml_connections_new(int limit, int idle_seconds);
void ml_connections_free(ml_connections *all);

/* libmicrohttpd's callbacks for a new client, an opened or closed connection, and a request's first
 * line. Each takes the connections as its context. */
enum MHD_Result ml_connections_accept(void *all, const struct sockaddr *address, socklen_t size);
void ml_connections_notify(void *all, struct MHD_Connection *connection, void **own,
                           enum MHD_ConnectionNotificationCode event);
void *ml_connections_begin_request(void *all, const char *url, struct MHD_Connection *connection);

void ml_connection_enter(struct MHD_Connection *connection, ml_connection_phase phase);

/* Bytes of a body earn it time. */
void ml_connection_received(struct MHD_Connection *connection, size_t size);

ml_ip ml_connection_peer(struct MHD_Connection *connection);

/* Closes those that are overdue. Call it a few times a second. */
void ml_connections_sweep(ml_connections *all);

/* From now on no new connection is taken, and none should be kept for a further request. */
void ml_connections_wind_down(ml_connections *all);
bool ml_connections_are_winding_down(const ml_connections *all);

/* Whether any is amid a request. */
bool ml_connections_are_busy(ml_connections *all);

/* Closes all but those whose request is being worked on. */
void ml_connections_close(ml_connections *all);

#endif
