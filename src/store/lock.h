/* For this folder: moslab.lock. SQLite before 3.51.3 can lose pages when one connection checkpoints
 * while another commits, and any commit or close may checkpoint. So each of those, in every
 * process, holds this lock. Closing the descriptor releases it too. */
#ifndef ML_SRC_STORE_LOCK_H
#define ML_SRC_STORE_LOCK_H

#include "lib/error.h"

ml_status ml_lock_open(const char *folder, int *lock, ml_error *err);
ml_status ml_lock_take(int lock, const char *folder, ml_error *err);
void ml_lock_release(int lock);

/* Keeps writers out without writing anything. Gives a descriptor, or -1 if there is no lock. */
int ml_lock_share(const char *folder);

/* flock on a file or folder that exists. Gives a descriptor, or -1 and errno. */
int ml_lock_path(const char *path, int operation);

#endif
