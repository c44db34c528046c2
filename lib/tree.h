/* Copying files and removing folders. */
#ifndef ML_LIB_TREE_H
#define ML_LIB_TREE_H

#include "lib/error.h"

/* `to` must not exist, and its folder must. */
ml_status ml_file_copy(const char *from, const char *to, ml_error *err);

/* With all that is in it, and without following links. A folder that is not there is no failure. */
ml_status ml_folder_remove(const char *path, ml_error *err);

/* The same for scratch, where what stays behind does no harm. `path` may be NULL. */
void ml_folder_discard(const char *path);

#endif
