#include "lib/file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/memory.h"
#include "lib/stream.h"

ml_status ml_file_read(const char *path, size_t limit, ml_buffer *content, ml_error *err)
{
    ml_stream stream = { 0 };

    if (ml_is_folder(path) && strcmp(path, "-") != 0)
        return ml_fail(err, ML_INVALID, "%s: this is a folder; name a file", path);
    ml_status status = ml_stream_open(path, &stream, err);
    if (status == ML_OK) status = ml_stream_read_rest(&stream, limit, content, err);
    ml_stream_close(&stream);
    if (status == ML_OK) return ML_OK;
    ml_buffer_free(content);
    ml_error_locate(err, "%s", path);
    return status;
}

bool ml_write_all(int fd, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t put = write(fd, (const char *)bytes + done, size - done);
        if (put < 0 && errno != EINTR) return false;
        if (put > 0) done += (size_t)put;
    }
    return true;
}

static bool write_and_close(int fd, const char *bytes, size_t size, ml_write_mode mode)
{
    if (fd < 0) return false;
    bool written = ml_write_all(fd, bytes, size) && (mode != ML_WRITE_SYNCED || fsync(fd) == 0);
    int cause = errno;
    if (close(fd) != 0) return false;
    errno = cause;
    return written;
}

ml_status ml_path_sync(const char *path, ml_error *err)
{
    return write_and_close(open(path, O_RDONLY | O_CLOEXEC), "", 0, ML_WRITE_SYNCED)
               ? ML_OK
               : ml_fail_errno(err, path, "write");
}

/* A process that was killed may have left a draft under the same process id. */
static int open_draft(const char *folder, char **draft)
{
    static atomic_uint serial;

    for (;; free(*draft)) {
        *draft = ml_format("%s/" ML_DRAFT_PREFIX "%ld-%u", folder, (long)getpid(), serial++);
        const int fd = open(*draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (fd >= 0 || errno != EEXIST) return fd;
    }
}

ml_status ml_file_write(const char *path, const void *bytes, size_t size, ml_write_mode mode,
                        ml_error *err)
{
    struct stat info;

    /* Renaming over a device, a pipe or a link would replace it instead of writing to it. */
    if (lstat(path, &info) == 0 && !S_ISREG(info.st_mode)) {
        int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
        return write_and_close(fd, bytes, size, mode) ? ML_OK : ml_fail_errno(err, path, "write");
    }

    char *folder = ml_path_folder(path), *draft = NULL;
    ml_status status = ml_folder_make(folder, err);
    if (status == ML_OK) {
        const int fd = open_draft(folder, &draft);
        if (!write_and_close(fd, bytes, size, mode) || rename(draft, path) != 0) {
            status = ml_fail_errno(err, path, "write");
            unlink(draft);
        }
    }
    if (status == ML_OK && mode == ML_WRITE_SYNCED) status = ml_path_sync(folder, err);
    free(draft);
    free(folder);
    return status;
}

ml_status ml_file_scratch(int *fd, ml_error *err)
{
    const char *given = getenv("TMPDIR"), *folder = given && *given ? given : "/tmp";
    char *path = ml_format("%s/moslab-XXXXXX", folder);

    *fd = mkstemp(path);
    ml_status status = *fd < 0 ? ml_fail_errno(err, folder, "make a temporary file") : ML_OK;
    if (*fd >= 0) unlink(path);
    free(path);
    return status;
}

ml_status ml_folder_make(const char *path, ml_error *err)
{
    if (ml_is_folder(path)) return ML_OK;
    char *parent = ml_path_folder(path);
    ml_status status = strcmp(parent, path) == 0 ? ML_OK : ml_folder_make(parent, err);
    free(parent);
    if (status == ML_OK && mkdir(path, 0777) != 0 && !(errno == EEXIST && ml_is_folder(path)))
        status = ml_fail_errno(err, path, "make this folder");
    return status;
}

bool ml_is_file(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && !S_ISDIR(info.st_mode);
}

bool ml_is_folder(const char *path)
{
    struct stat info;
    return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

bool ml_is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

char *ml_path_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    if (!slash) return ml_strdup(".");
    return ml_format("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

char *ml_path_stem(const char *path)
{
    const char *name = path;
    for (const char *at = path; *at; at++)
        if (*at == '/' || *at == '\\') name = at + 1;
    const char *dot = strrchr(name, '.');
    return dot && dot != name ? ml_format("%.*s", (int)(dot - name), name) : ml_strdup(name);
}

char *ml_path_beside(const char *owner, const char *path)
{
    const char *slash = path[0] == '/' ? NULL : strrchr(owner, '/');
    int prefix = slash ? (int)(slash - owner) + 1 : 0;
    /* A bare "-" would mean standard input. */
    char *joined = ml_format("%.*s%s", prefix, owner, strcmp(path, "-") == 0 ? "./-" : path);

    if (strchr(path, '\\') && !ml_is_file(joined))
        for (char *at = joined + prefix; *at; at++)
            if (*at == '\\') *at = '/';
    return joined;
}

/* The last %d or %0Nd, and its length. Users' text is never a printf format. */
static const char *number_place(const char *path, size_t *length)
{
    const char *place = NULL;
    for (const char *at = strchr(path, '%'); at; at = strchr(at + 1, '%')) {
        size_t digits = strspn(at + 1, "0123456789");
        if (at[1 + digits] == 'd' && (digits == 0 || (digits == 2 && at[1] == '0'))) {
            place = at;
            *length = digits + 2;
        }
    }
    return place;
}

bool ml_path_is_numbered(const char *path)
{
    size_t length;
    return number_place(path, &length) != NULL;
}

char *ml_path_of_frame(const char *pattern, int frame)
{
    size_t length = 0;
    const char *place = number_place(pattern, &length);

    if (!place) return ml_strdup(pattern);
    int width = length > 2 ? place[2] - '0' : 1;
    return ml_format("%.*s%0*d%s", (int)(place - pattern), pattern, width, frame, place + length);
}

bool ml_path_has_frame(const char *pattern, int frame)
{
    char *path = ml_path_of_frame(pattern, frame);
    bool exists = ml_is_file(path);
    free(path);
    return exists;
}

int ml_path_frames_end(const char *pattern)
{
    enum { LOOK_AHEAD = 1000 };
    int end = 0;

    for (int frame = 0; frame < end + LOOK_AHEAD; frame++)
        if (ml_path_has_frame(pattern, frame)) end = frame + 1;
    return end;
}

bool ml_is_same_frame(const char *pattern_a, const char *pattern_b, int frame)
{
    char *a = ml_path_of_frame(pattern_a, frame), *b = ml_path_of_frame(pattern_b, frame);
    const bool same = strcmp(a, b) == 0 || ml_is_same_file(a, b);

    free(a);
    free(b);
    return same;
}

bool ml_path_has_extension(const char *path, const char *extension)
{
    const char *own = strrchr(path, '.');
    return own && strcasecmp(own, extension) == 0;
}
