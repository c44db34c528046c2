/* Where the service listens, and where people reach it. */
#ifndef ML_SRC_HTTP_ADDRESS_H
#define ML_SRC_HTTP_ADDRESS_H

#include <stdbool.h>

#include "lib/error.h"

/* Opens a listening socket at HOST:PORT, [IPV6]:PORT or PORT; port 0 picks a free one. *url, a new
 * string, is http[s]://HOST:PORT. ML_CONFLICT means that the port is taken. */
ml_status ml_listen(const char *address, bool tls, int *socket, char **url, ml_error *err);

/* Checks an http or https URL, and gives it as a new string with no slash at the end. */
ml_status ml_public_url(const char *given, char **url, ml_error *err);

#endif
