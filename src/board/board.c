#include "src/board/board.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/board/manage.h"
#include "src/store/boards.h"

static const char *const directions[] = { "higher", "lower", "zero", NULL };

static cJSON **rows_of(const cJSON *json, const char *key, int *count)
{
    const cJSON *array = ml_json_get(json, key);
    cJSON **rows = ml_alloc((size_t)cJSON_GetArraySize(array), sizeof(cJSON *)), *row;

    *count = 0;
    cJSON_ArrayForEach (row, array)
        rows[(*count)++] = row;
    return rows;
}

/* JSON has no infinity; a note stands for it. */
static void restore_infinities(cJSON *result)
{
    const cJSON *notes = ml_json_get(result, "notes"), *note;

    cJSON_ArrayForEach (note, notes)
        if (strcmp(ml_json_string(note, "code"), "infinite") == 0)
            cJSON_ReplaceItemInObjectCaseSensitive(ml_json_get(result, "scores"),
                                                   ml_json_string(note, "score"),
                                                   cJSON_CreateNumber(INFINITY));
}

static void read_columns(ml_board *board)
{
    const cJSON *stored = ml_json_get(board->json, "columns"), *column;

    board->columns = ml_alloc((size_t)cJSON_GetArraySize(stored) + 2, sizeof *board->columns);
    cJSON_ArrayForEach (column, stored)
        board->columns[board->column_count++] = (ml_board_column){
            .name = ml_json_string(column, "name"),
            .direction = (ml_direction)ml_text_find(ml_json_string(column, "better"), directions),
            .decimals = (int)ml_json_number(column, "decimals"),
            .main = ml_json_flag(column, "main"),
        };
}

/* Some metrics, such as DSQM, live in the thousandths. */
static void keep_three_digits(const ml_board *board, ml_board_column *column)
{
    enum { MOST_DECIMALS = 7 };
    double largest = 0;

    for (int a = 0; a < board->algorithm_count; a++)
        largest = fmax(largest, fabs(ml_column_summary(column, board->algorithms[a])));
    while (largest > 0 && largest < pow(10, 2 - column->decimals) &&
           column->decimals < MOST_DECIMALS)
        column->decimals++;
}

static void add_other_columns(ml_board *board)
{
    bool rated = false, timed = false;

    for (int a = 0; a < board->algorithm_count; a++) {
        rated |= !isnan(ml_json_number(board->algorithms[a], "mos"));
        timed |= !isnan(ml_json_number(ml_json_get(board->algorithms[a], "seconds"), "median"));
    }
    if (rated)
        board->columns[board->column_count++] =
            (ml_board_column){ "mos", ML_OF_PEOPLE, ML_HIGHER_IS_BETTER, 2, true };
    if (timed)
        board->columns[board->column_count++] =
            (ml_board_column){ "seconds", ML_OF_CLOCK, ML_LOWER_IS_BETTER, 4, true };
}

static ml_status unfold(ml_store *store, const char *study, const cJSON *rated, ml_board *board,
                        ml_error *err)
{
    const char *name = ml_json_string(board->json, "name");
    int result_count;

    board->cases = rows_of(board->json, "cases", &board->case_count);
    board->algorithms = rows_of(board->json, "algorithms", &board->algorithm_count);
    board->results = rows_of(board->json, "results", &result_count);
    if (result_count != (int64_t)board->case_count * board->algorithm_count)
        return ml_fail(err, ML_SYSTEM, "leaderboard \"%s\" is damaged; run its plan again", name);
    for (int i = 0; i < result_count; i++)
        restore_infinities(board->results[i]);
    read_columns(board);
    ml_board_summarize(board);
    if (study && !ml_json_get(rated, study))
        return ml_fail(err, ML_NOT_FOUND, "no study \"%s\" was made of leaderboard \"%s\"", study,
                       name);
    if (study) ML_TRY(ml_board_join_study(store, study, ml_json_get(rated, study), board, err));
    add_other_columns(board);
    for (int i = 0; i < board->column_count; i++)
        keep_three_digits(board, &board->columns[i]);
    return ml_add_board_link(store, ml_json_string(board->json, "token"), board->json, err);
}

