#include "lib/tree.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/file.h"

static ml_status pour(int source, int target, const char *from, const char *to, ml_error *err)
{
    char bytes[1 << 16];

    for (ssize_t got; (got = read(source, bytes, sizeof bytes)) != 0;) {
        if (got < 0 && errno != EINTR) return ml_fail_errno(err, from, "read");
        if (got > 0 && !ml_write_all(target, bytes, (size_t)got))
            return ml_fail_errno(err, to, "write");
    }
    return ML_OK;
}

ml_status ml_file_copy(const char *from, const char *to, ml_error *err)
{
    const int source = open(from, O_RDONLY | O_CLOEXEC);

    if (source < 0) return ml_fail_errno(err, from, "open");
    const int target = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    ml_status status =
        target < 0 ? ml_fail_errno(err, to, "write") : pour(source, target, from, to, err);
    if (target >= 0 && close(target) != 0 && status == ML_OK)
        status = ml_fail_errno(err, to, "write");
    close(source);
    return status;
}

ml_status ml_folder_remove(const char *path, ml_error *err)
{
    struct stat info;
    ml_status status = ML_OK;

    if (lstat(path, &info) != 0)
        return errno == ENOENT ? ML_OK : ml_fail_errno(err, path, "remove");
    if (!S_ISDIR(info.st_mode))
        return unlink(path) == 0 || errno == ENOENT ? ML_OK : ml_fail_errno(err, path, "remove");
    /* Another program may have left it read-only. */
    if ((info.st_mode & S_IRWXU) != S_IRWXU) chmod(path, S_IRWXU);
    DIR *folder = opendir(path);
    if (!folder) return ml_fail_errno(err, path, "remove");
    for (const struct dirent *entry; status == ML_OK && (entry = readdir(folder));) {
        if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
        char *inner = ml_format("%s/%s", path, entry->d_name);
        status = ml_folder_remove(inner, err);
        free(inner);
    }
    closedir(folder);
    return status != ML_OK || rmdir(path) == 0 ? status : ml_fail_errno(err, path, "remove");
}

void ml_folder_discard(const char *path)
{
    ml_error ignored;

    if (path) (void)ml_folder_remove(path, &ignored);
}
