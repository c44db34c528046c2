#include "studies/objective.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "lib/table.h"
#include "lib/text.h"
#include "studies/stats/partners.h"

/* Sixth powers of the values must not overflow. */
#define MAX_VALUE 1e40

void ml_objective_allocate(ml_objective *objective)
{
    const size_t count = (size_t)objective->stimuli.count * (size_t)objective->metrics.count;

    objective->values = ml_alloc(count, sizeof *objective->values);
    for (size_t i = 0; i < count; i++)
        objective->values[i] = NAN;
}

static int matches_in(const ml_table *table, int column, const ml_names *rated)
{
    ml_names names = { 0 };

    for (size_t row = 0; row < table->rows; row++)
        ml_names_add(&names, ml_table_cell(table, row, column));
    ml_matching matching = ml_match_names(rated, &names);
    free(matching.partners);
    ml_names_free(&names);
    return matching.count;
}

static ml_status read_names(const ml_table *table, int headed, const ml_names *rated, int *column,
                            ml_names *names, ml_error *err)
{
    int most = 0;

    for (int c = 0; c < table->columns; c++) {
        const int matches = matches_in(table, c, rated);
        if (matches > most || (matches == most && c == headed)) *column = c;
        most = ML_MAX(most, matches);
    }
    if (most == 0)
        return ml_fail(err, ML_INVALID,
                       "%s: no column holds the names of the rated stimuli, such as \"%s\"",
                       table->path, rated->items[0]);
    for (size_t row = 0; row < table->rows; row++) {
        const char *name = ml_table_cell(table, row, *column);
        if (!*name) return ml_table_fail(table, row, *column, err, "the stimulus is not named");
        if ((size_t)ml_names_add(names, name) != row)
            return ml_table_fail(table, row, *column, err,
                                 "\"%.100s\" has scores already; give each stimulus one row", name);
    }
    return ML_OK;
}

/* `columns` gets the column of each metric. */
static ml_status find_metrics(const ml_table *table, int names_column, int *columns,
                              ml_names *metrics, cJSON *notes, ml_error *err)
{
    ml_buffer skipped = { 0 };
    ml_status status = ML_OK;

    for (int c = 0; c < table->columns && status == ML_OK; c++) {
        const char *heading = table->header[c];
        if (c == names_column || !*heading) continue;
        if (ml_table_column_kind(table, c) != ML_COLUMN_NUMBERS ||
            ml_text_is_one_of(heading, ML_ROW_NUMBER_HEADINGS))
            ml_buffer_list(&skipped, heading);
        else if (ml_names_find(metrics, heading) != ML_NONE)
            status = ml_fail(err, ML_INVALID,
                             "%s: line %d, column %d: an earlier column is called \"%s\" too",
                             table->path, table->header_line, c + 1, heading);
        else
            columns[ml_names_add(metrics, heading)] = c;
    }
    if (skipped.size)
        ml_json_add_note(notes, "skipped_columns", "columns that hold no scores, left out: %s",
                         skipped.data);
    ml_buffer_free(&skipped);
    if (status == ML_OK && (metrics->count == 0 || metrics->count > ML_MAX_CORRELATED_METRICS))
        return ml_fail(err, ML_INVALID, "%s: %d columns hold numbers; there must be 1 to %d",
                       table->path, metrics->count, ML_MAX_CORRELATED_METRICS);
    return status;
}

static ml_status read_values(const ml_table *table, const int *columns, double *numbers,
                             ml_objective *objective, ml_error *err)
{
    ml_objective_allocate(objective);
    for (int metric = 0; metric < objective->metrics.count; metric++) {
        ML_TRY(ml_table_numbers(table, columns[metric], true, numbers, err));
        for (size_t row = 0; row < table->rows; row++) {
            if (isfinite(numbers[row]) && fabs(numbers[row]) > MAX_VALUE)
                return ml_table_fail(table, row, columns[metric], err,
                                     "%g is too large; write inf, or leave the cell empty",
                                     numbers[row]);
            *ml_objective_at(objective, (int)row, metric) = numbers[row];
        }
    }
    return ML_OK;
}

ml_status ml_objective_parse(const char *path, ml_buffer *text, const ml_names *rated,
                             ml_objective *objective, cJSON *notes, ml_error *err)
{
    static const ml_table_field name_field = { "stimulus", NULL, false };
    int headed = ML_NONE, names_column = 0;
    ml_table table;
    ml_status status = ml_table_parse(path, text, &name_field, 1, &headed, &table, err);
    int *columns = ml_alloc((size_t)table.columns, sizeof *columns);
    double *numbers = ml_alloc(table.rows, sizeof *numbers), number;

    if (status == ML_OK)
        status = read_names(&table, headed, rated, &names_column, &objective->stimuli, err);
    if (status == ML_OK)
        status = find_metrics(&table, names_column, columns, &objective->metrics, notes, err);
    if (status == ML_OK && ml_text_number(objective->metrics.items[0], &number))
        status = ml_fail(err, ML_INVALID,
                         "%s: line %d holds scores; add a header row that names the metrics", path,
                         table.header_line);
    if (status == ML_OK) status = read_values(&table, columns, numbers, objective, err);
    free(columns);
    free(numbers);
    ml_table_free(&table);
    return status;
}

void ml_objective_free(ml_objective *objective)
{
    ml_names_free(&objective->stimuli);
    ml_names_free(&objective->metrics);
    free(objective->values);
    *objective = (ml_objective){ 0 };
}
