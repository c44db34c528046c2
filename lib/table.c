#include "lib/table.h"

#include <stdlib.h>
#include <string.h>

#include "lib/csv.h"
#include "lib/memory.h"
#include "lib/names.h"
#include "lib/text.h"

enum { MAX_ROWS = 20000000, MAX_CELLS = 200000000, MAX_UNWRITTEN_CELLS = 4000000 };
enum { HEADER_SEARCH_LINES = 50, HEADER_SEARCH_BYTES = 1 << 20 };

static bool names_field(const char *heading, const ml_table_field *field)
{
    return ml_text_is_one_of(heading, field->name) ||
           (field->synonyms && ml_text_is_one_of(heading, field->synonyms));
}

/* In a very wide table, the columns that say what a row is stand near its ends. */
static int count_fields(const ml_csv_reader *row, const ml_table_field *fields, int field_count)
{
    enum { NEAR = 250 };
    int found = 0;

    for (int f = 0; f < field_count; f++) {
        int cell = 0;
        while (cell < row->count && !names_field(row->cells[cell], &fields[f]))
            cell = cell == NEAR ? ML_MAX(cell + 1, row->count - NEAR) : cell + 1;
        found += cell < row->count;
    }
    return found;
}

typedef struct {
    ml_csv_reader start;
    int named;         /* fields */
    int width, filled; /* cells, and those that are not empty */
    int table_width;   /* of the widest line with this separator */
} candidate;

/* Reads the line by itself, so that a stray quote in a title does no harm. */
static candidate try_line(char *text, int line, char separator, const ml_table_field *fields,
                          int field_count)
{
    char *copy = ml_format("%.*s", (int)ML_MIN(strcspn(text, "\n"), HEADER_SEARCH_BYTES), text);
    ml_csv_reader row = { .at = copy, .separator = separator };
    candidate found = { .start = { .at = text, .separator = separator, .next_line = line } };
    ml_error ignored;

    (void)ml_csv_next(&row, &ignored);
    found.named = count_fields(&row, fields, field_count);
    found.width = row.count;
    for (int cell = 0; cell < row.count; cell++)
        found.filled += *row.cells[cell] != '\0';
    free(row.cells);
    free(copy);
    return found;
}

/* Gives the line that names most fields, and the first one that is about as full as any. */
static void try_separator(char *text, char separator, const ml_table_field *fields, int field_count,
                          candidate *by_names, candidate *by_shape)
{
    candidate lines[HEADER_SEARCH_LINES];
    int count = 0, widest = 0;

    for (; *text && count < HEADER_SEARCH_LINES; count++) {
        lines[count] = try_line(text, count + 1, separator, fields, field_count);
        widest = ML_MAX(widest, lines[count].width);
        text += strcspn(text, "\n");
        text += *text == '\n';
    }
    /* Any title splits at spaces, so they count only in the first line. */
    for (int i = 0; i < (separator == ' ' ? ML_MIN(count, 1) : count); i++) {
        const candidate *line = &lines[i];
        const bool wider =
            separator != ' ' && line->named == by_names->named && line->width > by_names->width;
        if (line->named > by_names->named || (line->named && wider)) *by_names = *line;
        /* A header may leave its corner empty, and rows may end in an unnamed remark. */
        const bool full =
            line->width >= 2 && line->filled >= line->width - 1 && 4 * line->width >= 3 * widest;
        if (separator != ' ' && full && widest > by_shape->table_width) {
            *by_shape = *line;
            by_shape->table_width = widest;
        }
    }
}

static ml_csv_reader find_header(char *text, const ml_table_field *fields, int field_count)
{
    candidate by_names = { 0 }, by_shape = { 0 };
    bool any_required = false;

    for (const char *separator = ";\t|, "; *separator; separator++)
        try_separator(text, *separator, fields, field_count, &by_names, &by_shape);
    for (int f = 0; f < field_count; f++)
        any_required |= fields[f].required;
    /* One known word below a full row is data, and one in a short row is a title. */
    const bool chance =
        by_names.named == 1 && by_shape.start.at &&
        (by_shape.start.at < by_names.start.at || by_shape.width > 2 * by_names.width);
    return !any_required && (by_names.named == 0 || chance) ? by_shape.start : by_names.start;
}

static ml_status fail_missing(const ml_table *table, const ml_table_field *fields, int field_count,
                              const char *missing, ml_error *err)
{
    ml_buffer needed = { 0 }, found = { 0 };

    for (int f = 0; f < field_count; f++)
        if (fields[f].required) ml_buffer_list(&needed, fields[f].name);
    for (int c = 0; c < table->columns && c < 12; c++)
        ml_buffer_list(&found, table->header[c]);
    if (missing)
        ml_error_set(err, "%s: there is no column \"%s\"; the header has %.400s, and needs %s",
                     table->path, missing, found.data, needed.data);
    else if (!needed.size)
        ml_error_set(err, "%s: found no table here, with a header row and two or more columns",
                     table->path);
    else
        ml_error_set(err, "%s: found no header row; add one that names the columns %s", table->path,
                     needed.data);
    ml_buffer_free(&needed);
    ml_buffer_free(&found);
    return ML_INVALID;
}

