/* Which files of media/ are in use, and dropping those that are not. */
#ifndef ML_SRC_STORE_MEDIA_H
#define ML_SRC_STORE_MEDIA_H

#include "lib/names.h"
#include "src/store/store.h"

/* Whether a file of media/ may have this name. */
bool ml_is_digest(const char *name);

/* A new string. */
char *ml_media_path(const char *folder, const char *digest);

/* Appends the "sha256" of each file in use, with a "use" of it in words. */
ml_status ml_store_list_media(ml_store *store, cJSON *rows, ml_error *err);

/* No file is dropped until the descriptor is closed. -1 if there is no media/. */
int ml_media_hold(const char *folder);

/* Adds the "unused_files" and "unused_bytes" of media/, given the rows of those in use. */
ml_status ml_media_count_unused(const char *folder, const cJSON *used, cJSON *result,
                                ml_error *err);

/* The next two give ML_CONFLICT while the media are held. Call them outside transactions. */

/* Deletes those of these files that are not in use. */
ml_status ml_store_drop_media(ml_store *store, const ml_names *media, ml_error *err);

/* Deletes all that are not in use and were written at least so many hours ago. Adds the
 * "dropped_files" and "dropped_bytes", and the "kept_files", which are younger. */
ml_status ml_store_prune_media(ml_store *store, int hours, cJSON *result, ml_error *err);

#endif