ml_status ml_board_load(ml_store *store, const char *name, const char *study, ml_board *board,
                        ml_error *err)
{
    *board = (ml_board){ .json = cJSON_CreateObject() };
    ML_TRY(ml_store_get_board(store, name, board->json, err));
    cJSON *rated = cJSON_DetachItemFromObject(board->json, "rated"),
          *latest = cJSON_DetachItemFromObject(board->json, "study");

    cJSON_AddNullToObject(board->json, "study");
    const ml_status status =
        unfold(store, study ? study : cJSON_GetStringValue(latest), rated, board, err);
    cJSON_DeleteItemFromObject(board->json, "token");
    cJSON_Delete(rated);
    cJSON_Delete(latest);
    return status;
}

void ml_board_free(ml_board *board)
{
    cJSON_Delete(board->json);
    cJSON_Delete(board->analysis);
    cJSON_Delete(board->correlation);
    free(board->cases);
    free(board->algorithms);
    free(board->results);
    free(board->columns);
    *board = (ml_board){ 0 };
}

static void drop(cJSON *object, const char *const *keys)
{
    for (; *keys; keys++)
        cJSON_DeleteItemFromObjectCaseSensitive(object, *keys);
}

/* Other notes may quote a path. */
static void keep_public_notes(cJSON *object)
{
    cJSON *notes = ml_json_get(object, "notes");

    for (cJSON *note = notes ? notes->child : NULL, *next; note; note = next) {
        next = note->next;
        if (!ml_text_is_one_of(ml_json_string(note, "code"),
                               "infinite|undefined|frames_left_out|left_out|no_source|outdated|"
                               "partly_rated|circular"))
            cJSON_Delete(cJSON_DetachItemViaPointer(notes, note));
    }
}

void ml_board_redact(ml_board *board)
{
    drop(board->json, (const char *[]){ "link", NULL });
    drop(ml_json_get(board->json, "study"), (const char *[]){ "name", NULL });
    keep_public_notes(board->json);
    for (int a = 0; a < board->algorithm_count; a++)
        drop(board->algorithms[a], (const char *[]){ "command", "depends", "folder", NULL });
    for (int c = 0; c < board->case_count; c++) {
        drop(board->cases[c], (const char *[]){ "definition", "files", NULL });
        for (int a = 0; a < board->algorithm_count; a++) {
            cJSON *result = ml_board_result(board, c, a);
            drop(result, (const char *[]){ "output", NULL });
            keep_public_notes(result);
            if (ml_json_get(result, "error"))
                ml_json_set(result, "error", cJSON_CreateString("failed"));
        }
    }
}

ml_status ml_board_find_column(const ml_board *board, const char *name,
                               const ml_board_column **column, ml_error *err)
{
    const char **names = ml_alloc((size_t)board->column_count + 1, sizeof *names);

    if (!name) name = ml_json_string(board->json, "ranked_by");
    for (int i = 0; i < board->column_count; i++)
        names[i] = board->columns[i].name;
    const int found = ml_text_find(name, names);
    if (found < 0 && strcmp(name, "mos") == 0)
        ml_error_set(err, "this leaderboard has no MOS yet; see `moslab leaderboard study`");
    else if (found < 0)
        ml_error_unknown(err, "column", name, names);
    free(names);
    if (found < 0) return ML_USAGE;
    *column = &board->columns[found];
    return ML_OK;
}

double ml_column_value(const ml_board_column *column, const cJSON *result)
{
    return ml_json_number(column->source == ML_OF_METRIC ? ml_json_get(result, "scores") : result,
                          column->name);
}

double ml_column_merit(const ml_board_column *column, double value)
{
    return column->direction == ML_HIGHER_IS_BETTER  ? value
           : column->direction == ML_LOWER_IS_BETTER ? -value
                                                     : -fabs(value);
}

const char *ml_direction_words(ml_direction direction)
{
    static const char *const words[] = { "higher is better", "lower is better",
                                         "nearer to 0 is better" };
    return words[direction];
}

cJSON *ml_board_json(const ml_board *board, cJSON *ranking)
{
    cJSON *json = cJSON_CreateObject(), *member;

    cJSON_ArrayForEach (member, board->json) {
        cJSON *ranked = ml_json_get(ranking, member->string);
        cJSON_AddItemReferenceToObject(json, member->string, ranked ? ranked : member);
    }
    cJSON_AddItemReferenceToObject(json, "differences", ml_json_get(ranking, "differences"));
    return json;
}
