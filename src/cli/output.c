#include "src/cli/output.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/memory.h"
#include "lib/text.h"

void ml_print_buffer(ml_buffer *buffer)
{
    if (buffer->size) fwrite(buffer->data, 1, buffer->size, stdout);
    ml_buffer_free(buffer);
}

void ml_print_message(const char *level, const char *message)
{
    char *line = ml_text_printable(ml_strdup(message));

    fflush(stdout);
    fprintf(stderr, "moslab: %s: %s\n", level, line);
    free(line);
}

void ml_print_notes(const cJSON *result)
{
    const cJSON *notes = ml_json_get(result, "notes"), *note;

    cJSON_ArrayForEach (note, notes)
        ml_print_message("note", ml_json_string(note, "message"));
}

static void print_table(const cJSON *rows, const ml_column *columns)
{
    ml_buffer out = { 0 };

    ml_listing_text(&out, rows, columns);
    ml_print_buffer(&out);
}

void ml_print_section(const cJSON *rows, const ml_column *columns)
{
    if (rows && rows->child) putchar('\n');
    print_table(rows, columns);
}

void ml_print_result(const ml_args *args, const cJSON *result, const cJSON *rows,
                     const ml_column *columns)
{
    ml_buffer out = { 0 };

    ml_print_notes(result);
    if (args->format == ML_FORMAT_JSON) {
        char *text = ml_json_text(result, ML_JSON_INDENTED);
        fputs(text, stdout);
        free(text);
    } else if (args->format == ML_FORMAT_CSV) {
        ml_listing_csv(&out, rows, columns);
        ml_print_buffer(&out);
    } else {
        print_table(rows, columns);
    }
}

void ml_print_row(const ml_args *args, const cJSON *result, const cJSON *row,
                  const ml_column *columns)
{
    cJSON *rows = ml_json_one_row(row);

    ml_print_result(args, result, rows, columns);
    cJSON_Delete(rows);
}

void ml_print_progress(size_t done, size_t total)
{
    if (total < 2 || !isatty(STDERR_FILENO)) return;
    fputs("\r\033[K", stderr);
    if (done < total) fprintf(stderr, "%zu of %zu\r", done, total);
}
