/* Where a new study comes from: files on disk, or a text and uploads. */
#ifndef ML_SRC_SERVICE_SOURCE_H
#define ML_SRC_SERVICE_SOURCE_H

#include "lib/names.h"
#include "src/store/store.h"

typedef struct {
    const char *path;         /* NULL for uploads */
    const char *media_folder; /* may be NULL */

    const char *text, *format; /* "json" or "qcs" */
    const cJSON *uploads;      /* digests of files in the workspace, by name */
    const ml_store *store;

    const char *name;     /* replaces the source's own unless NULL */
    const uint64_t *seed; /* likewise */
    const char *secret;   /* serves if the source has none; may be NULL */
} ml_study_source;

/* A source that has been read. */
typedef struct {
    ml_study_source from;
    cJSON *definition;
    char *text; /* to edit it later; NULL if the definition serves for that */
    const char *format;
    char *anchor;    /* on disk: a path beside which the definition's files lie */
    cJSON *included; /* paths, by name, of the files other than media that `text` needs */
    cJSON *files;    /* digests, by name, of all that the study has taken into the workspace */
    ml_names upload_names;
    const cJSON **uploads; /* by the number of their names */
} ml_read_source;

/* Free it even after a failure. */
ml_status ml_source_read(const ml_study_source *from, ml_read_source *source, cJSON *notes,
                         ml_error *err);
void ml_source_free(ml_read_source *source);

/* The path of a file that the definition names, and what messages call it, as new strings. An
 * upload is found by its name, or by the end of one name; nothing else of the server is reached. A
 * batch's media lie in their folder, links included. Free both even after a failure. */
ml_status ml_source_locate(const ml_read_source *source, const char *file, char **path,
                           char **shown, ml_error *err);

#endif
