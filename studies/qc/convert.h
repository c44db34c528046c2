/* From compiled batches to a study's definition: what the parts of that work share. */
#ifndef ML_STUDIES_QC_CONVERT_H
#define ML_STUDIES_QC_CONVERT_H

#include "lib/names.h"
#include "studies/limits.h"
#include "studies/qc/script.h"

enum { ML_QC_SLIDER_MAX = 1000 };

/* Over the whole batch: the files found for addresses, and under the same number "FILE\nADDRESS".
 */
typedef struct {
    ml_names files, pairs;
} ml_qc_claims;

/* A step being made, at the line `line` of `file`. */
typedef struct {
    const ml_qc_files *files;
    const char *file;
    int line;
    cJSON *parts, *media, *fields;
    cJSON *row; /* what QualityCrowd2 stored for each element; see results.h */
    ml_qc_claims *claims;
    bool required;
    cJSON *notes;
    ml_error *err;
} ml_qc_sheet;

#define ml_qc_sheet_note(sheet, code, ...)                                                         \
    ml_qc_note((sheet)->notes, code, (sheet)->file, (sheet)->line, __VA_ARGS__)

#define ml_qc_sheet_fail(sheet, ...)                                                               \
    (ml_error_set((sheet)->err, __VA_ARGS__),                                                      \
     ml_error_locate((sheet)->err, "%s: line %d", (sheet)->file, (sheet)->line), ML_INVALID)

/* elements.c. The number that a setting starts with, up to `most`; else `usual`, with a note. */
double ml_qc_number(const ml_qc_sheet *sheet, const cJSON *settings, const char *key, double usual,
                    double most);

/* Cleans HTML, places its pictures among the media, and adds it to `owner` as "html". */
ml_status ml_qc_add_html(ml_qc_sheet *sheet, cJSON *owner, const char *html);
ml_status ml_qc_add_element(ml_qc_sheet *sheet, const cJSON *element);

/* question.c */
ml_status ml_qc_add_question(ml_qc_sheet *sheet, const cJSON *element);

/* media.c. The first is for `image` and `video`; the second gives the number of the medium that an
 * <img> shows, or ML_NONE. */
ml_status ml_qc_add_media(ml_qc_sheet *sheet, const cJSON *element);
int ml_qc_add_inline_picture(ml_qc_sheet *sheet, const char *source);

/* A step that could rate its media. */
typedef struct {
    cJSON *step;
    int line;
} ml_qc_candidate;

/* votes.c. Sets the definition's method, scale and stimuli, and says which steps rate them. */
void ml_qc_choose_votes(cJSON *definition, const ml_qc_candidate *candidates, size_t count,
                        const char *file, cJSON *notes);

/* convert.c. Adds a name to the set, with its place in the set after it if it is taken. */
const char *ml_qc_unique_name(ml_names *names, const char *wanted);

#endif
