/* Whole files, folders and paths. */
#ifndef ML_LIB_FILE_H
#define ML_LIB_FILE_H

#include <stdbool.h>

#include "lib/buffer.h"

#define ML_MIB ((size_t)1 << 20)

/* Reads a file, or standard input for "-", into an empty buffer. Refuses more than `limit`. */
ml_status ml_file_read(const char *path, size_t limit, ml_buffer *content, ml_error *err);

typedef enum { ML_WRITE_PLAIN, ML_WRITE_SYNCED } ml_write_mode;

/* How the name of a file begins until it is whole. */
#define ML_DRAFT_PREFIX ".moslab-"

/* Replaces the file whole or not at all, making missing folders. */
ml_status ml_file_write(const char *path, const void *bytes, size_t size, ml_write_mode mode,
                        ml_error *err);

/* Returns once a file's bytes, or a folder's names, are on disk. */
ml_status ml_path_sync(const char *path, ml_error *err);

ml_status ml_folder_make(const char *path, ml_error *err);
bool ml_is_file(const char *path);
bool ml_is_folder(const char *path);

/* The path functions return new strings. */
char *ml_path_folder(const char *path);

/* The file name without folder and extension. */
char *ml_path_stem(const char *path);

/* Where `path` leads when it is written in the file `owner`. Takes Windows separators too. */
char *ml_path_beside(const char *owner, const char *path);

/* Whether the path has a place for a frame number: %d, or with a width, as in %03d. */
bool ml_path_is_numbered(const char *path);

/* The path of one frame; a path without such a place stays as it is. */
char *ml_path_of_frame(const char *pattern, int frame);

bool ml_path_has_frame(const char *pattern, int frame);

/* One more than the highest number that a pattern has a file for, or 0. A gap must not pass for the
 * end of a sequence, so this looks some way past it. */
int ml_path_frames_end(const char *pattern);

/* Whether both paths lead to one file that exists. */
bool ml_is_same_file(const char *a, const char *b);

/* Whether that frame of both patterns is, or would be, one file. */
bool ml_is_same_frame(const char *pattern_a, const char *pattern_b, int frame);

/* `extension` has its dot; letter case does not count. */
bool ml_path_has_extension(const char *path, const char *extension);

/* Opens a file without a name in $TMPDIR; it is gone once closed. */
ml_status ml_file_scratch(int *fd, ml_error *err);

/* Leaves the cause of a failure in errno. */
bool ml_write_all(int fd, const void *bytes, size_t size);

#endif
