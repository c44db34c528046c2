#include "src/http/server.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "lib/memory.h"
#include "src/http/address.h"
#include "src/http/dispatch.h"
#include "src/http/loop.h"
#include "src/http/tls.h"
#include "src/service/studies.h"

enum { CONNECTION_THREADS = 2, GRACE_SECONDS = 8, SWEEP_MS = 200 };

/* Connections beyond the limit that may be open while those they displace are closing. */
enum { SPARE_CONNECTIONS = 16 };

struct ml_server {
    ml_dispatcher dispatcher;
    ml_loop *loops[CONNECTION_THREADS];
    int socket;
    char *url;
    ml_tls tls;
};

static atomic_bool stop_requested;
static ml_connections *watched; /* a process has one server, as it has one set of signals */

/* A handler, not sigwait: threads that OpenMP started earlier do not block signals. */
static void on_stop_signal(int signal_number)
{
    (void)signal_number;
    stop_requested = true;
}

static void catch_signals(void)
{
    /* A second signal ends the process at once, which loses no acknowledged vote either. */
    const struct sigaction stop = { .sa_handler = on_stop_signal,
                                    .sa_flags = SA_RESTART | SA_RESETHAND };

    sigaction(SIGINT, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file size limit is then a failed write, like a full disk */
}

/* A connection that is downloading a picture holds two descriptors. */
static int connection_limit(int asked)
{
    const rlim_t kept_back = 96 + 2 * SPARE_CONNECTIONS;
    const rlim_t wanted = 2 * (rlim_t)(asked ? asked : ML_MAX_CONNECTIONS) + kept_back;
    struct rlimit files = { 1024, 1024 };

    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        const struct rlimit raised = { ML_MIN(files.rlim_max, wanted), files.rlim_max };
        if (setrlimit(RLIMIT_NOFILE, &raised) == 0) files = raised;
    }
    const int limit = (int)(ML_CLAMP(files.rlim_cur, 2 * kept_back, wanted) - kept_back) / 2;
    if (limit < asked)
        fprintf(stderr, "warning: the limit on open files (ulimit -n) allows only %d connections\n",
                limit);
    return limit;
}

static void close_reader(void *store)
{
    ml_store_close(store);
}

static ml_status start_lanes(ml_server *server, ml_error *err)
{
    ml_dispatcher *dispatcher = &server->dispatcher;
    ml_store *store;

    ML_TRY(ml_store_open(dispatcher->folder, ML_STORE_CREATE, &store, err));
    ml_status status = ml_store_set_fact(store, ML_FACT_PUBLIC_URL, dispatcher->site.url, err);
    ml_store_close(store);
    for (int lane = ML_LANE_DIRECT + 1; lane < ML_LANES && status == ML_OK; lane++) {
        const bool reads = lane == ML_LANE_SLOW || lane == ML_LANE_EXPORT;
        status = ml_lane_start(dispatcher->folder, reads ? ML_STORE_READ : ML_STORE_WRITE,
                               lane == ML_LANE_VOTES, &dispatcher->lanes[lane], err);
    }
    return status;
}

/* Each daemon takes connections from the one listening socket, and closes its own copy of it. */
static struct MHD_Daemon *new_daemon(ml_server *server, int connections, int idle_seconds)
{
    ml_dispatcher *dispatcher = &server->dispatcher;
    const int socket = fcntl(server->socket, F_DUPFD_CLOEXEC, 0);
    const bool tls = server->tls.key.data;
    const struct MHD_OptionItem with_tls[] = {
        { tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, server->tls.certificates.data },
        { MHD_OPTION_HTTPS_MEM_KEY, 0, server->tls.key.data },
        { MHD_OPTION_HTTPS_PRIORITIES, 0, ML_TLS_PRIORITIES },
        { MHD_OPTION_END, 0, NULL },
    };

    if (socket < 0) return NULL;
    /* clang-format off */
    return MHD_start_daemon(
        MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME | (tls ? MHD_USE_TLS : 0), 0,
        ml_connections_accept, watched, ml_dispatch, dispatcher,
        MHD_OPTION_LISTEN_SOCKET, socket,
        MHD_OPTION_SIGPIPE_HANDLED_BY_APP, 1,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)connections,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)idle_seconds,
        MHD_OPTION_NOTIFY_CONNECTION, ml_connections_notify, watched,
        MHD_OPTION_URI_LOG_CALLBACK, ml_connections_begin_request, watched,
        MHD_OPTION_NOTIFY_COMPLETED, ml_dispatch_done, dispatcher,
        MHD_OPTION_ARRAY, with_tls,
        MHD_OPTION_END);
    /* clang-format on */
}

