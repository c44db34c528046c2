#include "src/http/loop.h"

#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "lib/memory.h"

struct ml_loop {
    struct MHD_Daemon *daemon;
    int events, bell;
    atomic_bool stopping;
    pthread_t thread;
    bool running;
};

static _Thread_local ml_loop *own_loop;

static int longest_wait_ms(struct MHD_Daemon *daemon)
{
    MHD_UNSIGNED_LONG_LONG timeout;

    return MHD_get_timeout(daemon, &timeout) == MHD_YES ? (int)ML_MIN(timeout, INT_MAX) : -1;
}

static unsigned connections_of(struct MHD_Daemon *daemon)
{
    return MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_CURRENT_CONNECTIONS)->num_connections;
}

static void *serve(void *context)
{
    ml_loop *loop = own_loop = context;
    struct pollfd sources[] = { { loop->bell, POLLIN, 0 }, { loop->events, POLLIN, 0 } };

    while (!loop->stopping) {
        const unsigned before = connections_of(loop->daemon);
        MHD_run(loop->daemon);
        /* A daemon that was full listens again only at the start of a run. */
        if (connections_of(loop->daemon) < before) continue;
        poll(sources, ML_COUNT(sources), longest_wait_ms(loop->daemon));
        if (sources[0].revents) eventfd_read(loop->bell, &(eventfd_t){ 0 });
    }
    return NULL;
}

ml_status ml_loop_start(struct MHD_Daemon *daemon, ml_loop **started, ml_error *err)
{
    ml_loop *loop = *started = ml_alloc(1, sizeof *loop);

    loop->daemon = daemon;
    loop->events = MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
    loop->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    loop->running = loop->bell >= 0 && pthread_create(&loop->thread, NULL, serve, loop) == 0;
    return loop->running ? ML_OK : ml_fail(err, ML_SYSTEM, "cannot start a thread");
}

void ml_loop_free(ml_loop *loop)
{
    if (!loop) return;
    if (loop->running) {
        loop->stopping = true;
        eventfd_write(loop->bell, 1);
        pthread_join(loop->thread, NULL);
    }
    MHD_stop_daemon(loop->daemon);
    if (loop->bell >= 0) close(loop->bell);
    free(loop);
}

ml_suspension ml_loop_suspend(struct MHD_Connection *connection)
{
    MHD_suspend_connection(connection);
    return (ml_suspension){ own_loop, connection };
}

void ml_loop_resume(ml_suspension suspension)
{
    MHD_resume_connection(suspension.connection);
    eventfd_write(suspension.loop->bell, 1);
}
