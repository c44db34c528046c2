#include "studies/readers/sheet.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"

static const ml_table_field usual_fields[ML_SHEET_ROLES] = {
    [ML_SHEET_RATER] = { "rater",
                         "rater id|rater name|subject|subject id|subj|observer|observer "
                         "id|participant|participant id|"
                         "worker|worker id|user|user id|viewer|assessor|listener|judge|annotator",
                         false },
    [ML_SHEET_STIMULUS] = { "stimulus",
                            "stimulus id|stimulus name|stimuli|pvs|pvs id|image|image name|image "
                            "id|picture|video|video name|"
                            "video id|clip|sequence|item|file|filename",
                            false },
    [ML_SHEET_SCORE] = { "score", "rating|vote|opinion score|opinion|grade|os", false },
    [ML_SHEET_CONTENT] = { "content", "content name|src|source|scene", false },
    [ML_SHEET_CONDITION] = { "condition", "hrc|algorithm", false },
    [ML_SHEET_REFERENCE] = { "is_reference", "is ref|hidden reference", false },
    [ML_SHEET_PHASE] = { "phase", NULL, false },
    [ML_SHEET_SIMULATED] = { "simulated", NULL, false },
    [ML_SHEET_A] = { "a", "left|first|condition a|condition 1|stimulus a|stimulus 1|item a|item 1",
                     false },
    [ML_SHEET_B] = { "b",
                     "right|second|condition b|condition 2|stimulus b|stimulus 2|item b|item 2",
                     false },
    [ML_SHEET_WINNER] = { "winner", "preferred|chosen|choice|selected|selection", false },
    [ML_SHEET_MOS] = { "mos", "mean|average|avg|mean opinion score", false },
    [ML_SHEET_DMOS] = { "dmos", NULL, false },
    [ML_SHEET_SD] = { "sd", "std|stdev|std dev|standard deviation|sos", false },
    [ML_SHEET_N] = { "n", "votes|count", false },
    [ML_SHEET_CI95] = { "ci95", "ci|95% ci|ci95 t", false },
    [ML_SHEET_DMOS_CI95] = { "dmos_ci95", NULL, false },
};

enum { IGNORE = ML_SHEET_ROLES };

static ml_status read_wish(char *wish, ml_table_field *fields, ml_names *ignored, ml_error *err)
{
    const char *roles[IGNORE + 2] = { [IGNORE] = "ignore" };
    const char *word = ml_text_trim(strsep(&wish, "=")), *heading = wish ? ml_text_trim(wish) : "";

    for (int role = 0; role < ML_SHEET_ROLES; role++)
        roles[role] = usual_fields[role].name;
    if (!*heading)
        return ml_fail(err, ML_USAGE,
                       "--columns: write ROLE=HEADING, such as rater=who,score=mark");
    const int role = ml_text_find(word, roles);
    if (role < 0) {
        ml_error_unknown(err, "role in --columns", word, roles);
        return ML_USAGE;
    }
    if (role == IGNORE)
        ml_names_add(ignored, heading);
    else
        fields[role] = (ml_table_field){ heading, NULL, true };
    return ML_OK;
}

static ml_status mark_ignored(ml_sheet *sheet, const char *heading, ml_error *err)
{
    bool found = false;

    for (int column = 0; column < sheet->table.columns; column++)
        if (ml_text_is_one_of(sheet->table.header[column], heading))
            found = sheet->ignored[column] = true;
    return found ? ML_OK
                 : ml_fail(err, ML_INVALID, "%s: there is no column \"%s\" to ignore",
                           sheet->table.path, heading);
}

/* A column that the user has named has no other role. */
static void grant_wishes(ml_sheet *sheet, const ml_table_field *fields)
{
    for (int role = 0; role < ML_SHEET_ROLES; role++) {
        if (fields[role].required || !ml_sheet_has(sheet, role)) continue;
        bool taken = sheet->ignored[sheet->columns[role]];
        for (int other = 0; other < ML_SHEET_ROLES; other++)
            taken |= fields[other].required && sheet->columns[other] == sheet->columns[role];
        if (taken) sheet->columns[role] = ML_NONE;
    }
}

