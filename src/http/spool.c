#include "src/http/spool.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/memory.h"
#include "src/http/loop.h"

enum { BLOCK = 1 << 16 };

typedef enum { WRITING, WHOLE, BROKEN } progress;

struct ml_spool {
    atomic_int holders;
    int file;
    ml_spool_writer writer;
    cJSON *order;
    ml_buffer unwritten;
    pthread_mutex_t mutex; /* guards what follows */
    uint64_t size;
    progress progress;
    struct MHD_Connection *connection;
    ml_suspension suspension; /* zero while the connection runs */
};

ml_status ml_spool_open(ml_spool_writer writer, cJSON *order, ml_spool **opened, ml_error *err)
{
    ml_spool *spool = *opened = ml_alloc(1, sizeof *spool);

    spool->holders = 1;
    spool->writer = writer;
    spool->order = order;
    pthread_mutex_init(&spool->mutex, NULL);
    return ml_file_scratch(&spool->file, err);
}

ml_spool *ml_spool_hold(ml_spool *spool)
{
    if (spool) spool->holders++;
    return spool;
}

void ml_spool_release(ml_spool *spool)
{
    if (!spool || --spool->holders > 0) return;
    if (spool->file >= 0) close(spool->file);
    cJSON_Delete(spool->order);
    ml_buffer_free(&spool->unwritten);
    pthread_mutex_destroy(&spool->mutex);
    free(spool);
}

static void announce(ml_spool *spool, size_t more, progress now)
{
    pthread_mutex_lock(&spool->mutex);
    spool->size += more;
    spool->progress = now;
    if (spool->suspension.loop) ml_loop_resume(spool->suspension);
    spool->suspension = (ml_suspension){ 0 };
    pthread_mutex_unlock(&spool->mutex);
}

static ml_status flush(ml_spool *spool, progress then, ml_error *err)
{
    if (!ml_write_all(spool->file, spool->unwritten.data, spool->unwritten.size))
        return ml_fail_errno(err, "a download's temporary file", "write");
    announce(spool, spool->unwritten.size, then);
    spool->unwritten.size = 0;
    return ML_OK;
}

ml_status ml_spool_write(void *context, const char *bytes, size_t size, ml_error *err)
{
    ml_spool *spool = context;

    if (spool->holders == 1) return ml_fail(err, ML_REFUSED, "the client has gone");
    ml_buffer_add(&spool->unwritten, bytes, size);
    return spool->unwritten.size < BLOCK ? ML_OK : flush(spool, WRITING, err);
}

ml_status ml_spool_fill(ml_spool *spool, ml_store *store, ml_error *err)
{
    ml_status status = spool->writer(store, spool->order, spool, err);

    if (status == ML_OK) status = flush(spool, WHOLE, err);
    if (status != ML_OK) announce(spool, 0, BROKEN);
    return status;
}

static ssize_t read_block(void *context, uint64_t position, char *block, size_t room)
{
    ml_spool *spool = context;

    pthread_mutex_lock(&spool->mutex);
    const progress now = spool->progress;
    const size_t ready = ML_MIN(spool->size - position, room);
    if (!ready && now == WRITING && !spool->suspension.loop)
        spool->suspension = ml_loop_suspend(spool->connection);
    pthread_mutex_unlock(&spool->mutex);

    if (now == BROKEN) return MHD_CONTENT_READER_END_WITH_ERROR;
    if (!ready) return now == WHOLE ? MHD_CONTENT_READER_END_OF_STREAM : 0;
    const ssize_t got = pread(spool->file, block, ready, (off_t)position);
    return got > 0 ? got : MHD_CONTENT_READER_END_WITH_ERROR;
}

static void release(void *spool)
{
    ml_spool_release(spool);
}

struct MHD_Response *ml_spool_response(ml_spool *spool, struct MHD_Connection *connection)
{
    pthread_mutex_lock(&spool->mutex);
    const uint64_t size = spool->progress == WHOLE ? spool->size : MHD_SIZE_UNKNOWN;
    spool->connection = connection;
    pthread_mutex_unlock(&spool->mutex);

    struct MHD_Response *response =
        MHD_create_response_from_callback(size, BLOCK, read_block, spool, release);
    if (response) ml_spool_hold(spool);
    return response;
}
