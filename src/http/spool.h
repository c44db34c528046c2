/* A reply that is sent while it is being written. It passes through a temporary file, so that
 * neither memory nor the database waits for a slow download. */
#ifndef ML_SRC_HTTP_SPOOL_H
#define ML_SRC_HTTP_SPOOL_H

#include <microhttpd.h>

#include "src/store/store.h"

typedef struct ml_spool ml_spool;

typedef ml_status (*ml_spool_writer)(ml_store *store, const cJSON *order, ml_spool *spool,
                                     ml_error *err);

/* Takes over `order`, which tells the writer what to write and outlives the request. */
ml_status ml_spool_open(ml_spool_writer writer, cJSON *order, ml_spool **spool, ml_error *err);

/* Each hold, and the opening, needs a release. Both accept NULL. */
ml_spool *ml_spool_hold(ml_spool *spool);
void ml_spool_release(ml_spool *spool);

/* Runs the writer to its end, or until nobody is listening. */
ml_status ml_spool_fill(ml_spool *spool, ml_store *store, ml_error *err);

/* For the writer. */
ml_status ml_spool_write(void *spool, const char *bytes, size_t size, ml_error *err);

/* If the writer fails, the response breaks off without its last chunk. */
struct MHD_Response *ml_spool_response(ml_spool *spool, struct MHD_Connection *connection);

#endif
