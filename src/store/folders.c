#include "src/store/folders.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "lib/text.h"
#include "lib/tree.h"
#include "src/store/lock.h"

#define SCRATCH_PREFIX "moslab-unfinished-"

static int is_entry(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

ml_status ml_folder_visit(const char *path, ml_entry_visitor visitor, void *context, ml_error *err)
{
    struct dirent **names;
    const int count = scandir(path, &names, is_entry, alphasort);
    ml_status status = ML_OK;

    if (count < 0) return ml_fail_errno(err, path, "open");
    for (int i = 0; i < count; i++) {
        char *inner = ml_format("%s/%s", path, names[i]->d_name);
        ml_entry entry = { .path = inner, .name = names[i]->d_name };
        if (status == ML_OK)
            status = lstat(inner, &entry.info) == 0 || errno == ENOENT
                         ? visitor(&entry, context, err)
                         : ml_fail_errno(err, inner, "read");
        free(inner);
        free(names[i]);
    }
    free((void *)names);
    return status;
}

typedef struct {
    const char *to;
    ml_write_mode mode;
} cloning;

static ml_status clone_file(const char *from, const char *to, ml_write_mode mode, ml_error *err)
{
    unlink(to);
    if (link(from, to) != 0) ML_TRY(ml_file_copy(from, to, err));
    return mode == ML_WRITE_SYNCED ? ml_path_sync(to, err) : ML_OK;
}

static ml_status clone_entry(const ml_entry *entry, void *context, ml_error *err)
{
    const cloning *c = context;
    char *to = ml_format("%s/%s", c->to, entry->name);
    ml_status status = ML_OK;

    if (S_ISDIR(entry->info.st_mode))
        status = ml_folder_clone(entry->path, to, c->mode, err);
    else if (S_ISREG(entry->info.st_mode))
        status = clone_file(entry->path, to, c->mode, err);
    else if (!entry->info.st_mode)
        status = ml_fail(err, ML_NOT_FOUND, "%s: vanished just now", entry->path);
    free(to);
    return status;
}

ml_status ml_folder_clone(const char *from, const char *to, ml_write_mode mode, ml_error *err)
{
    ML_TRY(ml_folder_make(to, err));
    ML_TRY(ml_folder_visit(from, clone_entry, &(cloning){ to, mode }, err));
    return mode == ML_WRITE_SYNCED ? ml_path_sync(to, err) : ML_OK;
}

static ml_status remove_if_abandoned(const ml_entry *entry, void *context, ml_error *err)
{
    const char *suffix = ml_text_after(entry->name, SCRATCH_PREFIX);

    (void)context;
    (void)err;
    if (!suffix || strlen(suffix) != strlen("XXXXXX") || !S_ISDIR(entry->info.st_mode) ||
        entry->info.st_uid != geteuid())
        return ML_OK;
    /* Its maker takes the lock first, and only then leaves the mark. */
    char *mark = ml_format("%s/scratch", entry->path);
    const int lock = ml_is_file(mark) ? ml_lock_path(entry->path, LOCK_EX | LOCK_NB) : -1;
    free(mark);
    if (lock < 0) return ML_OK;
    ml_folder_discard(entry->path);
    close(lock);
    return ML_OK;
}

ml_status ml_scratch_make(const char *parent, ml_scratch *scratch, ml_error *err)
{
    char *path = ml_format("%s/" SCRATCH_PREFIX "XXXXXX", parent);

    *scratch = (ml_scratch){ .lock = -1 };
    (void)ml_folder_visit(parent, remove_if_abandoned, NULL, err);
    if (!mkdtemp(path)) {
        const ml_status status = ml_fail_errno(err, parent, "write in this folder");
        free(path);
        return status;
    }
    *scratch = (ml_scratch){ path, ml_lock_path(path, LOCK_EX) };
    if (scratch->lock < 0) return ML_OK; /* as on NFS; then nobody will take it for abandoned */
    char *mark = ml_format("%s/scratch", path);
    const ml_status status = ml_file_write(mark, "", 0, ML_WRITE_PLAIN, err);
    free(mark);
    return status;
}

void ml_scratch_remove(ml_scratch *scratch)
{
    if (!scratch->path) return;
    ml_folder_discard(scratch->path);
    if (scratch->lock >= 0) close(scratch->lock);
    free(scratch->path);
    *scratch = (ml_scratch){ .lock = -1 };
}
