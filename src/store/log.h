/* For this folder: keeping SQLite's write-ahead log short, without holding up votes. */
#ifndef ML_SRC_STORE_LOG_H
#define ML_SRC_STORE_LOG_H

#include "src/store/store.h"

/* Turns the log on for a writer, and takes its checkpoints over from SQLite. */
ml_status ml_log_start(ml_store *store, ml_error *err);

/* Call after a commit, with the lock still held. */
void ml_log_tend(ml_store *store);

/* Call before a read that may be long. It waits half a second at most. */
void ml_log_let_restart(const ml_store *store);

#endif