/* A field's own name goes before its synonyms; two equal claims are an error. */
static ml_status find_column(const ml_table *table, const ml_table_field *field, int *column,
                             ml_error *err)
{
    const char *spellings[] = { field->name, field->synonyms };

    *column = ML_NONE;
    for (size_t s = 0; s < ML_COUNT(spellings) && spellings[s] && *column == ML_NONE; s++) {
        for (int c = 0; c < table->columns; c++) {
            if (!ml_text_is_one_of(table->header[c], spellings[s])) continue;
            if (*column != ML_NONE)
                return ml_fail(
                    err, ML_CONFLICT,
                    "%s: line %d: columns %d (\"%s\") and %d (\"%s\") could both be \"%s\"; "
                    "rename one",
                    table->path, table->header_line, *column + 1, table->header[*column], c + 1,
                    table->header[c], field->name);
            *column = c;
        }
    }
    return ML_OK;
}

static bool repeats_header(const ml_table *table, const ml_csv_reader *row)
{
    for (int c = 0; c < row->count; c++)
        if (strcmp(row->cells[c], table->header[c]) != 0) return false;
    return row->count == table->columns;
}

/* Gives the most rows that the text can have, before any room is made for them. */
static ml_status count_rows(const ml_table *table, const char *text, size_t *rows, ml_error *err)
{
    const size_t columns = (size_t)table->columns;
    const char *at = text;

    for (*rows = 0; *at; at += *at == '\n') {
        while (*at == table->separator || *at == ' ')
            at++;
        if (!*at || *at == '\n') continue;
        at += strcspn(at, "\n");
        if (++*rows > MAX_ROWS)
            return ml_fail(err, ML_INVALID, "more than the limit of %d rows", MAX_ROWS);
        if (*rows > MAX_CELLS / ML_MAX(columns, 1))
            return ml_fail(err, ML_INVALID, "more than the limit of %d cells", MAX_CELLS);
    }
    if (*rows * columns <= (size_t)(at - text) + MAX_UNWRITTEN_CELLS) return ML_OK;
    return ml_fail(err, ML_INVALID,
                   "the rows are far shorter than the header's %zu columns, and leave out more "
                   "than the limit of %d cells",
                   columns, MAX_UNWRITTEN_CELLS);
}

static ml_status read_rows(ml_table *table, ml_csv_reader *row, ml_error *err)
{
    const size_t columns = (size_t)table->columns;
    size_t most_rows;

    ML_TRY(count_rows(table, row->at, &most_rows, err));
    table->cells = ml_alloc(most_rows * columns, sizeof(char *));
    table->lines = ml_alloc(most_rows, sizeof(int));
    while (*row->at) {
        ML_TRY(ml_csv_next(row, err));
        if (row->count > table->columns)
            return ml_fail(err, ML_INVALID,
                           "line %d: %d cells, but the header has %d; a cell that holds a "
                           "separator (or a decimal comma) needs double quotes",
                           row->line, row->count, table->columns);
        if (row->count == 0 || repeats_header(table, row)) continue;
        for (int c = 0; c < table->columns; c++)
            table->cells[table->rows * columns + (size_t)c] = c < row->count ? row->cells[c] : "";
        table->lines[table->rows++] = row->line;
    }
    return ML_OK;
}

ml_status ml_table_read(const char *path, const ml_table_field *fields, int field_count,
                        int *columns, ml_table *table, cJSON *notes, ml_error *err)
{
    ml_buffer text = { 0 };

    *table = (ml_table){ 0 };
    ML_TRY(ml_text_read(path, ML_MAX_TABLE_FILE, &text, notes, err));
    return ml_table_parse(path, &text, fields, field_count, columns, table, err);
}

ml_status ml_table_parse(const char *path, ml_buffer *text, const ml_table_field *fields,
                         int field_count, int *columns, ml_table *table, ml_error *err)
{
    *table = (ml_table){ .path = ml_strdup(path), .text = *text };
    *text = (ml_buffer){ 0 };
    ml_csv_reader row = find_header(table->text.data, fields, field_count);
    if (!row.at) return fail_missing(table, fields, field_count, NULL, err);

    ml_status status = ml_csv_next(&row, err);
    table->separator = row.separator;
    table->columns = row.count;
    table->header_line = row.line;
    table->header = row.cells;
    row.cells = NULL;
    if (status != ML_OK) ml_error_locate(err, "%s", path);
    for (int f = 0; f < field_count && status == ML_OK; f++) {
        status = find_column(table, &fields[f], &columns[f], err);
        if (status == ML_OK && columns[f] == ML_NONE && fields[f].required)
            status = fail_missing(table, fields, field_count, fields[f].name, err);
    }
    if (status == ML_OK && (status = read_rows(table, &row, err)) != ML_OK)
        ml_error_locate(err, "%s", path);
    free(row.cells);
    if (status == ML_OK) table->marks = ml_table_decimal_marks(table);
    if (status == ML_OK && table->rows == 0)
        return ml_fail(err, ML_INVALID, "%s: there are no rows below the header", path);
    return status;
}

const char *ml_table_cell(const ml_table *table, size_t row, int column)
{
    return column == ML_NONE ? "" : table->cells[row * (size_t)table->columns + (size_t)column];
}

ml_status ml_table_locate(const ml_table *table, size_t row, int column, ml_error *err)
{
    ml_error_locate(err, "%s: line %d, column %d (%s)", table->path, table->lines[row], column + 1,
                    table->header[column]);
    return ML_INVALID;
}

void ml_table_free(ml_table *table)
{
    free(table->path);
    free(table->header);
    free(table->cells);
    free(table->lines);
    ml_buffer_free(&table->text);
    *table = (ml_table){ 0 };
}
