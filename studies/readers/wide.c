/* A row a stimulus and a column a rater; or the other way round, if a column is headed "rater".
 * Any column of numbers would pass for votes here, so this is mostly about those that are none. */
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/readers/sheet.h"

#define ABOUT_THE_RATER "age|timestamp|duration|time|session|group"

typedef struct {
    int count, *columns; /* those that hold votes */
    double *scores;      /* a column after another */
    ml_buffer skipped;
} vote_grid;

static bool has_role(const ml_sheet *sheet, int column)
{
    /* Raters may well be called A, B or N. */
    for (int role = 0; role < ML_SHEET_ROLES; role++) {
        const bool letter = role == ML_SHEET_A || role == ML_SHEET_B ||
                            (role == ML_SHEET_N && !ml_sheet_has(sheet, ML_SHEET_MOS));
        if (sheet->columns[role] == column && !letter) return true;
    }
    return sheet->ignored[column];
}

/* "Max" may be a rater too, so the values decide. */
static bool is_extreme(const ml_table *table, const vote_grid *grid, int place)
{
    const char *heading = table->header[grid->columns[place]];
    const double sign = ml_text_is_one_of(heading, "max") ? 1 : -1,
                 *own = grid->scores + (size_t)place * table->rows;

    if (!ml_text_is_one_of(heading, "min|max")) return false;
    for (size_t i = 0; i < (size_t)grid->count * table->rows; i++)
        if (sign * grid->scores[i] > sign * own[i % table->rows]) return false;
    return true;
}

static void drop_extremes(const ml_table *table, vote_grid *grid)
{
    for (int place = grid->count - 1; place >= 0; place--) {
        if (!is_extreme(table, grid, place)) continue;
        const size_t after = (size_t)(--grid->count - place);
        double *scores = grid->scores + (size_t)place * table->rows;
        ml_buffer_list(&grid->skipped, table->header[grid->columns[place]]);
        memmove(grid->columns + place, grid->columns + place + 1, after * sizeof(int));
        memmove(scores, scores + table->rows, after * table->rows * sizeof(double));
    }
}

static ml_status read_grid(const ml_sheet *sheet, vote_grid *grid, ml_error *err)
{
    const ml_table *table = &sheet->table;

    grid->columns = ml_alloc((size_t)table->columns, sizeof(int));
    grid->scores = ml_alloc((size_t)table->columns * table->rows, sizeof(double));
    for (int column = 0; column < table->columns; column++) {
        const char *heading = table->header[column];
        if (has_role(sheet, column)) continue;
        const ml_column_kind kind = ml_table_column_kind(table, column);
        if (kind == ML_COLUMN_EMPTY) continue;
        if (!*heading && column > 0)
            return ml_fail(err, ML_INVALID, "%s: line %d, column %d: the column has no heading",
                           table->path, table->header_line, column + 1);
        if (kind == ML_COLUMN_TEXT || !*heading ||
            ml_text_is_one_of(heading,
                              ML_SUMMARY_HEADINGS "|" ML_ROW_NUMBER_HEADINGS "|" ABOUT_THE_RATER)) {
            ml_buffer_list(&grid->skipped, *heading ? heading : "the first");
            continue;
        }
        ML_TRY(
            ml_sheet_numbers(sheet, column, grid->scores + (size_t)grid->count * table->rows, err));
        grid->columns[grid->count++] = column;
    }
    drop_extremes(table, grid);
    return ML_OK;
}

static void grid_free(vote_grid *grid)
{
    free(grid->columns);
    free(grid->scores);
    ml_buffer_free(&grid->skipped);
}

bool ml_sheet_is_wide_with_mos(const ml_sheet *sheet)
{
    const size_t rows = sheet->table.rows;
    double *mos = ml_alloc(rows, sizeof *mos);
    vote_grid grid = { 0 };
    ml_error ignored;
    bool agrees = ml_sheet_has(sheet, ML_SHEET_MOS) &&
                  ml_sheet_numbers(sheet, sheet->columns[ML_SHEET_MOS], mos, &ignored) == ML_OK &&
                  read_grid(sheet, &grid, &ignored) == ML_OK && grid.count >= 3;

    for (size_t row = 0; row < rows && agrees; row++) {
        double sum = 0, count = 0;
        for (const double *score = grid.scores + row;
             score < grid.scores + (size_t)grid.count * rows; score += rows) {
            sum += isnan(*score) ? 0 : *score;
            count += !isnan(*score);
        }
        agrees =
            isnan(mos[row]) || fabs(sum / count - mos[row]) < 0.051; /* it may have one decimal */
    }
    grid_free(&grid);
    free(mos);
    return agrees;
}

static ml_status fail_column(const ml_sheet *sheet, int column, const char *problem, ml_error *err)
{
    return ml_fail(err, ML_INVALID, "%s: line %d, column %d (%s): %s", sheet->table.path,
                   sheet->table.header_line, column + 1, sheet->table.header[column], problem);
}