static ml_status start_loops(const ml_server_options *options, ml_server *server, ml_error *err)
{
    const int limit = connection_limit(options->max_connections);
    const int idle_seconds = options->idle_seconds ? options->idle_seconds : ML_IDLE_SECONDS;
    const int share = (limit + SPARE_CONNECTIONS) / CONNECTION_THREADS;

    watched = server->dispatcher.connections = ml_connections_new(limit, idle_seconds);
    server->dispatcher.most_waiting = limit / ML_LANES;
    for (int i = 0; i < CONNECTION_THREADS; i++) {
        struct MHD_Daemon *daemon = new_daemon(server, share, idle_seconds);
        if (!daemon) return ml_fail(err, ML_SYSTEM, "libmicrohttpd could not start");
        ML_TRY(ml_loop_start(daemon, &server->loops[i], err));
    }
    return ML_OK;
}

static ml_status start(const ml_server_options *options, ml_server *server, ml_error *err)
{
    const bool tls = options->certificate || options->key;

    if (tls) ML_TRY(ml_tls_read(options->certificate, options->key, &server->tls, err));
    ML_TRY(ml_site_init(&options->site, &server->dispatcher.site, err));
    ML_TRY(ml_listen(options->listen, tls, &server->socket, &server->url, err));
    ml_site_locate(&server->dispatcher.site, server->url);
    catch_signals();
    ML_TRY(start_lanes(server, err));
    return start_loops(options, server, err);
}

ml_status ml_server_start(const ml_server_options *options, ml_server **server, ml_error *err)
{
    *server = ml_alloc(1, sizeof **server);
    (*server)->socket = -1;
    (*server)->dispatcher.folder = options->folder;
    pthread_key_create(&(*server)->dispatcher.reader, close_reader);
    ml_status status = start(options, *server, err);
    if (status != ML_OK) {
        ml_server_stop(*server);
        *server = NULL;
    }
    return status;
}

const char *ml_server_url(const ml_server *server)
{
    return server->url;
}

static void pause_ms(int milliseconds)
{
    poll(NULL, 0, milliseconds);
}

void ml_server_wait(void)
{
    while (!stop_requested) {
        ml_connections_sweep(watched);
        pause_ms(SWEEP_MS);
    }
}

/* Not by MHD_quiesce_daemon, which would race with the loops. */
static void finish_requests(ml_server *server)
{
    enum { MOST_MS_TO_ACCEPT = 100, QUIET_LOOKS = 3 };
    ml_connections *connections = server->dispatcher.connections;
    struct pollfd arrivals = { .fd = server->socket, .events = POLLIN };
    const double deadline = ml_steady_seconds() + GRACE_SECONDS;

    for (int waited = 0; waited < MOST_MS_TO_ACCEPT && poll(&arrivals, 1, 0) > 0; waited++)
        pause_ms(1);
    ml_connections_wind_down(connections);
    /* A request that has been read but not yet parsed goes unseen for a moment. */
    for (int quiet = 0; quiet < QUIET_LOOKS && ml_steady_seconds() < deadline; pause_ms(2)) {
        ml_connections_sweep(connections);
        quiet = ml_connections_are_busy(connections) ? 0 : quiet + 1;
    }
    ml_connections_close(connections);
}

void ml_server_stop(ml_server *server)
{
    if (!server) return;
    ml_dispatcher *dispatcher = &server->dispatcher;
    const bool serving = server->loops[0];

    if (serving) finish_requests(server);
    /* libmicrohttpd aborts if it is stopped while a connection is suspended. */
    for (int lane = 0; lane < ML_LANES; lane++)
        ml_lane_drain(dispatcher->lanes[lane]);
    if (serving && ml_connections_are_busy(dispatcher->connections))
        finish_requests(server); /* work that outlasted the grace has its replies to send */
    for (int i = 0; i < CONNECTION_THREADS; i++)
        ml_loop_free(server->loops[i]);
    if (server->socket >= 0) close(server->socket);
    for (int lane = 0; lane < ML_LANES; lane++)
        ml_lane_free(dispatcher->lanes[lane]);
    pthread_key_delete(dispatcher->reader);
    free(server->url);
    ml_tls_free(&server->tls);
    ml_site_free(&dispatcher->site);
    ml_connections_free(dispatcher->connections);
    free(server);
}
