/* For pipe2, and a spawn in another folder. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier) */
#include "lib/warden.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "lib/text.h"
#include "lib/tree.h"

/* A message is the id of a process group that has begun, or its negative once it has ended. */
static _Noreturn void watch(int channel, const char *folder)
{
    pid_t groups[ML_MOST_GUARDED] = { 0 }, message;

    setsid();
    for (int fd = 0; fd <= STDERR_FILENO; fd++)
        close(fd);
    while (recv(channel, &message, sizeof message, MSG_WAITALL) == sizeof message) {
        size_t at = 0;
        while (at < ML_COUNT(groups) && groups[at] != (message > 0 ? 0 : -message))
            at++;
        if (at < ML_COUNT(groups)) groups[at] = ML_MAX(message, 0);
    }
    for (size_t at = 0; at < ML_COUNT(groups); at++)
        if (groups[at]) kill(-groups[at], SIGKILL);
    ml_folder_discard(folder);
    _exit(0);
}

ml_status ml_warden_start(ml_warden *warden, ml_error *err)
{
    const char *given = getenv("TMPDIR"), *parent = given && *given ? given : "/tmp";
    char *pattern = ml_format("%s/moslab-XXXXXX", parent);
    int ends[2];

    *warden = (ml_warden){ .folder = mkdtemp(pattern) ? realpath(pattern, NULL) : NULL };
    free(pattern);
    if (!warden->folder) return ml_fail_errno(err, parent, "make a temporary folder");
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return ml_fail_errno(err, "moslab", "start a process");
    const pid_t id = fork();
    const ml_status status = id < 0 ? ml_fail_errno(err, "moslab", "start a process") : ML_OK;
    close(ends[id == 0 ? 0 : 1]);
    if (id == 0) watch(ends[1], warden->folder);
    if (id < 0) close(ends[0]);
    warden->id = ML_MAX(id, 0);
    warden->channel = ends[0];
    return status;
}

static int reap(pid_t id)
{
    int outcome = 0;

    while (waitpid(id, &outcome, 0) < 0 && errno == EINTR)
        continue;
    return outcome;
}

void ml_warden_stop(ml_warden *warden)
{
    if (warden->id) {
        close(warden->channel);
        reap(warden->id);
    }
    ml_folder_discard(warden->folder);
    free(warden->folder);
    *warden = (ml_warden){ 0 };
}

/* A program in a folder of its own is told of no other. The caller frees the array. */
static char **environment_with(char *temporary)
{
    static const char *const hidden[] = { "MOSLAB_DIR=", "PWD=", "OLDPWD=", "TMPDIR=" };
    size_t count = 0;

    while (environ[count])
        count++;
    char **kept = ml_alloc(count + 2, sizeof *kept), **next = kept;
    for (size_t i = 0; i < count; i++) {
        bool hide = false;
        for (size_t h = 0; temporary && h < ML_COUNT(hidden); h++)
            hide |= ml_text_after(environ[i], hidden[h]) != NULL;
        if (!hide) *next++ = environ[i];
    }
    *next = temporary;
    return kept;
}

static int spawn(const ml_guarded *program, int output, pid_t *id)
{
    char *temporary = program->folder ? ml_format("TMPDIR=%s", program->folder) : NULL;
    char **environment = environment_with(temporary);
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;

    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDERR_FILENO);
    if (program->folder) posix_spawn_file_actions_addchdir_np(&actions, program->folder);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    const int code = posix_spawnp(id, program->argv[0], &actions, &attributes,
                                  (char *const *)program->argv, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    free(environment);
    free(temporary);
    return code;
}