/* A bit rate or a height lies far outside the range that the other columns keep to. */
static ml_status check_ranges(const ml_sheet *sheet, const vote_grid *grid, ml_error *err)
{
    const size_t rows = sheet->table.rows, count = (size_t)grid->count;
    double *peaks = ml_alloc(count, sizeof(double)), *sorted = ml_alloc(count, sizeof(double));
    int odd = ML_NONE;

    for (size_t i = 0; i < count * rows; i++)
        sorted[i / rows] = peaks[i / rows] = fmax(peaks[i / rows], fabs(grid->scores[i]));
    const double usual = gsl_stats_median(sorted, 1, count);
    /* Stimuli, unlike raters, differ widely by right. */
    const double limit =
        ml_sheet_has(sheet, ML_SHEET_RATER) ? fmax(4 * usual, 100) : fmax(4 * usual, 10);
    for (size_t i = 0; i < count; i++)
        if (peaks[i] > limit) odd = grid->columns[i];
    free(peaks);
    free(sorted);
    return odd == ML_NONE ? ML_OK
                          : fail_column(sheet, odd,
                                        "its numbers are far larger than the other votes; correct "
                                        "them, or add --columns ignore=HEADING",
                                        err);
}

static ml_status check_headings(const ml_sheet *sheet, const vote_grid *grid, ml_error *err)
{
    ml_names seen = { 0 };
    int twice = ML_NONE;

    for (int i = 0; i < grid->count && twice == ML_NONE; i++)
        if (ml_names_add(&seen, sheet->table.header[grid->columns[i]]) != i)
            twice = grid->columns[i];
    ml_names_free(&seen);
    return twice == ML_NONE
               ? ML_OK
               : fail_column(
                     sheet, twice,
                     "an earlier column has the same heading; the first row must name each column",
                     err);
}

/* With no heading to say so, the first column names the stimuli only if nothing speaks against it.
 */
static ml_status check_guess(const ml_sheet *sheet, const vote_grid *grid, ml_error *err)
{
    const ml_table *table = &sheet->table;
    ml_names names = { 0 };
    double number;

    for (size_t row = 0; row < table->rows; row++)
        ml_names_add(&names, ml_table_cell(table, row, 0));
    const bool distinct = (size_t)names.count == table->rows;
    ml_names_free(&names);
    const bool header_is_data = *table->header[0] && grid->count &&
                                ml_text_number(table->header[grid->columns[0]], &number);
    if (!distinct || header_is_data || grid->skipped.size || grid->count == 0)
        return fail_column(
            sheet, 0,
            "cannot tell the layout; a header row should name the columns, such as rater, stimulus "
            "and score, or --columns rater=HEADING,stimulus=HEADING,score=HEADING",
            err);
    ml_json_add_note(sheet->notes, "layout",
                     "%s is read as a row a stimulus and a column a rater; if its rows are raters, "
                     "head the first column \"rater\"",
                     table->path);
    return ML_OK;
}

static ml_status add_row(const ml_sheet *sheet, const vote_grid *grid, size_t row, ml_error *err)
{
    const bool is_rater = ml_sheet_has(sheet, ML_SHEET_RATER);
    const char *rater = NULL;
    int stimulus = 0;

    ML_TRY(is_rater ? ml_sheet_rater(sheet, row, &rater, err)
                    : ml_sheet_stimulus(sheet, row, &stimulus, err));
    for (int i = 0; i < grid->count; i++) {
        const char *heading = sheet->table.header[grid->columns[i]];
        const double score = grid->scores[(size_t)i * sheet->table.rows + row];
        if (is_rater)
            ML_TRY(ml_ratings_add_stimulus(sheet->ratings, heading, NULL, NULL, false, &stimulus,
                                           err));
        if (isnan(score)) continue;
        ml_ratings_add_vote(sheet->ratings, is_rater ? rater : heading, stimulus, score);
        ml_sheet_keep_row(sheet, row);
    }
    return ML_OK;
}

static ml_status add_rows(const ml_sheet *sheet, const vote_grid *grid, bool *counted,
                          ml_error *err)
{
    const size_t rows = sheet->table.rows;

    for (size_t i = 0; i < (size_t)grid->count * rows; i++)
        counted[i % rows] |= !isnan(grid->scores[i]);
    ML_TRY(ml_sheet_choose_rows(sheet, counted, err));
    for (size_t row = 0; row < rows; row++) {
        if (counted[row] && !ml_sheet_skips_summary(sheet, row))
            ML_TRY(add_row(sheet, grid, row, err));
    }
    return sheet->ratings->vote_count
               ? ML_OK
               : ml_fail(err, ML_INVALID, "%s: no row has a score", sheet->table.path);
}

static ml_status read_wide(ml_sheet *sheet, vote_grid *grid, bool *counted, ml_error *err)
{
    const bool guessed =
        !ml_sheet_has(sheet, ML_SHEET_RATER) && !ml_sheet_has(sheet, ML_SHEET_STIMULUS);

    if (guessed) sheet->columns[ML_SHEET_STIMULUS] = 0;
    ML_TRY(read_grid(sheet, grid, err));
    if (guessed) ML_TRY(check_guess(sheet, grid, err));
    /* One column of numbers beside text is a long table with a heading that we do not know. */
    if (grid->count == 0 || (grid->count == 1 && grid->skipped.size))
        return ml_read_long(sheet, err);
    ML_TRY(check_headings(sheet, grid, err));
    ML_TRY(check_ranges(sheet, grid, err));
    if (grid->skipped.size)
        ml_json_add_note(sheet->notes, "skipped_columns",
                         "columns that hold no votes, left out: %s", grid->skipped.data);
    return add_rows(sheet, grid, counted, err);
}

ml_status ml_read_wide(ml_sheet *sheet, ml_error *err)
{
    bool *counted = ml_alloc(sheet->table.rows, sizeof *counted);
    vote_grid grid = { 0 };

    sheet->ratings->layout = ML_LAYOUT_WIDE;
    ml_status status = read_wide(sheet, &grid, counted, err);
    grid_free(&grid);
    free(counted);
    return status;
}
