#include "src/http/lane.h"

#include <microhttpd.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"

struct ml_lane {
    ml_store *store;
    bool grouped, running;
    pthread_t thread;
    pthread_mutex_t mutex; /* guards what follows */
    pthread_cond_t changed;
    ml_job *first, **end;
    bool draining;
};

static ml_status read_body(ml_job *job, ml_error *err)
{
    const ml_buffer *bytes = &job->body.bytes;

    if (!job->route->max_body) return ML_OK;
    ML_TRY(ml_body_load(&job->body, err));
    if (strcmp(job->route->method, "PUT") == 0)
        job->request.upload = bytes;
    else if (!bytes->size)
        job->request.body = cJSON_CreateObject();
    else if (ml_json_parse(bytes->data, bytes->size, &job->request.body, err) != ML_OK)
        return ML_USAGE;
    return ML_OK;
}

void ml_job_run(ml_job *job, ml_store *store)
{
    ml_error err;
    ml_status status = read_body(job, &err);

    job->request.store = store;
    job->reply.json = cJSON_CreateObject();
    if (status == ML_OK) status = job->route->handler(&job->request, &job->reply, &err);
    if (status != ML_OK) ml_reply_failure(&job->reply, status, &err);
}

/* Without chunks only a length can show that a reply is whole, so it is then written first. */
static void answer(ml_job *job, ml_store *store)
{
    ml_spool *spool = ml_spool_hold(job->reply.spool);
    const bool streams = spool && job->takes_chunks;
    ml_error err;

    if (spool && !streams && ml_spool_fill(spool, store, &err) != ML_OK)
        ml_reply_failure(&job->reply, ML_SYSTEM, &err);
    MHD_resume_connection(job->connection);
    if (streams && ml_spool_fill(spool, store, &err) == ML_SYSTEM)
        fprintf(stderr, "moslab: %s\n", err.message);
    ml_spool_release(spool);
}

static void run_as_group(ml_store *store, ml_job *jobs)
{
    ml_error err;
    ml_status status = ml_store_begin(store, &err);

    if (status == ML_OK) {
        for (ml_job *job = jobs; job; job = job->next)
            ml_job_run(job, store);
        status = ml_store_end(store, ML_OK, &err);
    }
    /* Any of the replies may rest on a write that is now undone. */
    for (ml_job *job = jobs; job && status != ML_OK; job = job->next)
        ml_reply_failure(&job->reply, ML_SYSTEM, &err);
}

/* NULL when the lane has drained. */
static ml_job *wait_for_jobs(ml_lane *lane)
{
    pthread_mutex_lock(&lane->mutex);
    while (!lane->first && !lane->draining)
        pthread_cond_wait(&lane->changed, &lane->mutex);
    ml_job *jobs = lane->first;
    lane->first = NULL;
    lane->end = &lane->first;
    pthread_mutex_unlock(&lane->mutex);
    return jobs;
}

static void *work(void *context)
{
    ml_lane *lane = context;

    for (ml_job *jobs; (jobs = wait_for_jobs(lane));) {
        if (lane->grouped) run_as_group(lane->store, jobs);
        while (jobs) {
            ml_job *job = jobs;
            jobs = job->next; /* once resumed, the job may be freed at any moment */
            if (!lane->grouped) ml_job_run(job, lane->store);
            answer(job, lane->store);
        }
    }
    return NULL;
}

ml_status ml_lane_start(const char *folder, ml_store_mode mode, bool grouped, ml_lane **started,
                        ml_error *err)
{
    ml_lane *lane = *started = ml_alloc(1, sizeof *lane);

    lane->grouped = grouped;
    lane->end = &lane->first;
    pthread_mutex_init(&lane->mutex, NULL);
    pthread_cond_init(&lane->changed, NULL);
    ML_TRY(ml_store_open(folder, mode, &lane->store, err));
    lane->running = pthread_create(&lane->thread, NULL, work, lane) == 0;
    return lane->running ? ML_OK : ml_fail(err, ML_SYSTEM, "cannot start a thread");
}

bool ml_lane_submit(ml_lane *lane, ml_job *job)
{
    pthread_mutex_lock(&lane->mutex);
    bool accepted = !lane->draining;
    if (accepted) {
        MHD_suspend_connection(job->connection);
        *lane->end = job;
        lane->end = &job->next;
        pthread_cond_signal(&lane->changed);
    }
    pthread_mutex_unlock(&lane->mutex);
    return accepted;
}

void ml_lane_drain(ml_lane *lane)
{
    if (!lane || !lane->running) return;
    pthread_mutex_lock(&lane->mutex);
    lane->draining = true;
    pthread_cond_signal(&lane->changed);
    pthread_mutex_unlock(&lane->mutex);
    pthread_join(lane->thread, NULL);
    lane->running = false;
}

void ml_lane_free(ml_lane *lane)
{
    if (!lane) return;
    ml_lane_drain(lane);
    ml_store_close(lane->store);
    pthread_mutex_destroy(&lane->mutex);
    pthread_cond_destroy(&lane->changed);
    free(lane);
}
