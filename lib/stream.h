/* A file or pipe that is read once from its start, after a look at its first bytes. */
#ifndef ML_LIB_STREAM_H
#define ML_LIB_STREAM_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/buffer.h"

enum { ML_STREAM_HEAD = 512 };

/* Starts as { 0 }, and may be closed in that state. */
typedef struct {
    int fd;
    bool is_open, is_file;
    int64_t start, size;           /* of a file */
    int64_t position;              /* may be set back in a file */
    char head[ML_STREAM_HEAD + 1]; /* with a NUL after it */
    size_t head_size;
    int failure; /* errno of a read that failed, which otherwise looks like the end */
} ml_stream;

/* "-" is standard input. Errors do not name the path. */
ml_status ml_stream_open(const char *path, ml_stream *stream, ml_error *err);

/* Takes over the descriptor. */
void ml_stream_adopt(int fd, ml_stream *stream);

/* How many bytes it got: fewer only at the end. With `out` NULL it passes over them. */
size_t ml_stream_read(ml_stream *stream, void *out, size_t size);

/* Reads all that is left into an empty buffer. Refuses more than `limit`, and from a pipe more
 * than 256 MiB. */
ml_status ml_stream_read_rest(ml_stream *stream, size_t limit, ml_buffer *content, ml_error *err);

/* Makes an unread pipe of up to 4 GiB a file, by way of a temporary one. */
ml_status ml_stream_make_file(ml_stream *stream, ml_error *err);

/* Fails if a read has failed. */
ml_status ml_stream_check(const ml_stream *stream, ml_error *err);

void ml_stream_close(ml_stream *stream);

#endif