ml_status ml_sheet_open(const char *path, ml_buffer *text, const char *wishes, ml_sheet *sheet,
                        ml_error *err)
{
    ml_table_field fields[ML_SHEET_ROLES];
    char *copy = wishes ? ml_strdup(wishes) : NULL, *rest = copy;
    ml_names ignored = { 0 };
    ml_status status = ML_OK;

    memcpy(fields, usual_fields, sizeof fields);
    while (rest && status == ML_OK)
        status = read_wish(strsep(&rest, ","), fields, &ignored, err);
    if (status == ML_OK)
        status =
            ml_table_parse(path, text, fields, ML_SHEET_ROLES, sheet->columns, &sheet->table, err);
    if (status == ML_CONFLICT) {
        const ml_error ambiguity = *err;
        status = ml_fail(err, ML_INVALID, "%s, or choose with --columns", ambiguity.message);
    }
    sheet->ignored = ml_alloc((size_t)sheet->table.columns, sizeof(bool));
    for (int i = 0; i < ignored.count && status == ML_OK; i++)
        status = mark_ignored(sheet, ignored.items[i], err);
    if (status == ML_OK) grant_wishes(sheet, fields);
    ml_names_free(&ignored);
    free(copy);
    return status;
}

void ml_sheet_free(ml_sheet *sheet)
{
    ml_table_free(&sheet->table);
    free(sheet->ignored);
}

ml_status ml_sheet_require(const ml_sheet *sheet, ml_column_role role, ml_error *err)
{
    ml_buffer headings = { 0 };

    if (ml_sheet_has(sheet, role)) return ML_OK;
    for (int column = 0; column < ML_MIN(sheet->table.columns, 12); column++)
        ml_buffer_list(&headings, sheet->table.header[column]);
    ml_error_set(
        err,
        "%s: line %d: there is no column \"%s\" among %.400s; name it with --columns %s=HEADING",
        sheet->table.path, sheet->table.header_line, usual_fields[role].name, headings.data,
        usual_fields[role].name);
    ml_buffer_free(&headings);
    return ML_INVALID;
}

ml_status ml_sheet_numbers(const ml_sheet *sheet, int column, double *numbers, ml_error *err)
{
    const bool counts =
        column == sheet->columns[ML_SHEET_N] && sheet->ratings->layout == ML_LAYOUT_AVERAGED;

    ML_TRY(counts ? ml_table_counts(&sheet->table, column, numbers, err)
                  : ml_table_numbers(&sheet->table, column, false, numbers, err));
    for (size_t row = 0; row < sheet->table.rows; row++)
        if (fabs(numbers[row]) > ML_MAX_SCORE)
            return ml_table_fail(&sheet->table, row, column, err, "%g is too large to be a score",
                                 numbers[row]);
    return ML_OK;
}

ml_status ml_sheet_rater(const ml_sheet *sheet, size_t row, const char **rater, ml_error *err)
{
    *rater = ml_sheet_cell(sheet, row, ML_SHEET_RATER);
    return **rater ? ML_OK
                   : ml_table_fail(&sheet->table, row, sheet->columns[ML_SHEET_RATER], err,
                                   "the rater is not named");
}

ml_status ml_sheet_stimulus(const ml_sheet *sheet, size_t row, int *stimulus, ml_error *err)
{
    bool reference;

    ML_TRY(ml_table_flag(&sheet->table, row, sheet->columns[ML_SHEET_REFERENCE], &reference, err));
    if (ml_ratings_add_stimulus(sheet->ratings, ml_sheet_cell(sheet, row, ML_SHEET_STIMULUS),
                                ml_sheet_cell(sheet, row, ML_SHEET_CONTENT),
                                ml_sheet_cell(sheet, row, ML_SHEET_CONDITION), reference, stimulus,
                                err) == ML_OK)
        return ML_OK;
    return ml_table_locate(&sheet->table, row, sheet->columns[ML_SHEET_STIMULUS], err);
}

