/* A row a choice between a and b. */
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "studies/readers/sheet.h"

/* Numbers are not taken for sides: tools disagree on whether 1 is the first or the second. */
static bool is_winner(const ml_sheet *sheet, size_t row, ml_column_role side, int item,
                      bool by_name)
{
    const char *winner = ml_sheet_cell(sheet, row, ML_SHEET_WINNER);

    if (by_name) return ml_names_find(&sheet->ratings->conditions, winner) == item;
    return ml_text_is_one_of(winner, side == ML_SHEET_A ? "a|left|first" : "b|right|second");
}

static ml_status read_choice(const ml_sheet *sheet, size_t row, ml_choice *choice, ml_error *err)
{
    const char *rater = "all";
    ml_ratings *ratings = sheet->ratings;
    const int a = ml_names_add(&ratings->conditions, ml_sheet_cell(sheet, row, ML_SHEET_A));
    const int b = ml_names_add(&ratings->conditions, ml_sheet_cell(sheet, row, ML_SHEET_B));

    if (ml_sheet_has(sheet, ML_SHEET_RATER)) ML_TRY(ml_sheet_rater(sheet, row, &rater, err));
    if (a == ML_NONE || b == ML_NONE)
        return ml_table_fail(&sheet->table, row,
                             sheet->columns[a == ML_NONE ? ML_SHEET_A : ML_SHEET_B], err,
                             "the item is not named");
    for (int by_name = 1; by_name >= 0; by_name--) {
        const bool first = is_winner(sheet, row, ML_SHEET_A, a, by_name);
        if (!first && !is_winner(sheet, row, ML_SHEET_B, b, by_name)) continue;
        *choice = (ml_choice){ ml_names_add(&ratings->raters, rater),
                               ml_names_add(&ratings->contents,
                                            ml_sheet_cell(sheet, row, ML_SHEET_CONTENT)),
                               first ? a : b, first ? b : a };
        return ML_OK;
    }
    return ml_table_fail(
        &sheet->table, row, sheet->columns[ML_SHEET_WINNER], err,
        "\"%.60s\" is neither \"%.60s\" nor \"%.60s\"; write the preferred item's name, or a or b",
        ml_sheet_cell(sheet, row, ML_SHEET_WINNER), ratings->conditions.items[a],
        ratings->conditions.items[b]);
}

static ml_status read_choices(const ml_sheet *sheet, bool *counted, ml_error *err)
{
    ml_ratings *ratings = sheet->ratings;
    size_t with_itself = 0;

    for (size_t row = 0; row < sheet->table.rows; row++) {
        const char *winner = ml_sheet_cell(sheet, row, ML_SHEET_WINNER);
        /* An item may be called "none". */
        counted[row] = *winner && (!ml_table_is_missing(winner) ||
                                   strcmp(winner, ml_sheet_cell(sheet, row, ML_SHEET_A)) == 0 ||
                                   strcmp(winner, ml_sheet_cell(sheet, row, ML_SHEET_B)) == 0);
    }
    ML_TRY(ml_sheet_choose_rows(sheet, counted, err));
    for (size_t row = 0; row < sheet->table.rows; row++) {
        ml_choice *choice = &ratings->choices[ratings->choice_count];
        if (!counted[row]) continue;
        ML_TRY(read_choice(sheet, row, choice, err));
        *(choice->winner == choice->loser ? &with_itself : &ratings->choice_count) += 1;
        if (choice->winner != choice->loser) ml_sheet_keep_row(sheet, row);
    }
    if (with_itself)
        ml_json_add_note(sheet->notes, "same_item",
                         "comparisons of an item with itself, left out: %zu", with_itself);
    return ratings->choice_count
               ? ML_OK
               : ml_fail(err, ML_INVALID, "%s: no row compares two different items",
                         sheet->table.path);
}

ml_status ml_read_paired(const ml_sheet *sheet, ml_error *err)
{
    ML_TRY(ml_sheet_require(sheet, ML_SHEET_A, err));
    ML_TRY(ml_sheet_require(sheet, ML_SHEET_B, err));
    bool *counted = ml_alloc(sheet->table.rows, sizeof *counted);

    sheet->ratings->layout = ML_LAYOUT_PAIRED;
    sheet->ratings->choices = ml_alloc(sheet->table.rows, sizeof(ml_choice));
    ml_status status = read_choices(sheet, counted, err);
    free(counted);
    return status;
}
