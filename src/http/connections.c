#include "src/http/connections.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/ioctl.h>

#include "lib/memory.h"
#include "src/http/rate.h"

enum { ADDRESS_SLOTS = 16384, SLOWEST_BYTES_A_SECOND = 500, LINGER_SECONDS = 2 };

typedef struct {
    ml_connections *all;
    int socket;
    int place; /* in `open`; -1 once it has been told to close */
    int *from_its_address;
    ml_connection_phase phase;
    double since;
} entry;

struct ml_connections {
    int limit, idle_seconds;
    atomic_bool winding_down;
    pthread_mutex_t mutex; /* guards what follows, and the entries */
    entry **open;
    int count;
    int by_address[ADDRESS_SLOTS];
};

ml_connections *ml_connections_new(int limit, int idle_seconds)
{
    ml_connections *all = ml_alloc(1, sizeof *all);

    all->limit = limit;
    all->idle_seconds = idle_seconds;
    all->open = ml_alloc((size_t)limit + 1, sizeof(entry *));
    pthread_mutex_init(&all->mutex, NULL);
    return all;
}

void ml_connections_free(ml_connections *all)
{
    if (!all) return;
    pthread_mutex_destroy(&all->mutex);
    free(all->open);
    free(all);
}

static void forget(ml_connections *all, entry *one)
{
    entry *last = all->open[--all->count];

    all->open[one->place] = last;
    last->place = one->place;
    one->place = -1;
    --*one->from_its_address;
}

/* Its thread sees the end and closes the descriptor, but only after it has notified us. */
static void hang_up(ml_connections *all, entry *one)
{
    shutdown(one->socket, SHUT_RDWR);
    forget(all, one);
}

/* Each counts as idle for a second more, or a quick flood would outlast other addresses' clients.
 */
static entry *most_wasteful(const ml_connections *all, entry *newest)
{
    entry *worst = newest;
    double most = 0;

    for (int i = 0; i < all->count; i++) {
        entry *one = all->open[i];
        const double waste = (newest->since - one->since + 1) * *one->from_its_address;
        if (one == newest || one->phase == ML_CONNECTION_WORKING || waste <= most) continue;
        most = waste;
        worst = one;
    }
    return worst;
}

ml_ip ml_connection_peer(struct MHD_Connection *connection)
{
    return ml_ip_of_socket(
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
}

static entry *add(ml_connections *all, struct MHD_Connection *connection)
{
    const uint64_t address = ml_ip_hash(ml_connection_peer(connection), "");
    entry *one = ml_alloc(1, sizeof *one);

    one->all = all;
    one->socket =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    one->from_its_address = &all->by_address[address % ADDRESS_SLOTS];
    one->since = ml_steady_seconds();
    one->place = all->count++;
    all->open[one->place] = one;
    ++*one->from_its_address;
    if (all->count > all->limit) hang_up(all, most_wasteful(all, one));
    return one;
}

void ml_connections_notify(void *context, struct MHD_Connection *connection, void **own,
                           enum MHD_ConnectionNotificationCode event)
{
    ml_connections *all = context;
    entry *one = *own;

    pthread_mutex_lock(&all->mutex);
    if (one && one->place >= 0) forget(all, one);
    free(one);
    *own = event == MHD_CONNECTION_NOTIFY_STARTED ? add(all, connection) : NULL;
    pthread_mutex_unlock(&all->mutex);
}

enum MHD_Result ml_connections_accept(void *all, const struct sockaddr *address, socklen_t size)
{
    (void)address;
    (void)size;
    return ml_connections_are_winding_down(all) ? MHD_NO : MHD_YES;
}

void *ml_connections_begin_request(void *all, const char *url, struct MHD_Connection *connection)
{
    (void)all;
    (void)url;
    ml_connection_enter(connection, ML_CONNECTION_RECEIVING);
    return NULL;
}

static entry *entry_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

void ml_connection_enter(struct MHD_Connection *connection, ml_connection_phase phase)
{
    entry *one = entry_of(connection);

    pthread_mutex_lock(&one->all->mutex);
    one->phase = phase;
    one->since = ml_steady_seconds();
    pthread_mutex_unlock(&one->all->mutex);
}

void ml_connection_received(struct MHD_Connection *connection, size_t size)
{
    entry *one = entry_of(connection);

    pthread_mutex_lock(&one->all->mutex);
    one->since = fmin(one->since + (double)size / SLOWEST_BYTES_A_SECOND, ml_steady_seconds());
    pthread_mutex_unlock(&one->all->mutex);
}

/* A download may take any time; libmicrohttpd ends one that stands still. */
static double patience(const entry *one)
{
    if (one->phase == ML_CONNECTION_REFUSED) return LINGER_SECONDS;
    return one->phase <= ML_CONNECTION_RECEIVING ? one->all->idle_seconds : HUGE_VAL;
}

void ml_connections_sweep(ml_connections *all)
{
    const double now = ml_steady_seconds();

    pthread_mutex_lock(&all->mutex);
    for (int i = all->count - 1; i >= 0; i--)
        if (now - all->open[i]->since > patience(all->open[i])) hang_up(all, all->open[i]);
    pthread_mutex_unlock(&all->mutex);
}

void ml_connections_wind_down(ml_connections *all)
{
    all->winding_down = true;
}

bool ml_connections_are_winding_down(const ml_connections *all)
{
    return all->winding_down;
}

bool ml_connections_are_busy(ml_connections *all)
{
    bool busy = false;

    pthread_mutex_lock(&all->mutex);
    for (int i = 0, unread; i < all->count && !busy; i++)
        busy = all->open[i]->phase != ML_CONNECTION_IDLE ||
               (ioctl(all->open[i]->socket, FIONREAD, &unread) == 0 && unread > 0);
    pthread_mutex_unlock(&all->mutex);
    return busy;
}

void ml_connections_close(ml_connections *all)
{
    pthread_mutex_lock(&all->mutex);
    for (int i = all->count - 1; i >= 0; i--)
        if (all->open[i]->phase != ML_CONNECTION_WORKING) hang_up(all, all->open[i]);
    pthread_mutex_unlock(&all->mutex);
}
