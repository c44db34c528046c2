/* What the cells of a table mean: numbers, yes or no, or nothing. */
#include <math.h>
#include <string.h>

#include "lib/table.h"
#include "lib/text.h"

bool ml_table_is_missing(const char *cell)
{
    return !*cell || ml_text_is_one_of(cell, "na|n/a|#n/a|nan|null|none|-|.|\xE2\x80\x93");
}

static bool is_infinite(const char *cell)
{
    return ml_text_is_one_of(cell, "inf|+inf|infinity|\xE2\x88\x9E");
}

static bool read_number(const char *cell, double *number)
{
    char plain[64];
    size_t length = 0;

    if (*cell >= '0' && *cell <= '9' && !cell[1]) { /* as most votes are */
        *number = *cell - '0';
        return true;
    }
    if (strncmp(cell, "\xE2\x88\x92", 3) == 0) { /* a typographic minus */
        plain[length++] = '-';
        cell += 3;
    }
    for (; *cell && length + 1 < sizeof plain; cell++)
        plain[length++] = (char)(*cell == ',' ? '.' : *cell);
    plain[length] = '\0';
    return !*cell && ml_text_number(plain, number);
}

enum { POINT = 1, COMMA = 2 };

static unsigned mark_of(const char *number)
{
    const char *mark = number[1] ? strpbrk(number, ".,") : NULL;
    return !mark ? 0 : *mark == ',' ? COMMA : POINT;
}

unsigned ml_table_decimal_marks(const ml_table *table)
{
    const size_t count = table->rows * (size_t)table->columns;
    unsigned marks = 0;
    double number;

    for (size_t i = 0; i < count; i++) {
        const char *cell = table->cells[i];
        const unsigned mark = *cell && *cell <= '9' ? mark_of(cell) & ~marks : 0;
        if (mark && !ml_text_may_group_thousands(cell) && read_number(cell, &number)) marks |= mark;
    }
    return marks;
}

/* What a column's own numbers say. */
typedef struct {
    unsigned decimal, doubtful; /* marks */
    bool has_hundreds;          /* as 950, beside which 1.200 looks like thousands */
} evidence;

/* The marks that are taken as decimal in 1.250 and 1,250. */
static unsigned trusted_marks(const ml_table *table, evidence column, bool counts)
{
    if (column.decimal == (POINT | COMMA)) return COMMA;
    if (column.decimal || counts) return column.decimal;
    /* Semicolons between the cells are what spreadsheets with decimal commas write. */
    if (column.doubtful & COMMA)
        return table->separator == ';' && table->marks != POINT ? COMMA : 0;
    if (table->marks & POINT) return POINT;
    return table->marks || (column.has_hundreds && table->separator != ',') ? 0 : POINT;
}

static ml_status read_numbers(const ml_table *table, int column, bool may_be_infinite, bool counts,
                              double *numbers, ml_error *err)
{
    evidence seen = { 0 };

    for (size_t row = 0; row < table->rows; row++) {
        const char *cell = ml_table_cell(table, row, column);
        if (!read_number(cell, &numbers[row])) {
            numbers[row] = !is_infinite(cell) ? NAN : *cell == '-' ? -INFINITY : INFINITY;
            if (ml_table_is_missing(cell) || (may_be_infinite && is_infinite(cell))) continue;
            return ml_table_fail(table, row, column, err,
                                 "\"%.60s\" is not a number; correct it, or leave the cell empty",
                                 cell);
        }
        const unsigned mark = mark_of(cell);
        if (mark) *(ml_text_may_group_thousands(cell) ? &seen.doubtful : &seen.decimal) |= mark;
        seen.has_hundreds |= !mark && fabs(numbers[row]) >= 100 && fabs(numbers[row]) < 1000;
    }
    const unsigned unexplained = seen.doubtful & ~trusted_marks(table, seen, counts);
    for (size_t row = 0; unexplained && row < table->rows; row++) {
        const char *cell = ml_table_cell(table, row, column);
        if (isfinite(numbers[row]) && mark_of(cell) & unexplained &&
            ml_text_may_group_thousands(cell))
            return ml_table_fail(
                table, row, column, err,
                "\"%s\" could be a fraction or thousands; write all numbers with a "
                "decimal point and no grouping",
                cell);
    }
    return ML_OK;
}

ml_status ml_table_numbers(const ml_table *table, int column, bool may_be_infinite, double *numbers,
                           ml_error *err)
{
    return read_numbers(table, column, may_be_infinite, false, numbers, err);
}

ml_status ml_table_counts(const ml_table *table, int column, double *numbers, ml_error *err)
{
    return read_numbers(table, column, false, true, numbers, err);
}

ml_column_kind ml_table_column_kind(const ml_table *table, int column)
{
    size_t numbers = 0, words = 0;
    double number;

    for (size_t row = 0; row < table->rows; row++) {
        const char *cell = ml_table_cell(table, row, column);
        if (read_number(cell, &number) || is_infinite(cell))
            numbers++;
        else
            words += !ml_table_is_missing(cell);
    }
    return numbers + words == 0 ? ML_COLUMN_EMPTY
           : numbers >= words   ? ML_COLUMN_NUMBERS
                                : ML_COLUMN_TEXT;
}

ml_status ml_table_flag(const ml_table *table, size_t row, int column, bool *flag, ml_error *err)
{
    const char *cell = ml_table_cell(table, row, column);

    *flag =
        *cell && *cell != '-' && ml_text_is_one_of(cell, "1|1.0|1,0|true|t|yes|y|x|wahr|ja|vrai");
    if (*flag || !*cell || ml_text_is_one_of(cell, "0|0.0|0,0|false|f|no|n|falsch|nein|faux") ||
        ml_table_is_missing(cell))
        return ML_OK;
    return ml_table_fail(table, row, column, err, "\"%.60s\" is neither 1 (yes) nor 0 (no)", cell);
}
