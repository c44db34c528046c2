/* A workspace: moslab.db and media/. One ml_store serves one thread at a time. */
#ifndef ML_SRC_STORE_STORE_H
#define ML_SRC_STORE_STORE_H

#include "lib/json.h"
#include "lib/secret.h"

typedef struct ml_store ml_store;

typedef enum {
    ML_STORE_READ,
    ML_STORE_WRITE,
    ML_STORE_CREATE, /* write, and make the workspace if there is none */
    /* Read it as it is: an older format stays, and no file is made. If nobody has the workspace
     * open, writers wait until the store is closed. */
    ML_STORE_INSPECT,
} ml_store_mode;

ml_status ml_store_open(const char *folder, ml_store_mode mode, ml_store **store, ml_error *err);
void ml_store_close(ml_store *store);
const char *ml_store_folder(const ml_store *store);

/* Transactions nest. ml_store_end keeps the changes if `status` is ML_OK, and returns the final
 * status; when the outermost one ends well, they are on disk. A writer holds the workspace's lock
 * meanwhile, and a reader sees one unchanging state. */
ml_status ml_store_begin(ml_store *store, ml_error *err);
ml_status ml_store_end(ml_store *store, ml_status status, ml_error *err);

/* Begins a transaction that only reads, so that a writer need not hold the lock for it. */
ml_status ml_store_begin_reading(ml_store *store, ml_error *err);

/* Empties the log, which may hold copies of deleted rows, unless a reader still needs it. Call
 * outside transactions. */
ml_status ml_store_flush(ml_store *store, bool *flushed, ml_error *err);

/* Facts about the workspace itself. *value is a new string, or NULL. */
ml_status ml_store_get_fact(ml_store *store, const char *key, char **value, ml_error *err);
ml_status ml_store_set_fact(ml_store *store, const char *key, const char *value, ml_error *err);

/* Media files are named after their SHA-256 and never change. The path is a new string. */
char *ml_store_media_path(const ml_store *store, const char *digest);
ml_status ml_store_add_media(ml_store *store, const ml_buffer *bytes, char digest[ML_DIGEST_SIZE],
                             ml_error *err);

#endif
