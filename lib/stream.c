#include "lib/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/file.h"
#include "lib/memory.h"

enum { CHUNK = 1 << 16 };

#define MAX_PIPED_IN_MEMORY (16 * ML_MIB)
#define MAX_PIPED (256 * ML_MIB)
#define MAX_PIPED_VIDEO ((uint64_t)4096 * ML_MIB)

static size_t fetch(ml_stream *stream, char *out, size_t size, int64_t position)
{
    char discarded[CHUNK];
    size_t done = 0;

    while (done < size) {
        char *target = out ? out + done : discarded;
        const size_t wanted = out ? size - done : ML_MIN(size - done, sizeof discarded);
        const ssize_t got = stream->is_file ? pread(stream->fd, target, wanted,
                                                    stream->start + position + (int64_t)done)
                                            : read(stream->fd, target, wanted);
        if (got < 0 && errno == EINTR) continue;
        if (got < 0) stream->failure = errno;
        if (got <= 0) break;
        done += (size_t)got;
    }
    return done;
}

void ml_stream_adopt(int fd, ml_stream *stream)
{
    struct stat info;

    *stream = (ml_stream){ .fd = fd, .is_open = true };
    if (fstat(fd, &info) == 0 && S_ISREG(info.st_mode)) {
        stream->is_file = true;
        stream->start = lseek(fd, 0, SEEK_CUR);
        stream->size = info.st_size - stream->start;
    }
    stream->head_size = fetch(stream, stream->head, ML_STREAM_HEAD, 0);
}

static ml_status fail_with(int code, const char *action, ml_error *err)
{
    char reason[128] = "";

    (void)strerror_r(code, reason, sizeof reason);
    return ml_fail(err, code == ENOENT ? ML_NOT_FOUND : ML_SYSTEM, "cannot %s: %s", action, reason);
}

ml_status ml_stream_open(const char *path, ml_stream *stream, ml_error *err)
{
    const bool piped = strcmp(path, "-") == 0;

    if (!piped && ml_is_folder(path))
        return ml_fail(err, ML_INVALID,
                       "this is a folder; name a file, or a pattern such as f%%03d.png");
    const int fd =
        piped ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) return fail_with(errno, "open", err);
    ml_stream_adopt(fd, stream);
    return ml_stream_check(stream, err);
}

size_t ml_stream_read(ml_stream *stream, void *out, size_t size)
{
    const size_t position = (size_t)stream->position;
    size_t done = position < stream->head_size ? ML_MIN(size, stream->head_size - position) : 0;

    if (out && done) memcpy(out, stream->head + position, done);
    if (!out && stream->is_file)
        done = ML_MIN(size, (size_t)ML_MAX(stream->size - stream->position, 0));
    else
        done += fetch(stream, out ? (char *)out + done : NULL, size - done,
                      stream->position + (int64_t)done);
    stream->position += (int64_t)done;
    return done;
}

/* Stops once it has more than `most` bytes, and tells whether the end came first. */
static bool read_up_to(ml_stream *stream, size_t most, ml_buffer *content)
{
    const int64_t left = stream->is_file ? stream->size - stream->position : 0;

    for (size_t wanted = left > 0 ? (size_t)left + 1 : CHUNK; content->size <= most;
         wanted = CHUNK) {
        content->data = ml_grow(content->data, &content->capacity, content->size + wanted + 1, 1);
        const size_t got = ml_stream_read(stream, content->data + content->size, wanted);
        content->size += got;
        content->data[content->size] = '\0';
        if (got < wanted) return content->size <= most;
    }
    return false;
}

/* Makes the stream a temporary file of `start` and all that is left. */
static ml_status spool(ml_stream *stream, const ml_buffer *start, uint64_t limit, ml_error *err)
{
    char chunk[CHUNK];
    uint64_t size = start->size;
    size_t got;
    int fd;

    ML_TRY(ml_file_scratch(&fd, err));
    bool written = ml_write_all(fd, start->data, start->size);
    while (written && (got = ml_stream_read(stream, chunk, sizeof chunk)) > 0 &&
           (size += got) <= limit)
        written = ml_write_all(fd, chunk, got);
    ml_status status =
        written ? ml_stream_check(stream, err) : fail_with(errno, "copy it to $TMPDIR", err);
    if (status == ML_OK && size > limit)
        status = ml_fail(err, ML_INVALID,
                         "larger than the limit of %u MiB for such input from a pipe or device",
                         (unsigned)(limit / ML_MIB));
    ml_stream_close(stream);
    lseek(fd, 0, SEEK_SET);
    ml_stream_adopt(fd, stream);
    return status;
}

ml_status ml_stream_read_rest(ml_stream *stream, size_t limit, ml_buffer *content, ml_error *err)
{
    /* A pipe may be endless, so a long one waits on disk until its size is known. */
    if (!stream->is_file && limit > MAX_PIPED_IN_MEMORY) {
        if (read_up_to(stream, MAX_PIPED_IN_MEMORY, content)) return ml_stream_check(stream, err);
        ML_TRY(spool(stream, content, ML_MIN(limit, MAX_PIPED), err));
        ml_buffer_free(content);
    }
    if (stream->size - stream->position <= (int64_t)limit && read_up_to(stream, limit, content))
        return ml_stream_check(stream, err);
    return ml_fail(err, ML_INVALID, "larger than the limit of %zu MiB for such a file",
                   limit / ML_MIB);
}

ml_status ml_stream_make_file(ml_stream *stream, ml_error *err)
{
    if (stream->is_file && stream->start == 0) return ML_OK;
    return spool(stream, &(ml_buffer){ 0 }, stream->is_file ? UINT64_MAX : MAX_PIPED_VIDEO, err);
}

ml_status ml_stream_check(const ml_stream *stream, ml_error *err)
{
    return stream->failure ? fail_with(stream->failure, "read", err) : ML_OK;
}

void ml_stream_close(ml_stream *stream)
{
    if (stream->is_open) close(stream->fd);
    *stream = (ml_stream){ 0 };
}
