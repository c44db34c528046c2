/* For this folder: walking and cloning folders that others may be changing, and scratch folders. */
#ifndef ML_SRC_STORE_FOLDERS_H
#define ML_SRC_STORE_FOLDERS_H

#include <sys/stat.h>

#include "lib/file.h"

typedef struct {
    const char *path, *name;
    struct stat info; /* of a link itself */
} ml_entry;

typedef ml_status (*ml_entry_visitor)(const ml_entry *entry, void *context, ml_error *err);

/* Visits what is directly in a folder, in the order of the names. The `info` of an entry that has
 * vanished meanwhile is all zero. */
ml_status ml_folder_visit(const char *path, ml_entry_visitor visitor, void *context, ml_error *err);

/* Gives each regular file under `from` a second name under `to`, or on another disk a copy, in
 * place of any that is there. ML_NOT_FOUND if one vanished meanwhile. */
ml_status ml_folder_clone(const char *from, const char *to, ml_write_mode mode, ml_error *err);

/* A folder that only its owner can enter. */
typedef struct {
    char *path;
    int lock;
} ml_scratch;

/* First removes those in `parent` that killed processes have left. Remove the new one even after a
 * failure. */
ml_status ml_scratch_make(const char *parent, ml_scratch *scratch, ml_error *err);
void ml_scratch_remove(ml_scratch *scratch);

#endif
