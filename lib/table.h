/* The one reader of tables: CSV as people and spreadsheets save it. */
#ifndef ML_LIB_TABLE_H
#define ML_LIB_TABLE_H

#include "lib/json.h"

#define ML_MAX_TABLE_FILE ((size_t)1 << 30)

/* What programs call a column that only counts the rows. */
#define ML_ROW_NUMBER_HEADINGS "#|no|no.|nr|nr.|index|id|row|unnamed:0"

/* A column that the caller knows. */
typedef struct {
    const char *name;
    const char *synonyms; /* a|b|c, or NULL */
    bool required;
} ml_table_field;

typedef struct {
    char *path;
    ml_buffer text; /* cells point into it */
    char separator;
    unsigned marks; /* see ml_table_decimal_marks */
    int columns, header_line;
    size_t rows;
    const char **header, **cells;
    int *lines; /* where each row starts in the file */
} ml_table;

/* Reads a table and gives the column of each field, or ML_NONE. The header is the row near the top
 * that names most fields; the separator is the one that makes it so. Rows above the header, empty
 * rows and repeats of the header are passed over. Two columns for one field give ML_CONFLICT. Free
 * the table even after a failure. */
ml_status ml_table_read(const char *path, const ml_table_field *fields, int field_count,
                        int *columns, ml_table *table, cJSON *notes, ml_error *err);

/* The same for decoded text, which the table takes over. If no field is required and none is
 * named, the header is the first row of full width. */
ml_status ml_table_parse(const char *path, ml_buffer *text, const ml_table_field *fields,
                         int field_count, int *columns, ml_table *table, ml_error *err);

/* Trimmed; "" for the column ML_NONE. */
const char *ml_table_cell(const ml_table *table, size_t row, int column);

/* Reads a column of numbers with decimal points or commas. Blank, NA and the like give NaN;
 * inf is an error unless `may_be_infinite`. */
ml_status ml_table_numbers(const ml_table *table, int column, bool may_be_infinite, double *numbers,
                           ml_error *err);

/* The same for what is counted, such as votes or milliseconds, where 1.200 is no likely fraction.
 */
ml_status ml_table_counts(const ml_table *table, int column, double *numbers, ml_error *err);

/* For table.c: whether a point, and whether a comma, is surely a decimal mark in some cell. */
unsigned ml_table_decimal_marks(const ml_table *table);

/* Blank, NA and the like. */
bool ml_table_is_missing(const char *cell);

typedef enum { ML_COLUMN_EMPTY, ML_COLUMN_TEXT, ML_COLUMN_NUMBERS } ml_column_kind;

/* Numbers, if at least half of the cells that are not missing are. */
ml_column_kind ml_table_column_kind(const ml_table *table, int column);

/* Reads yes or no in their usual spellings; blank is no. */
ml_status ml_table_flag(const ml_table *table, size_t row, int column, bool *flag, ml_error *err);

/* Puts the file, line and column of a cell before the message, and returns ML_INVALID. */
ml_status ml_table_locate(const ml_table *table, size_t row, int column, ml_error *err);

#define ml_table_fail(table, row, column, err, ...)                                                \
    (ml_error_set(err, __VA_ARGS__), ml_table_locate(table, row, column, err))

void ml_table_free(ml_table *table);

#endif
