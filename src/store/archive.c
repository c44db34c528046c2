#include "src/store/archive.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>
#include <zip.h>

#include "lib/file.h"
#include "lib/memory.h"

struct ml_archive {
    zip_t *zip;
    const char *shown;
    int fd;
    size_t unsynced;
    zip_error_t error;
};

/* One sync of a large file at its end would hold up the syncs of votes on the same disk. */
static bool write_evenly(ml_archive *archive, const void *bytes, size_t size)
{
    if (!ml_write_all(archive->fd, bytes, size)) return false;
    if ((archive->unsynced += size) < 2 * ML_MIB) return true;
    archive->unsynced = 0;
    return fdatasync(archive->fd) == 0;
}

static zip_int64_t outcome(ml_archive *archive, bool done, zip_int64_t value)
{
    if (!done) zip_error_set(&archive->error, ZIP_ER_WRITE, errno);
    return done ? value : -1;
}

/* libzip's own files are neither private nor synced. */
static zip_int64_t serve_libzip(void *context, void *data, zip_uint64_t size, zip_source_cmd_t task)
{
    ml_archive *archive = context;
    const zip_source_args_seek_t *seek = data;

    switch (task) {
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_WRITABLE;
    case ZIP_SOURCE_ERROR:
        return zip_error_to_data(&archive->error, data, size);
    case ZIP_SOURCE_WRITE:
        return outcome(archive, write_evenly(archive, data, size), (zip_int64_t)size);
    case ZIP_SOURCE_SEEK_WRITE:
        return outcome(archive, lseek(archive->fd, seek->offset, seek->whence) >= 0, 0);
    case ZIP_SOURCE_TELL_WRITE:
        return lseek(archive->fd, 0, SEEK_CUR);
    case ZIP_SOURCE_COMMIT_WRITE:
        return outcome(archive, fsync(archive->fd) == 0, 0);
    default:
        return 0; /* it reads as an empty file */
    }
}

static ml_status fail_to_write(const ml_archive *archive, ml_error *err)
{
    return ml_fail(err, ML_SYSTEM, "%s: cannot write: %s", archive->shown,
                   archive->zip ? zip_strerror(archive->zip) : "libzip could not start");
}

ml_status ml_archive_create(const char *path, const char *shown, ml_archive **created,
                            ml_error *err)
{
    const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

    if (fd < 0) return ml_fail_errno(err, shown, "write");
    ml_archive *archive = *created = ml_alloc(1, sizeof *archive);
    *archive = (ml_archive){ .shown = shown, .fd = fd };
    zip_error_init(&archive->error);
    zip_source_t *file = zip_source_function_create(serve_libzip, archive, NULL);
    if (file && (archive->zip = zip_open_from_source(file, ZIP_TRUNCATE, NULL))) return ML_OK;
    zip_source_free(file);
    return ml_archive_finish(archive, fail_to_write(archive, err), err);
}

ml_status ml_archive_add(ml_archive *archive, const char *name, const char *path, bool compress,
                         ml_error *err)
{
    enum { FASTEST = 1, UNIX_MODE_SHIFT = 16 };
    zip_source_t *source = zip_source_file(archive->zip, path, 0, -1);
    const zip_int64_t added = source ? zip_file_add(archive->zip, name, source, 0) : -1;
    const zip_uint64_t index = (zip_uint64_t)added;

    if (added < 0) {
        zip_source_free(source);
        return ml_fail(err, ML_SYSTEM, "%s: cannot read: %s", path, zip_strerror(archive->zip));
    }
    return zip_set_file_compression(archive->zip, index, compress ? ZIP_CM_DEFLATE : ZIP_CM_STORE,
                                    FASTEST) == 0 &&
                   zip_file_set_external_attributes(archive->zip, index, 0, ZIP_OPSYS_UNIX,
                                                    (zip_uint32_t)(S_IFREG | 0600)
                                                        << UNIX_MODE_SHIFT) == 0
               ? ML_OK
               : fail_to_write(archive, err);
}

ml_status ml_archive_finish(ml_archive *archive, ml_status status, ml_error *err)
{
    if (status == ML_OK && zip_close(archive->zip) != 0) status = fail_to_write(archive, err);
    if (status != ML_OK) zip_discard(archive->zip);
    if (close(archive->fd) != 0 && status == ML_OK)
        status = ml_fail_errno(err, archive->shown, "write");
    zip_error_fini(&archive->error);
    free(archive);
    return status;
}

