/* The syntax of CSV, a row at a time. To read a user's file, see table.h. */
#ifndef ML_LIB_CSV_H
#define ML_LIB_CSV_H

#include "lib/buffer.h"

enum { ML_MAX_COLUMNS = 200000 };

typedef struct {
    char *at; /* the text still to read, which is cut up in place */
    char separator;
    int line, next_line;
    const char **cells; /* of the last row, without its empty end; the caller frees the array */
    int count;
    size_t capacity;
} ml_csv_reader;

ml_status ml_csv_next(ml_csv_reader *reader, ml_error *err);

/* Adds a text cell. One that a spreadsheet would run as a formula gets an apostrophe before it,
 * which the reader takes off again. */
void ml_csv_put_text(ml_buffer *out, const char *text);

#endif
