/* Results go to standard output; notes and progress, to standard error. */
#ifndef ML_SRC_CLI_OUTPUT_H
#define ML_SRC_CLI_OUTPUT_H

#include "lib/listing.h"
#include "src/cli/command.h"

/* Prints the buffer and frees it. */
void ml_print_buffer(ml_buffer *buffer);

/* Prints "moslab: LEVEL: message" on one line, whatever the message holds. */
void ml_print_message(const char *level, const char *message);

void ml_print_notes(const cJSON *result);

/* The same after an empty line, if there are rows. */
void ml_print_section(const cJSON *rows, const ml_column *columns);

/* Prints the result's notes, then the result as JSON, or `rows` as a table or CSV. */
void ml_print_result(const ml_args *args, const cJSON *result, const cJSON *rows,
                     const ml_column *columns);

/* The same for a single row. */
void ml_print_row(const ml_args *args, const cJSON *result, const cJSON *row,
                  const ml_column *columns);

/* Only on a terminal. */
void ml_print_progress(size_t done, size_t total);

#endif
