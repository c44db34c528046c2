/* A table of ratings, with the role of each column. One file reads each layout. */
#ifndef ML_STUDIES_READERS_SHEET_H
#define ML_STUDIES_READERS_SHEET_H

#include "lib/table.h"
#include "studies/ratings.h"

/* Far beyond any scale; fourth powers of larger scores would overflow. */
#define ML_MAX_SCORE 1e15

#define ML_SUMMARY_HEADINGS                                                                        \
    "mos|dmos|mean|average|avg|median|sd|std|stdev|sos|var|variance|ci|ci95|sum|total|count"

typedef enum {
    ML_SHEET_RATER,
    ML_SHEET_STIMULUS,
    ML_SHEET_SCORE,
    ML_SHEET_CONTENT,
    ML_SHEET_CONDITION,
    ML_SHEET_REFERENCE,
    ML_SHEET_PHASE,
    ML_SHEET_SIMULATED,
    ML_SHEET_A,
    ML_SHEET_B,
    ML_SHEET_WINNER,
    ML_SHEET_MOS,
    ML_SHEET_DMOS,
    ML_SHEET_SD,
    ML_SHEET_N,
    ML_SHEET_CI95,
    ML_SHEET_DMOS_CI95,
    ML_SHEET_ROLES,
} ml_column_role;

/* The table's row of each vote or choice. */
typedef struct {
    size_t *rows;
    size_t count, capacity;
} ml_vote_rows;

typedef struct {
    ml_table table;
    int columns[ML_SHEET_ROLES]; /* or ML_NONE */
    bool *ignored;               /* by column, at the user's wish */
    ml_ratings *ratings;
    cJSON *notes;
    ml_vote_rows *kept; /* if not NULL, votes of every phase and of simulated raters are read */
} ml_sheet;

/* Does what ml_ratings_parse does, for a sheet that has its `ratings` and `notes`, and leaves the
 * table in it. Free the sheet even after a failure. */
ml_status ml_sheet_read(const char *path, ml_buffer *text, const char *wishes, ml_sheet *sheet,
                        ml_error *err);

/* Call with each vote or choice that is added. */
void ml_sheet_keep_row(const ml_sheet *sheet, size_t row);

/* Finds the columns. `wishes` is NULL, or ROLE=HEADING with commas. Free the sheet even after a
 * failure. */
ml_status ml_sheet_open(const char *path, ml_buffer *text, const char *wishes, ml_sheet *sheet,
                        ml_error *err);
void ml_sheet_free(ml_sheet *sheet);

static inline bool ml_sheet_has(const ml_sheet *sheet, ml_column_role role)
{
    return sheet->columns[role] != ML_NONE;
}

static inline const char *ml_sheet_cell(const ml_sheet *sheet, size_t row, ml_column_role role)
{
    return ml_table_cell(&sheet->table, row, sheet->columns[role]);
}

/* Fails with advice unless the sheet has the column. */
ml_status ml_sheet_require(const ml_sheet *sheet, ml_column_role role, ml_error *err);

/* A number for each row; NaN throughout for the column ML_NONE. */
ml_status ml_sheet_numbers(const ml_sheet *sheet, int column, double *numbers, ml_error *err);

/* Fails if the row does not name one. */
ml_status ml_sheet_rater(const ml_sheet *sheet, size_t row, const char **rater, ml_error *err);

/* Adds the row's stimulus, with its labels. */
ml_status ml_sheet_stimulus(const ml_sheet *sheet, size_t row, int *stimulus, ml_error *err);

/* `counted` comes marking the rows that have an answer. Unmarks those of other phases, and the
 * simulated ones if there are others; notes each kind. */
ml_status ml_sheet_choose_rows(const ml_sheet *sheet, bool *counted, ml_error *err);

/* Whether the row is named like a mean or a total; notes that it is left out. */
bool ml_sheet_skips_summary(const ml_sheet *sheet, size_t row);

ml_status ml_read_long(const ml_sheet *sheet, ml_error *err);
ml_status ml_read_paired(const ml_sheet *sheet, ml_error *err);
ml_status ml_read_averaged(const ml_sheet *sheet, ml_error *err);
ml_status ml_read_wide(ml_sheet *sheet, ml_error *err);

/* Whether the column mos is the mean of other columns, which are then raters. */
bool ml_sheet_is_wide_with_mos(const ml_sheet *sheet);

/* One of sureal's data sets in JSON. */
ml_status ml_read_sureal(const char *path, ml_buffer *text, ml_ratings *ratings, ml_error *err);

#endif
