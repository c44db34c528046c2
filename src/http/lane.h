/* A thread with a store of its own, which runs handlers that may block. */
#ifndef ML_SRC_HTTP_LANE_H
#define ML_SRC_HTTP_LANE_H

#include "src/http/body.h"
#include "src/http/loop.h"
#include "src/http/routes.h"

typedef struct ml_job {
    const ml_route *route;
    ml_body body; /* parsed only when the job runs, since it may be large */
    ml_request request;
    ml_reply reply;
    struct MHD_Connection *connection;
    ml_suspension suspension;
    bool takes_chunks; /* HTTP/1.0 has none */
    struct ml_job *next;
} ml_job;

/* Runs the handler here and now; a failure becomes the reply. */
void ml_job_run(ml_job *job, ml_store *store);

typedef struct ml_lane ml_lane;

/* With `grouped`, the jobs that are waiting run in one transaction, and none is answered before it
 * is on disk. */
ml_status ml_lane_start(const char *folder, ml_store_mode mode, bool grouped, ml_lane **lane,
                        ml_error *err);

/* Suspends the job's connection until its reply is ready. False once the lane has been drained. */
bool ml_lane_submit(ml_lane *lane, ml_job *job);

/* Finishes the jobs that are waiting, and takes no more. Both accept NULL. */
void ml_lane_drain(ml_lane *lane);
void ml_lane_free(ml_lane *lane);

#endif
