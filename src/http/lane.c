#include "src/http/lane.h"

#include <microhttpd.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/http/connections.h"
#include "src/http/handlers.h"

#define LEAST_SECONDS_FOR_ARRIVALS 0.003

typedef struct {
    ml_job *first, *last;
} queue;

struct ml_lane {
    ml_store *store;
    bool grouped, running;
    pthread_t thread;
    pthread_mutex_t mutex; /* guards what follows */
    pthread_cond_t changed;
    queue jobs, votes; /* the second only if grouped */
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
    else if (ml_json_parse_input(bytes->data, bytes->size, &job->request.body, err) != ML_OK)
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

/* The spool must come to an end even if no transaction can begin. */
static ml_status fill(ml_spool *spool, ml_store *store, ml_error *err)
{
    const bool begun = ml_store_begin_reading(store, err) == ML_OK;
    const ml_status status = ml_spool_fill(spool, store, err);

    return begun ? ml_store_end(store, status, err) : status;
}

/* Without chunks only a length can show that a reply is whole, so it is then written first. */
static void answer(ml_job *job, ml_store *store)
{
    ml_spool *spool = ml_spool_hold(job->reply.spool);
    const bool streams = spool && job->takes_chunks;
    ml_error err;

    if (spool && !streams && fill(spool, store, &err) != ML_OK)
        ml_reply_failure(&job->reply, ML_SYSTEM, &err);
    ml_loop_resume(job->suspension);
    if (streams && fill(spool, store, &err) == ML_SYSTEM)
        fprintf(stderr, "moslab: %s\n", err.message);
    ml_spool_release(spool);
}

static void push(queue *q, ml_job *job)
{
    job->next = NULL;
    *(q->first ? &q->last->next : &q->first) = job;
    q->last = job;
}

/* NULL if it is empty. */
static ml_job *pop(queue *q)
{
    ml_job *job = q->first;

    if (job) q->first = job->next;
    return job;
}

static ml_job *take_job(ml_lane *lane)
{
    pthread_mutex_lock(&lane->mutex);
    ml_job *job = pop(&lane->jobs);
    pthread_mutex_unlock(&lane->mutex);
    return job;
}

static queue take_votes(ml_lane *lane)
{
    pthread_mutex_lock(&lane->mutex);
    const queue votes = lane->votes;
    lane->votes = (queue){ 0 };
    pthread_mutex_unlock(&lane->mutex);
    return votes;
}

/* All votes that wait, then other jobs for about as long again. Planning a run takes many times as
 * long as a vote, so a crowd that arrives at once would hold up those who are voting. */
static queue run_as_group(ml_lane *lane)
{
    ml_error err;
    ml_status status = ml_store_begin(lane->store, &err);
    const double start = ml_steady_seconds();
    queue group = take_votes(lane);

    for (ml_job *job = group.first; job && status == ML_OK; job = job->next)
        ml_job_run(job, lane->store);
    const double now = ml_steady_seconds(),
                 end = now + ML_MAX(now - start, LEAST_SECONDS_FOR_ARRIVALS);
    for (ml_job *job; (job = take_job(lane));) {
        push(&group, job);
        if (status == ML_OK) ml_job_run(job, lane->store);
        if (ml_steady_seconds() > end) break;
    }
    if (status == ML_OK) status = ml_store_end(lane->store, ML_OK, &err);
    /* Any of the replies may rest on a write that is now undone. */
    for (ml_job *job = group.first; job && status != ML_OK; job = job->next)
        ml_reply_failure(&job->reply, ML_SYSTEM, &err);
    return group;
}

static queue run_alone(ml_lane *lane)
{
    queue one = { 0 };

    push(&one, take_job(lane));
    ml_job_run(one.first, lane->store);
    return one;
}

/* False when the lane has drained. */
static bool wait_for_jobs(ml_lane *lane)
{
    pthread_mutex_lock(&lane->mutex);
    while (!lane->jobs.first && !lane->votes.first && !lane->draining)
        pthread_cond_wait(&lane->changed, &lane->mutex);
    const bool any = lane->jobs.first || lane->votes.first;
    pthread_mutex_unlock(&lane->mutex);
    return any;
}

static void *work(void *context)
{
    ml_lane *lane = context;

    while (wait_for_jobs(lane)) {
        queue done = lane->grouped ? run_as_group(lane) : run_alone(lane);
        /* Once answered, a job may be freed at any moment. */
        for (ml_job *job; (job = pop(&done));)
            answer(job, lane->store);
    }
    return NULL;
}

ml_status ml_lane_start(const char *folder, ml_store_mode mode, bool grouped, ml_lane **started,
                        ml_error *err)
{
    ml_lane *lane = *started = ml_alloc(1, sizeof *lane);

    lane->grouped = grouped;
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
        job->suspension = ml_loop_suspend(job->connection);
        push(lane->grouped && job->route->handler == ml_post_answer ? &lane->votes : &lane->jobs,
             job);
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