/* Waits that long for output. Sets `fd` to -1, which poll passes over, at its end. */
static bool listen_to(struct pollfd *pipe_end, int milliseconds, size_t kept, ml_buffer *tail)
{
    char bytes[1 << 16];

    if (poll(pipe_end, 1, milliseconds) <= 0) return false;
    const ssize_t got = read(pipe_end->fd, bytes, sizeof bytes);
    if (got == 0) pipe_end->fd = -1;
    if (got <= 0) return false;
    ml_buffer_add(tail, bytes, (size_t)got);
    if (tail->size > kept) memmove(tail->data, tail->data + tail->size - kept, kept + 1);
    tail->size = ML_MIN(tail->size, kept);
    return true;
}

/* It is not reaped yet, so that its group's id stays its own. */
static bool has_exited(pid_t id)
{
    siginfo_t info = { 0 };

    return waitid(P_PID, (id_t)id, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

static char *printable_lines(ml_buffer *tail)
{
    size_t start = 0;

    while (start < tail->size && (tail->data[start] & 0xC0) == 0x80)
        tail->data[start++] = ' ';
    for (size_t i = 0; i < tail->size; i++)
        if (((unsigned char)tail->data[i] < ' ' && tail->data[i] != '\n') || tail->data[i] == 0x7F)
            tail->data[i] = ' ';
    const bool valid = !tail->size || ml_text_is_utf8(tail->data, tail->size);
    for (size_t i = 0; i < tail->size && !valid; i++)
        if (tail->data[i] & 0x80) tail->data[i] = '?';
    char *whole = ml_buffer_take(tail), *trimmed = ml_strdup(ml_text_trim(whole));
    free(whole);
    return trimmed;
}

static void tell(const ml_warden *warden, pid_t message)
{
    send(warden->channel, &message, sizeof message, MSG_NOSIGNAL);
}

static ml_status follow(const ml_warden *warden, const ml_guarded *program, pid_t id, int fd,
                        ml_buffer *tail, double *seconds, ml_error *err)
{
    enum { PATIENCE_MS = 20, LAST_READS = 16 };
    const double start = ml_seconds_now();
    struct pollfd pipe_end = { .fd = fd, .events = POLLIN };
    bool exited;

    tell(warden, id);
    while (!(exited = has_exited(id)) && ml_seconds_now() - start < program->limit)
        listen_to(&pipe_end, pipe_end.fd < 0 ? 1 : PATIENCE_MS, program->kept, tail);
    *seconds += ml_seconds_now() - start;
    kill(-id, SIGKILL);
    kill(id, SIGKILL); /* it may have left its group */
    tell(warden, -id);
    const int outcome = reap(id);
    for (int i = 0; i < LAST_READS && listen_to(&pipe_end, 0, program->kept, tail); i++)
        continue;
    if (!exited)
        return ml_fail(err, ML_INVALID, "it was stopped at its time limit of %g s", program->limit);
    if (WIFSIGNALED(outcome))
        return ml_fail(err, ML_INVALID, "it crashed with signal %d (%s)", WTERMSIG(outcome),
                       strsignal(WTERMSIG(outcome)));
    return outcome == 0
               ? ML_OK
               : ml_fail(err, ML_INVALID, "it exited with status %d", WEXITSTATUS(outcome));
}

ml_status ml_warden_run(const ml_warden *warden, const ml_guarded *program, double *seconds,
                        char **output, ml_error *err)
{
    ml_buffer tail = { 0 };
    ml_status status;
    int ends[2];
    pid_t id;

    *seconds = 0;
    if (pipe2(ends, O_CLOEXEC) != 0) {
        status = ml_fail_errno(err, program->argv[0], "start");
    } else {
        const double start = ml_seconds_now();
        const int code = spawn(program, ends[1], &id);
        *seconds = ml_seconds_now() - start;
        close(ends[1]);
        status = code == 0 ? follow(warden, program, id, ends[0], &tail, seconds, err)
                           : ml_fail(err, code == EAGAIN || code == ENOMEM ? ML_SYSTEM : ML_INVALID,
                                     "%s: cannot start: %s", program->argv[0], strerror(code));
        close(ends[0]);
    }
    *output = printable_lines(&tail);
    return status;
}