bool ml_archive_starts_with(const char *path, const char *name)
{
    enum { NAME_AT = 30 };
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    char head[128] = "";

    if (fd < 0) return false;
    const bool starts = read(fd, head, sizeof head - 1) > NAME_AT &&
                        memcmp(head, "PK\3\4", 4) == 0 &&
                        strncmp(head + NAME_AT, name, strlen(name)) == 0;
    close(fd);
    return starts;
}

static bool stays_within(const char *name)
{
    char *framed = ml_format("/%s/", name);
    const bool within = !strstr(framed, "//") && !strstr(framed, "/./") && !strstr(framed, "/../");

    free(framed);
    return within;
}

static bool is_folder_entry(const zip_stat_t *entry)
{
    return *entry->name && entry->name[strlen(entry->name) - 1] == '/';
}

static ml_status review(zip_t *zip, bool (*wanted)(const char *), const char *folder, ml_error *err)
{
    struct statvfs disk;
    zip_stat_t entry;
    double bytes = 0;

    for (zip_uint64_t i = 0; zip_stat_index(zip, i, ZIP_FL_ENC_RAW, &entry) == 0; i++) {
        if (is_folder_entry(&entry)) continue;
        if (!stays_within(entry.name) || !wanted(entry.name))
            return ml_fail(err, ML_INVALID, "not a backup of moslab: it holds \"%.200s\"",
                           entry.name);
        bytes += (double)entry.size;
    }
    if (statvfs(folder, &disk) != 0 || !disk.f_blocks) return ML_OK;
    const double room = (double)disk.f_bavail * (double)disk.f_frsize;
    return bytes <= room
               ? ML_OK
               : ml_fail(err, ML_SYSTEM, "it takes %.0f MB, and the disk has %.0f MB free",
                         bytes / 1e6, room / 1e6);
}

static ml_status pour(zip_file_t *file, const zip_stat_t *entry, int fd, ml_error *err)
{
    char piece[1 << 16];
    zip_uint64_t done = 0;
    zip_int64_t size;

    while ((size = zip_fread(file, piece, sizeof piece)) > 0 &&
           (done += (zip_uint64_t)size) <= entry->size)
        if (!ml_write_all(fd, piece, (size_t)size)) return ml_fail_errno(err, entry->name, "write");
    if (size == 0 && done == entry->size) return ML_OK;
    return ml_fail(err, ML_INVALID, "%.200s is damaged: %s", entry->name,
                   size < 0 ? zip_file_strerror(file) : "its size is wrong");
}

static ml_status unpack_entry(zip_t *zip, const zip_stat_t *entry, const char *folder,
                              ml_error *err)
{
    zip_file_t *file = zip_fopen_index(zip, entry->index, 0);

    if (!file)
        return ml_fail(err, ML_INVALID, "%.200s is damaged: %s", entry->name, zip_strerror(zip));
    char *path = ml_format("%s/%s", folder, entry->name), *parent = ml_path_folder(path);
    ml_status status = ml_folder_make(parent, err);
    if (status == ML_OK) {
        const int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        status = fd < 0 ? ml_fail_errno(err, entry->name, "write") : pour(file, entry, fd, err);
        if (fd >= 0 && close(fd) != 0 && status == ML_OK)
            status = ml_fail_errno(err, entry->name, "write");
    }
    zip_fclose(file);
    free(parent);
    free(path);
    return status;
}

ml_status ml_archive_unpack(const char *path, bool (*wanted)(const char *name), const char *folder,
                            ml_error *err)
{
    zip_stat_t entry;

    if (access(path, R_OK) != 0) return ml_fail_errno(err, path, "open");
    zip_t *zip = zip_open(path, ZIP_RDONLY | ZIP_CHECKCONS, NULL);
    if (!zip)
        return ml_fail(err, ML_INVALID,
                       "%s: not a backup of moslab, or one that is damaged or cut short", path);
    ml_status status = review(zip, wanted, folder, err);
    for (zip_uint64_t i = 0; status == ML_OK && zip_stat_index(zip, i, ZIP_FL_ENC_RAW, &entry) == 0;
         i++)
        if (!is_folder_entry(&entry)) status = unpack_entry(zip, &entry, folder, err);
    zip_discard(zip);
    if (status != ML_OK) ml_error_locate(err, "%s", path);
    return status;
}
