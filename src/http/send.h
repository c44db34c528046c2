/* From a reply to the wire, with the headers that every one has. */
#ifndef ML_SRC_HTTP_SEND_H
#define ML_SRC_HTTP_SEND_H

#include "src/http/exchange.h"

/* Queues the reply; false if that failed. With `last`, the connection closes after it. */
bool ml_send(ml_reply *reply, const ml_site *site, bool last, struct MHD_Connection *connection);

/* Writes an error straight to the socket and ends our side of it. libmicrohttpd cannot answer while
 * a body is arriving. */
bool ml_send_interruption(const ml_reply *reply, struct MHD_Connection *connection);

#endif
