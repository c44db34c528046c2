/* Tells the layout of a ratings file from its columns. */
#include <stdlib.h>
#include <string.h>

#include "lib/text.h"
#include "studies/readers/sheet.h"

static ml_status read_sheet(ml_sheet *sheet, ml_error *err)
{
    int *columns = sheet->columns;
    const bool rater = ml_sheet_has(sheet, ML_SHEET_RATER),
               stimulus = ml_sheet_has(sheet, ML_SHEET_STIMULUS);
    const bool averages = ml_sheet_has(sheet, ML_SHEET_MOS) || ml_sheet_has(sheet, ML_SHEET_DMOS);

    if (ml_sheet_has(sheet, ML_SHEET_WINNER) &&
        (ml_sheet_has(sheet, ML_SHEET_A) || !ml_sheet_has(sheet, ML_SHEET_SCORE)))
        return ml_read_paired(sheet, err);
    /* People call single votes "MOS" too. */
    if (rater && stimulus && !ml_sheet_has(sheet, ML_SHEET_SCORE))
        columns[ML_SHEET_SCORE] = columns[ML_SHEET_MOS];
    if ((rater && stimulus) || (ml_sheet_has(sheet, ML_SHEET_SCORE) && (rater || !averages)))
        return ml_read_long(sheet, err);
    if (!rater && !stimulus) { /* whatever its heading, the first column then names the stimuli */
        bool taken = false;
        for (int role = 0; role < ML_SHEET_ROLES; role++)
            taken |= columns[role] == 0;
        if (!taken && averages) columns[ML_SHEET_STIMULUS] = 0;
    }
    return averages && !rater && !ml_sheet_is_wide_with_mos(sheet) ? ml_read_averaged(sheet, err)
                                                                   : ml_read_wide(sheet, err);
}

/* Such names may be two things or one typing slip, and only the user knows which. */
static void note_case_twins(const ml_names *names, const char *what, cJSON *notes)
{
    ml_names folded = { 0 };

    for (int i = 0; i < names->count && folded.count == i; i++) {
        char *lower = ml_text_folded(names->items[i]);
        int first = ml_names_add(&folded, lower);
        if (first != i && first != ML_NONE)
            ml_json_add_note(notes, "letter_case",
                             "\"%s\" and \"%s\" differ only in letter case, and count as two %s",
                             names->items[first], names->items[i], what);
        free(lower);
    }
    ml_names_free(&folded);
}

ml_status ml_sheet_read(const char *path, ml_buffer *text, const char *wishes, ml_sheet *sheet,
                        ml_error *err)
{
    ml_ratings *ratings = sheet->ratings;
    cJSON *notes = sheet->notes;
    ml_status status;

    if (text->data[strspn(text->data, " \t\n")] == '{')
        status = ml_read_sureal(path, text, ratings, err);
    else if (strstr(text->data, "\ndis_videos = "))
        status = ml_fail(
            err, ML_INVALID,
            "%s: this is a sureal data set in Python; write its variables to a JSON file", path);
    else if ((status = ml_sheet_open(path, text, wishes, sheet, err)) == ML_OK)
        status = read_sheet(sheet, err);
    ml_buffer_free(text);
    note_case_twins(&ratings->raters, "raters", notes);
    note_case_twins(&ratings->stimuli, "stimuli", notes);
    note_case_twins(&ratings->contents, "contents", notes);
    note_case_twins(&ratings->conditions, "conditions", notes);
    return status;
}

ml_status ml_ratings_parse(const char *path, ml_buffer *text, const char *columns,
                           ml_ratings *ratings, cJSON *notes, ml_error *err)
{
    ml_sheet sheet = { .ratings = ratings, .notes = notes };
    const ml_status status = ml_sheet_read(path, text, columns, &sheet, err);

    ml_sheet_free(&sheet);
    return status;
}
