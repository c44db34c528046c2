/* Text as people save and type it. Inside moslab all text is UTF-8. */
#ifndef ML_LIB_TEXT_H
#define ML_LIB_TEXT_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/json.h"

/* Reads UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and turns every kind of line
 * end into \n. Other bytes are taken as Windows-1252, with a note unless `notes` is NULL. */
ml_status ml_text_read(const char *path, size_t limit, ml_buffer *text, cJSON *notes,
                       ml_error *err);

/* The same for bytes that are at hand, in place; `path` is for messages. Frees them on failure. */
ml_status ml_text_decode(const char *path, ml_buffer *text, cJSON *notes, ml_error *err);

bool ml_text_is_utf8(const char *bytes, size_t size);

/* Characters, not bytes. */
size_t ml_text_length(const char *text);

/* New strings. Composed (NFC), an accented letter has one spelling, whichever system wrote it;
 * folded, letter case is gone too. */
char *ml_text_composed(const char *text);
char *ml_text_folded(const char *text);

/* Cuts white space, no-break and zero-width spaces off both ends, in place. */
char *ml_text_trim(char *text);

/* Turns control characters into spaces, in place, so that users' text cannot steer a terminal. */
char *ml_text_printable(char *text);

/* Whether `text` is one of the |-separated `words`, ignoring case, spaces, _ and -. */
bool ml_text_is_one_of(const char *text, const char *words);

/* A finite decimal number and nothing else. */
bool ml_text_number(const char *text, double *number);

/* Whether a number is written like 1,234 or 12.500. */
bool ml_text_may_group_thousands(const char *number);

/* A whole number from `min` to `max`, in digits and nothing else. */
bool ml_text_whole(const char *text, int64_t min, int64_t max, int64_t *number);

/* The shortest text that reads back as the same number. */
enum { ML_NUMBER_SIZE = 32 };
void ml_text_of_number(double number, char text[ML_NUMBER_SIZE]);

/* For names that also serve in links and paths. */
ml_status ml_check_plain_name(const char *name, ml_error *err);

/* What follows the prefix; NULL if the text does not start with it. */
const char *ml_text_after(const char *text, const char *prefix);

/* Finds `word` in a NULL-ended list; -1 if it is not there. */
int ml_text_find(const char *word, const char *const *list);

/* Sets `unknown WHAT "word"`, with the nearest of `known` (NULL-ended) or else all of them. */
void ml_error_unknown(ml_error *err, const char *what, const char *word, const char *const *known);

#endif
