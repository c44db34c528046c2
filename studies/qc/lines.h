/* The compiler's first half: from a script's text to its commands, one line at a time. */
#ifndef ML_STUDIES_QC_LINES_H
#define ML_STUDIES_QC_LINES_H

#include "lib/names.h"
#include "studies/qc/script.h"

enum { ML_QC_MAX_NESTING = 32, ML_QC_MAX_WORDS = 4 };

typedef struct {
    char *text;
    int number;
    int pasted_at; /* the line that used the macro which holds this one, or 0 */
} ml_qc_line;

typedef struct {
    ml_qc_line *items;
    size_t count, capacity;
} ml_qc_lines;

typedef struct {
    const char *at[ML_QC_MAX_WORDS]; /* "" past the last */
    int count;                       /* may be more than are kept */
    char *storage;
} ml_qc_words;

typedef struct {
    const char *name, *value;
} ml_qc_binding;

typedef struct {
    ml_qc_binding *items;
    size_t count, capacity;
} ml_qc_bindings;

/* What all parts of one compilation share. */
typedef struct {
    const ml_qc_script *script;
    size_t spent;
    cJSON *notes;
    ml_error *err;
} ml_qc_job;

/* Puts the file and line before the job's message, and returns ML_INVALID. */
ml_status ml_qc_locate(const ml_qc_job *job, const ml_qc_line *line);

#define ml_qc_fail(job, line, ...) (ml_error_set((job)->err, __VA_ARGS__), ml_qc_locate(job, line))

/* Counts bytes made, or work of that order, and refuses a script that grows past all reason. */
ml_status ml_qc_spend(ml_qc_job *job, const ml_qc_line *line, size_t bytes);

/* Adds `line` with a tidy copy of `text`, unless that is blank. */
void ml_qc_lines_add(ml_qc_lines *lines, const ml_qc_line *line, const char *text);
void ml_qc_lines_free(ml_qc_lines *lines);

/* Cuts the text into tidy lines without comments. */
void ml_qc_lex(const char *text, ml_qc_lines *lines);

/* Makes every run of blanks one space, and cuts them off both ends. */
void ml_qc_tidy(char *text);

/* Free `storage`. */
ml_qc_words ml_qc_split(const char *line);

/* Whether the line starts with this word, and with `second` unless that is NULL. */
bool ml_qc_starts(const ml_qc_line *line, const char *first, const char *second);

void ml_qc_bind(ml_qc_bindings *bindings, const char *name, const char *value);

/* The binding from `first` on with the longest name that `text` starts with, the last of equals;
 * or NULL. */
const ml_qc_binding *ml_qc_longest(ml_qc_job *job, const ml_qc_bindings *bindings, size_t first,
                                   const char *text);

/* Blocks by name; of two with one name, the first. */
typedef struct {
    ml_names names;
    ml_qc_lines *bodies;
    size_t capacity;
} ml_qc_blocks;

/* Moves every block of `keyword` out of the lines. Free the blocks even after a failure. */
ml_status ml_qc_take_blocks(ml_qc_job *job, const char *keyword, ml_qc_lines *lines,
                            ml_qc_blocks *blocks);
void ml_qc_blocks_free(ml_qc_blocks *blocks);

ml_status ml_qc_expand_macros(ml_qc_job *job, ml_qc_lines *lines);

typedef struct {
    ml_status (*run)(void *context, const ml_qc_line *line);
    void *context;
    const ml_qc_bindings *variables; /* those in force, whose longer names beat a loop's */
} ml_qc_runner;

/* Takes the lists out of the lines and hands on the rest, with loops unrolled. */
ml_status ml_qc_run_loops(ml_qc_job *job, ml_qc_lines *lines, const ml_qc_runner *runner);

#endif
