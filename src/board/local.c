/* Does jobs on this machine, one on each thread. A job has no threads of its own, so that times
 * can be compared whatever the number of jobs. */
#include <pthread.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "src/board/runner.h"

enum { STACK_BYTES = 8 << 20 };

typedef struct {
    ml_batch *batch;
    pthread_mutex_t lock;
    size_t next;
    ml_status status;
    ml_error *err;
} queue;

static void *work(void *context)
{
    queue *q = context;

    ml_threads_set(1);
    pthread_mutex_lock(&q->lock);
    while (q->status == ML_OK && q->next < q->batch->count) {
        const cJSON *job = q->batch->jobs[q->next++];
        ml_error err;
        pthread_mutex_unlock(&q->lock);
        const ml_status status = ml_job_do(q->batch->shop, job, &err);
        pthread_mutex_lock(&q->lock);
        if (status != ML_OK && q->status == ML_OK)
            q->status = ml_fail(q->err, status, "%s", err.message);
        ml_batch_advance(q->batch, job);
    }
    pthread_mutex_unlock(&q->lock);
    return NULL;
}

ml_status ml_run_locally(ml_batch *batch, ml_error *err)
{
    const int usual = ml_threads_count();
    const size_t wanted = ML_MIN(
        batch->count, (size_t)ML_MIN(batch->parallel ? batch->parallel : usual, ML_MOST_GUARDED));
    queue q = { .batch = batch, .lock = PTHREAD_MUTEX_INITIALIZER, .err = err };
    pthread_t *others = ml_alloc(wanted, sizeof *others);
    pthread_attr_t attributes;
    size_t started = 0;

    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    while (started + 1 < wanted && pthread_create(&others[started], &attributes, work, &q) == 0)
        started++;
    work(&q);
    for (size_t i = 0; i < started; i++)
        pthread_join(others[i], NULL);
    pthread_attr_destroy(&attributes);
    free(others);
    ml_threads_set(usual);
    return q.status;
}
