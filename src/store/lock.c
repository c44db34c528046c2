/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): for F_OFD_SETLKW */
#define _GNU_SOURCE

#include "src/store/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "lib/buffer.h"

#define LOCK_FILE "%s/moslab.lock"

static int flock_through_signals(int fd, int operation)
{
    int result;

    while ((result = flock(fd, operation)) != 0 && errno == EINTR)
        continue;
    return result;
}

/* flock has no queue: a command that writes in a loop would take the lock again before a waiting
 * vote woke up. So whoever waits holds a second lock, which all must pass. */
static void set_turnstile(int lock, short type)
{
#ifdef F_OFD_SETLKW
    (void)fcntl(lock, F_OFD_SETLKW, &(struct flock){ .l_type = type, .l_len = 1 });
#else
    (void)lock;
    (void)type;
#endif
}

ml_status ml_lock_open(const char *folder, int *lock, ml_error *err)
{
    char *path = ml_format(LOCK_FILE, folder);

    *lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    const ml_status status = *lock < 0 ? ml_fail_errno(err, path, "open") : ML_OK;
    free(path);
    return status;
}

ml_status ml_lock_take(int lock, const char *folder, ml_error *err)
{
    set_turnstile(lock, F_WRLCK);
    const ml_status status = flock_through_signals(lock, LOCK_EX) == 0
                                 ? ML_OK
                                 : ml_fail_errno(err, folder, "lock the workspace");
    set_turnstile(lock, F_UNLCK);
    return status;
}

void ml_lock_release(int lock)
{
    flock(lock, LOCK_UN);
}

int ml_lock_share(const char *folder)
{
    char *path = ml_format(LOCK_FILE, folder);
    const int lock = ml_lock_path(path, LOCK_SH);

    free(path);
    return lock;
}

int ml_lock_path(const char *path, int operation)
{
    const int fd = open(path, O_RDONLY | O_CLOEXEC);

    if (fd < 0 || flock_through_signals(fd, operation) == 0) return fd;
    const int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}
