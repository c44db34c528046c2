/* Preloaded into moslab, this makes its disk fail. $MOSLAB_FAULT names a symbolic link, whose
 * target says how, for as long as it is there: "full", "write", "sync", or "kill N" at the Nth
 * sync. */
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

ssize_t pwrite64(int fd, const void *bytes, size_t size, off_t offset);

typedef struct {
    char name[32];
} fault;

static fault current_fault(void)
{
    const char *link = getenv("MOSLAB_FAULT");
    const int cause = errno;
    fault now = { "" };

    if (link && readlink(link, now.name, sizeof now.name - 1) < 0) errno = cause;
    return now;
}

static bool write_fails(int fd)
{
    const fault now = current_fault();
    const bool full = strcmp(now.name, "full") == 0;
    struct stat info;

    if (!full && strcmp(now.name, "write") != 0) return false;
    if (fstat(fd, &info) != 0 || !S_ISREG(info.st_mode)) return false;
    errno = full ? ENOSPC : EIO;
    return true;
}

ssize_t write(int fd, const void *bytes, size_t size)
{
    return write_fails(fd) ? -1 : syscall(SYS_write, fd, bytes, size);
}

ssize_t pwrite64(int fd, const void *bytes, size_t size, off_t offset)
{
    return write_fails(fd) ? -1 : syscall(SYS_pwrite64, fd, bytes, size, offset);
}

int fsync(int fd)
{
    static atomic_long syncs;
    const fault now = current_fault();

    if (strncmp(now.name, "kill ", 5) == 0 && ++syncs == strtol(now.name + 5, NULL, 10))
        kill(getpid(), SIGKILL);
    if (strcmp(now.name, "sync") != 0) return (int)syscall(SYS_fsync, fd);
    errno = EIO;
    return -1;
}

int fdatasync(int fd)
{
    return fsync(fd);
}
