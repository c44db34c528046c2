/* For this folder: ZIP files, written and read as streams. */
#ifndef ML_SRC_STORE_ARCHIVE_H
#define ML_SRC_STORE_ARCHIVE_H

#include <stdbool.h>

#include "lib/error.h"

typedef struct ml_archive ml_archive;

/* A new file that only its owner can read. Messages call it `shown`. */
ml_status ml_archive_create(const char *path, const char *shown, ml_archive **archive,
                            ml_error *err);

/* The file is read only by ml_archive_finish. */
ml_status ml_archive_add(ml_archive *archive, const char *name, const char *path, bool compress,
                         ml_error *err);

/* Writes it all to disk if `status` is ML_OK, frees the archive, and returns the final status. */
ml_status ml_archive_finish(ml_archive *archive, ml_status status, ml_error *err);

/* Whether this is the name of the first entry, even of an archive that was cut short. */
bool ml_archive_starts_with(const char *path, const char *name);

/* Unpacks into an empty folder, as regular files, and verifies each checksum. First refuses an
 * archive that the disk has no room for, or with a name that leads elsewhere or is not `wanted`. */
ml_status ml_archive_unpack(const char *path, bool (*wanted)(const char *name), const char *folder,
                            ml_error *err);

#endif
