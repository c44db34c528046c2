#include "src/http/body.h"

#include <stdatomic.h>
#include <sys/mman.h>
#include <unistd.h>

#include "lib/file.h"

/* A vote always stays in memory, and thousands of unfinished bodies cannot fill it. */
enum { ALWAYS_IN_MEMORY = 4096, MOST_IN_MEMORY = 1 << 20, MOST_IN_MEMORY_OF_ALL = 32 << 20 };

static atomic_size_t in_memory;

static void release_memory(ml_body *body)
{
    in_memory -= body->bytes.size;
    ml_buffer_free(&body->bytes);
}

static ml_status append(const ml_body *body, const char *bytes, size_t size, ml_error *err)
{
    return ml_write_all(body->file, bytes, size)
               ? ML_OK
               : ml_fail_errno(err, "an upload's temporary file", "write");
}

ml_status ml_body_add(ml_body *body, const char *chunk, size_t size, ml_error *err)
{
    body->size += size;
    if (body->in_file) return append(body, chunk, size, err);
    ml_buffer_add(&body->bytes, chunk, size);
    in_memory += size;
    const bool crowded = in_memory > MOST_IN_MEMORY_OF_ALL;
    if (body->size <= (crowded ? ALWAYS_IN_MEMORY : MOST_IN_MEMORY)) return ML_OK;
    ML_TRY(ml_file_scratch(&body->file, err));
    body->in_file = true;
    const ml_status status = append(body, body->bytes.data, body->size, err);
    release_memory(body);
    return status;
}

ml_status ml_body_load(ml_body *body, ml_error *err)
{
    if (!body->in_file) return ML_OK;
    ML_TRY(append(body, "", 1, err)); /* a buffer ends with a NUL */
    char *mapped = mmap(NULL, body->size + 1, PROT_READ, MAP_PRIVATE, body->file, 0);
    if (mapped == MAP_FAILED) return ml_fail_errno(err, "an upload's temporary file", "read");
    body->bytes = (ml_buffer){ .data = mapped, .size = body->size };
    return ML_OK;
}

void ml_body_free(ml_body *body)
{
    if (!body->in_file) {
        release_memory(body);
    } else {
        if (body->bytes.data) munmap(body->bytes.data, body->size + 1);
        close(body->file);
    }
    *body = (ml_body){ 0 };
}
