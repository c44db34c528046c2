/* QC-Script, the batch language of QualityCrowd2. */
#ifndef ML_STUDIES_QC_SCRIPT_H
#define ML_STUDIES_QC_SCRIPT_H

#include "lib/file.h"
#include "lib/json.h"

#define ML_QC_SCRIPT_NAME "definition.qcs"
#define ML_QC_MAX_FILE (4 * ML_MIB)
enum { ML_QC_MAX_STEPS = 10000, ML_QC_MAX_ELEMENTS = 1000 };

/* Where a batch's files come from. A path is relative, with "/" and without "." or "..". */
typedef struct {
    /* Gives the bytes of a file in the batch's folder, or in that of the qualification batch
     * `batch` if it is not NULL; ML_NOT_FOUND if there is none. */
    ml_status (*read)(void *context, const char *batch, const char *path, ml_buffer *bytes,
                      ml_error *err);
    bool (*has_medium)(void *context, const char *path);
    void *context;
    const char *advice; /* what to do about a missing medium */
} ml_qc_files;

typedef struct {
    const char *batch; /* as for `read` */
    const char *name;  /* for messages */
    const char *text;  /* decoded */
} ml_qc_script;

/* Gives {"meta", "steps": [{"name", "line", "group", "properties", "elements": [{"command",
 * "arguments", "line", "properties"}]}]}, with only those properties that were set. Steps that are
 * shuffled together share a "group" above 0. A script of version 2.0 has "version": 2, and its
 * steps their "command". */
ml_status ml_qc_compile(const ml_qc_script *script, const ml_qc_files *files, cJSON **batch,
                        cJSON *notes, ml_error *err);

/* Compiles a batch, and those that it names, into the definition of a study. */
ml_status ml_qc_define(const char *name, const ml_qc_script *script, const ml_qc_files *files,
                       cJSON **definition, cJSON *notes, ml_error *err);

/* Whether a property is switched on. */
bool ml_qc_is_on(const cJSON *value);

/* A new string: the path as `ml_qc_files` takes it, or NULL if it leaves its folder. */
char *ml_qc_inner_path(const char *path);

/* Adds "FILE: line N: message" once, and only up to a number of notes that people will read. */
void ml_qc_note(cJSON *notes, const char *code, const char *file, int line, const char *format, ...)
    ML_PRINTF(5, 6);

#endif
