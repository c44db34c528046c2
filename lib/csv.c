#include "lib/csv.h"

#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"

static bool needs_guard(const char *text)
{
    double number;
    text += strspn(text, "' ");
    return *text && strchr("=+-@\t\r", *text) && !ml_text_number(text, &number);
}

/* Moves the text between the quotes to the opening one's place; returns what follows them. */
static char *unquote(char *cell, int *line)
{
    char *out = cell;
    for (char *in = cell + 1; *in; in++) {
        if (*in == '"' && *++in != '"') {
            *out = '\0';
            return in;
        }
        *line += *in == '\n';
        *out++ = *in;
    }
    return NULL;
}

ml_status ml_csv_next(ml_csv_reader *reader, ml_error *err)
{
    const char separator = reader->separator;
    char *at = reader->at, end;
    int count = 0;

    reader->line = reader->next_line;
    reader->count = 0;
    if (!reader->cells) reader->capacity = 0;
    do {
        char *cell = at + strspn(at, " ");
        if (count == ML_MAX_COLUMNS)
            return ml_fail(err, ML_INVALID, "line %d: more than the limit of %d columns",
                           reader->line, ML_MAX_COLUMNS);
        if (*cell == '"') {
            if (!(at = unquote(cell, &reader->next_line)))
                return ml_fail(err, ML_INVALID, "line %d: a quote is opened and never closed",
                               reader->line);
            if (separator != ' ') at += strspn(at, " ");
            if (*at && *at != separator && *at != '\n')
                return ml_fail(err, ML_INVALID,
                               "line %d, column %d: text follows a closing quote; double the "
                               "quotes inside a cell",
                               reader->line, count + 1);
        } else {
            for (at = cell; *at && *at != separator && *at != '\n';)
                at++;
        }
        end = *at;
        if (end) *at++ = '\0';
        cell = ml_text_trim(cell);
        reader->cells = ml_grow(reader->cells, &reader->capacity, (size_t)count + 1, sizeof cell);
        reader->cells[count++] = cell + (*cell == '\'' && needs_guard(cell));
        if (*cell) reader->count = count;
    } while (end == separator);
    reader->at = at;
    reader->next_line++;
    return ML_OK;
}

void ml_csv_put_text(ml_buffer *out, const char *text)
{
    /* Semicolons and tabs are separators to some spreadsheets. */
    bool quoted = strpbrk(text, ",;\t\"\r\n") != NULL;

    if (quoted) ml_buffer_puts(out, "\"");
    if (needs_guard(text)) ml_buffer_puts(out, "'");
    for (const char *quote; (quote = strchr(text, '"')); text = quote + 1) {
        ml_buffer_add(out, text, (size_t)(quote - text));
        ml_buffer_puts(out, "\"\"");
    }
    ml_buffer_puts(out, text);
    if (quoted) ml_buffer_puts(out, "\"");
}
