/* Fuzz targets: each hands bytes to a family of parsers, and aborts if a promise is broken. */
#ifndef ML_TESTS_FUZZ_FUZZ_H
#define ML_TESTS_FUZZ_FUZZ_H

#include <stdlib.h>
#include <string.h>

#include "lib/json.h"
#include "lib/memory.h"
#include "studies/study.h"

/* Whether the product took the input. `notes` is an empty array. */
typedef bool fuzz_function(const ml_buffer *input, cJSON *notes, ml_error *err);

fuzz_function fuzz_html, fuzz_http, fuzz_picture, fuzz_plan, fuzz_proposal, fuzz_ratings,
    fuzz_results, fuzz_scene, fuzz_script, fuzz_study, fuzz_table, fuzz_workbook;

typedef struct {
    const char *name;
    fuzz_function *run;
} fuzz_target;

/* Ended by { 0 }. */
extern const fuzz_target fuzz_targets[];

/* Runs a target in the scratch folder, which the first call makes the current one. */
bool fuzz_run(const fuzz_target *target, const void *bytes, size_t size, ml_error *err);

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *what, const char *file, int line);

/* An input may hold several files, with a line of "====" between. Gives a copy of one, which is
 * empty if there are fewer. */
ml_buffer fuzz_part(const ml_buffer *input, int index);

/* The same, decoded; `data` is NULL if it is no text. */
ml_buffer fuzz_text_part(const ml_buffer *input, int index, ml_error *err);

/* Writes a file in the scratch folder; fuzz_write_part removes it if the part is empty. */
void fuzz_write(const char *path, const void *bytes, size_t size);
void fuzz_write_part(const char *path, const ml_buffer *input, int index);

/* Whether no path in that part could lead out of the scratch folder. */
bool fuzz_stays_inside(const ml_buffer *input, int index);

/* targets/script.c. Compiles the script in the first part; the second is any file that it includes,
 * and the third any qualification. Free the study even after a failure. */
bool fuzz_define(const ml_buffer *input, ml_study *study, cJSON *notes, ml_error *err);

/* targets/study.c. Stores a study and takes a rater through it; `visit` may be NULL. */
void fuzz_take_part(const ml_study *study, const cJSON *visit);

/* targets/results.c. Checks what an import relies on. */
void fuzz_check_runs(const ml_study *study, const cJSON *runs);

#endif
