/* A row a vote. */
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "studies/readers/sheet.h"

static ml_status read_votes(const ml_sheet *sheet, double *scores, bool *counted, ml_error *err)
{
    ML_TRY(ml_sheet_numbers(sheet, sheet->columns[ML_SHEET_SCORE], scores, err));
    for (size_t row = 0; row < sheet->table.rows; row++)
        counted[row] = !isnan(scores[row]);
    ML_TRY(ml_sheet_choose_rows(sheet, counted, err));
    for (size_t row = 0; row < sheet->table.rows; row++) {
        const char *rater;
        int stimulus;
        if (!counted[row]) continue;
        ML_TRY(ml_sheet_rater(sheet, row, &rater, err));
        ML_TRY(ml_sheet_stimulus(sheet, row, &stimulus, err));
        ml_ratings_add_vote(sheet->ratings, rater, stimulus, scores[row]);
        ml_sheet_keep_row(sheet, row);
    }
    return ML_OK;
}

ml_status ml_read_long(const ml_sheet *sheet, ml_error *err)
{
    ML_TRY(ml_sheet_require(sheet, ML_SHEET_RATER, err));
    ML_TRY(ml_sheet_require(sheet, ML_SHEET_STIMULUS, err));
    ML_TRY(ml_sheet_require(sheet, ML_SHEET_SCORE, err));
    double *scores = ml_alloc(sheet->table.rows, sizeof *scores);
    bool *counted = ml_alloc(sheet->table.rows, sizeof *counted);
    ml_status status = read_votes(sheet, scores, counted, err);

    sheet->ratings->layout = ML_LAYOUT_LONG;
    free(scores);
    free(counted);
    return status;
}
