/* Usage: raters PORT CONNECTIONS VOTES_A_SECOND SECONDS <TOKENS
 * Scripted raters go through whole runs on loopback, each on a connection of its own, and begin a
 * new run when one ends. At a pace, they arrive within five seconds and fetch each picture, and a
 * vote's time counts from when it was due. At the pace 0, they vote as soon as they are answered.
 * Prints JSON. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "lib/memory.h"
#include "lib/random.h"
#include "lib/secret.h"

enum { ARRIVAL_SECONDS = 5, PATIENCE_SECONDS = 20, LONGEST_REPLY = 8192 };

typedef enum { IDLE, ASKS_FIRST_STEP, ANSWERS, FETCHES_PICTURE, GONE } activity;

typedef struct {
    int socket;
    activity doing;
    char token[ML_TOKEN_SIZE]; /* empty between runs */
    int index;
    bool rates;
    double due; /* of the request under way, or of the next */
    size_t received;
    char reply[LONGEST_REPLY];
} rater;

typedef struct {
    double *seconds;
    size_t count, capacity;
} timings;

typedef struct {
    double interval, end;
    int present, runs, complete, errors;
    ml_random random;
    timings votes, first_steps;
} crowd;

static double now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static void record(timings *list, double seconds)
{
    list->seconds = ml_grow(list->seconds, &list->capacity, list->count + 1, sizeof seconds);
    list->seconds[list->count++] = seconds;
}

static void leave(crowd *all, rater *r, const char *error)
{
    if (error && all->errors++ == 0) fprintf(stderr, "raters: %.400s\n", error);
    close(r->socket);
    r->doing = GONE;
    all->present--;
}

/* A NULL body makes a GET. */
static void ask(crowd *all, rater *r, activity doing, const char *what, const char *body)
{
    char text[1024];
    const int size =
        snprintf(text, sizeof text,
                 "%s /api/v1/raters/%s/%s HTTP/1.1\r\nHost: 127.0.0.1\r\n"
                 "Content-Type: application/json\r\nContent-Length: %zu\r\n\r\n%s",
                 body ? "POST" : "GET", r->token, what, body ? strlen(body) : 0, body ? body : "");

    r->doing = doing;
    r->received = 0;
    if (send(r->socket, text, (size_t)size, MSG_NOSIGNAL) != size) leave(all, r, "cannot send");
}

static void go_on(crowd *all, rater *r)
{
    static const char *const scores[] = { "1", "2", "3", "4", "5" };
    char body[256];

    if (r->due >= all->end) {
        leave(all, r, NULL);
    } else if (*r->token) {
        snprintf(body, sizeof body,
                 "{\"index\":%d,\"value\":%s,\"response_ms\":500,\"context\":{\"viewport_width\":"
                 "1920,\"viewport_height\":970,\"pixel_ratio\":1,\"device\":\"desktop\","
                 "\"focus_lost\":0}}",
                 r->index, r->rates ? scores[ml_random_below(&all->random, 5)] : "null");
        ask(all, r, ANSWERS, "answers", body);
    } else if (scanf("%32s", r->token) == 1) {
        all->runs++;
        ask(all, r, ASKS_FIRST_STEP, "step", NULL);
    } else {
        leave(all, r, "too few tokens");
    }
}

static void take_step(crowd *all, rater *r, const char *step)
{
    const char *index = strstr(step, "\"index\":");
    const double time = now();
    char picture[32];

    if (r->doing == ASKS_FIRST_STEP || r->rates)
        record(r->doing == ANSWERS ? &all->votes : &all->first_steps, time - r->due);
    r->index = index ? (int)strtol(index + strlen("\"index\":"), NULL, 10) : -1;
    r->rates = strstr(step, "\"kind\":\"rate\"");
    r->due = all->interval > 0 ? r->due + all->interval : time;
    r->doing = IDLE;
    if (strstr(step, "\"kind\":\"done\"")) {
        all->complete++;
        *r->token = '\0';
    }
    if (all->interval == 0) {
        go_on(all, r);
    } else if (r->rates) {
        snprintf(picture, sizeof picture, "media/%d", r->index);
        ask(all, r, FETCHES_PICTURE, picture, NULL);
    }
}