bool ml_sheet_skips_summary(const ml_sheet *sheet, size_t row)
{
    const char *name = ml_sheet_cell(
        sheet, row, ml_sheet_has(sheet, ML_SHEET_RATER) ? ML_SHEET_RATER : ML_SHEET_STIMULUS);

    if (!ml_text_is_one_of(name, ML_SUMMARY_HEADINGS)) return false;
    ml_json_add_note(sheet->notes, "skipped_row",
                     "line %d (%s) is taken for a summary, and left out", sheet->table.lines[row],
                     name);
    return true;
}

void ml_sheet_keep_row(const ml_sheet *sheet, size_t row)
{
    ml_vote_rows *kept = sheet->kept;

    if (!kept) return;
    kept->rows = ml_grow(kept->rows, &kept->capacity, kept->count + 1, sizeof *kept->rows);
    kept->rows[kept->count++] = row;
}

typedef enum { REAL, SIMULATED, OTHER_PHASE, UNANSWERED, ROW_KINDS } row_kind;

static ml_status classify(const ml_sheet *sheet, size_t row, bool answered, row_kind *kind,
                          ml_error *err)
{
    const char *phase = ml_sheet_cell(sheet, row, ML_SHEET_PHASE);
    bool simulated;

    ML_TRY(ml_table_flag(&sheet->table, row, sheet->columns[ML_SHEET_SIMULATED], &simulated, err));
    *kind = !answered ? UNANSWERED : simulated ? SIMULATED : REAL;
    if (!*phase || ml_text_is_one_of(phase, "test")) return ML_OK;
    *kind = OTHER_PHASE;
    if (ml_text_is_one_of(
            phase,
            "training|practice|stabilization|stabilisation|gold|trap|qualification|withdrawn"))
        return ML_OK;
    return ml_table_fail(&sheet->table, row, sheet->columns[ML_SHEET_PHASE], err,
                         "\"%.60s\" is no phase such as test, training, stabilization or gold; if "
                         "the column means something else, add --columns ignore=phase",
                         phase);
}

ml_status ml_sheet_choose_rows(const ml_sheet *sheet, bool *counted, ml_error *err)
{
    size_t counts[ROW_KINDS] = { 0 };
    row_kind kind;

    for (size_t row = 0; row < sheet->table.rows; row++) {
        ML_TRY(classify(sheet, row, counted[row], &kind, err));
        if (!sheet->kept) counted[row] = kind <= SIMULATED;
        counts[kind]++;
    }
    if (counts[REAL] + counts[SIMULATED] == 0 && !(sheet->kept && counts[OTHER_PHASE]))
        return ml_fail(err, ML_INVALID, "%s: no row has a score%s", sheet->table.path,
                       counts[OTHER_PHASE] ? " of the test phase" : "");
    if (counts[UNANSWERED])
        ml_json_add_note(sheet->notes, "missing_scores", "rows left out for having no score: %zu",
                         counts[UNANSWERED]);
    if (sheet->kept) return ML_OK;
    sheet->ratings->simulated = counts[REAL] == 0;
    for (size_t row = 0; row < sheet->table.rows && counts[REAL] && counts[SIMULATED]; row++) {
        ML_TRY(classify(sheet, row, counted[row], &kind, err));
        counted[row] = kind == REAL;
    }
    if (counts[OTHER_PHASE])
        ml_json_add_note(sheet->notes, "other_phases",
                         "votes left out as not of the test phase: %zu", counts[OTHER_PHASE]);
    if (counts[REAL] && counts[SIMULATED])
        ml_json_add_note(sheet->notes, "simulated_left_out",
                         "simulated votes left out, as there are real ones: %zu",
                         counts[SIMULATED]);
    return ML_OK;
}