static void receive(crowd *all, rater *r)
{
    const ssize_t got =
        recv(r->socket, r->reply + r->received, sizeof r->reply - 1 - r->received, 0);

    if (got <= 0) {
        leave(all, r, "the connection was closed");
        return;
    }
    r->received += (size_t)got;
    r->reply[r->received] = '\0';
    const char *body = strstr(r->reply, "\r\n\r\n"), *length = strstr(r->reply, "Content-Length:");
    if (!body || !length ||
        r->reply + r->received < body + 4 + strtol(length + strlen("Content-Length:"), NULL, 10))
        return;
    if (strncmp(r->reply, "HTTP/1.1 200", strlen("HTTP/1.1 200")) != 0)
        leave(all, r, body);
    else if (r->doing == FETCHES_PICTURE)
        r->doing = IDLE;
    else
        take_step(all, r, body);
}

static bool join(rater *r, int port, int poller)
{
    const struct sockaddr_in server = { .sin_family = AF_INET,
                                        .sin_port = htons((uint16_t)port),
                                        .sin_addr = { htonl(INADDR_LOOPBACK) } };
    struct epoll_event readable = { EPOLLIN, { .ptr = r } };

    r->socket = socket(AF_INET, SOCK_STREAM, 0);
    return r->socket >= 0 &&
           connect(r->socket, (const struct sockaddr *)&server, sizeof server) == 0 &&
           setsockopt(r->socket, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int)) == 0 &&
           epoll_ctl(poller, EPOLL_CTL_ADD, r->socket, &readable) == 0;
}

static void run(crowd *all, rater *raters, int count, int poller)
{
    struct epoll_event events[256];
    double looked_at = 0;

    for (double time; all->present && (time = now()) < all->end + PATIENCE_SECONDS;) {
        if (time - looked_at >= (all->interval > 0 ? 0.0005 : 1)) {
            looked_at = time;
            for (rater *r = raters; r < raters + count; r++)
                if (r->doing == IDLE && r->due <= time) go_on(all, r);
        }
        const int ready = epoll_wait(poller, events, ML_COUNT(events), 1);
        for (int i = 0; i < ready; i++)
            receive(all, events[i].data.ptr);
    }
    all->errors += all->present;
}

static int ascending(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static void print_timings(const char *name, timings *list)
{
    const size_t count = list->count;

    if (!count) record(list, 0);
    qsort(list->seconds, list->count, sizeof *list->seconds, ascending);
    printf("\"%s\": {\"count\": %zu, \"median\": %g, \"p99\": %g, \"worst\": %g}, ", name, count,
           1000 * list->seconds[list->count / 2], 1000 * list->seconds[list->count * 99 / 100],
           1000 * list->seconds[list->count - 1]);
    free(list->seconds);
}

int main(int argc, char **argv)
{
    struct rlimit files;

    if (argc != 5 || getrlimit(RLIMIT_NOFILE, &files) != 0) return 2;
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
    const int count = (int)strtol(argv[2], NULL, 10), poller = epoll_create1(0);
    const double pace = strtod(argv[3], NULL);
    crowd all = { .interval = pace > 0 ? 1 / pace : 0, .random = ml_random_stream(1, 0) };
    rater *raters = ml_alloc((size_t)count, sizeof *raters);

    while (all.present < count &&
           join(&raters[all.present], (int)strtol(argv[1], NULL, 10), poller))
        all.present++;
    if (all.present < count) {
        perror("raters: cannot connect");
        free(raters);
        return 1;
    }
    const double start = now();
    all.end = start + strtod(argv[4], NULL);
    for (int i = 0; i < count; i++)
        raters[i].due = start + (pace > 0 ? ARRIVAL_SECONDS * ml_random_unit(&all.random) : 0);
    run(&all, raters, count, poller);
    const double seconds = now() - start;
    printf("{");
    print_timings("votes", &all.votes);
    print_timings("first_steps", &all.first_steps);
    printf("\"seconds\": %g, \"runs\": %d, \"complete\": %d, \"errors\": %d}\n", seconds, all.runs,
           all.complete, all.errors);
    free(raters);
    return 0;
}
