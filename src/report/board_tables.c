#include "src/report/board_tables.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"
#include "lib/text.h"
#include "src/board/plan.h"
#include "src/synth/synth.h"

enum { MOST_ACROSS = 24, SECONDS_DECIMALS = 4 };

ml_ranked_board ml_rank_board(const ml_board *board, const ml_board_column *column)
{
    ml_ranked_board ranked = { board, column, ml_board_ranking(board, column),
                               ml_alloc((size_t)board->algorithm_count, sizeof(int)) };
    const cJSON *rows = ml_json_get(ranked.ranking, "algorithms"), *row;
    ml_names names = { 0 };
    int *next = ranked.order;

    for (int a = 0; a < board->algorithm_count; a++)
        ml_names_add(&names, ml_json_string(board->algorithms[a], "name"));
    cJSON_ArrayForEach (row, rows)
        *next++ = ml_names_find(&names, ml_json_string(row, "name"));
    ml_names_free(&names);
    return ranked;
}

void ml_ranked_board_free(ml_ranked_board *ranked)
{
    cJSON_Delete(ranked->ranking);
    free(ranked->order);
    *ranked = (ml_ranked_board){ 0 };
}

static bool is_simulated(const ml_board *board)
{
    return ml_json_flag(ml_json_get(board->json, "study"), "simulated");
}

const char *ml_board_column_label(const ml_board *board, const ml_board_column *column)
{
    if (column->source == ML_OF_CLOCK) return "seconds a frame";
    if (column->source == ML_OF_METRIC) return column->name;
    return is_simulated(board) ? "MOS (simulated raters)" : "MOS";
}

static void append(ml_column **columns, size_t *count, size_t *capacity, ml_column column)
{
    *columns = ml_grow(*columns, capacity, *count + 2, sizeof column);
    (*columns)[(*count)++] = column;
    (*columns)[*count] = (ml_column){ 0 };
}

static void for_reading(ml_board_table *t, const char *key, const char *heading, int decimals)
{
    append(&t->brief, &t->brief_count, &t->brief_capacity, (ml_column){ key, heading, decimals });
}

static void for_csv(ml_board_table *t, const char *key, const char *heading)
{
    append(&t->full, &t->full_count, &t->full_capacity, (ml_column){ key, heading, 0 });
}

static void for_both(ml_board_table *t, const char *key, const char *heading, int decimals)
{
    for_reading(t, key, heading, decimals);
    for_csv(t, key, NULL);
}

static void copy(cJSON *row, const char *key, const cJSON *from, const char *from_key)
{
    const cJSON *value = ml_json_get(from, from_key);
    if (value) cJSON_AddItemToObject(row, key, cJSON_Duplicate(value, true));
}

/* A table may travel without its report. */
static void mark_simulated(const ml_board *board, ml_board_table *t)
{
    cJSON *row;

    for_csv(t, "simulated", NULL);
    cJSON_ArrayForEach (row, t->rows)
        if (board->analysis) cJSON_AddBoolToObject(row, "simulated", is_simulated(board));
}

static const char *heading_of(const ml_board *board, const ml_board_column *column)
{
    if (column->source != ML_OF_PEOPLE) return column->name;
    return is_simulated(board) ? "simulated MOS" : "MOS";
}

/* As in "3, 5 to 9". */
static char *ranks_behind(const cJSON *algorithm, const ml_names *names, const double *ranks)
{
    const cJSON *behind = ml_json_get(algorithm, "ahead_of"), *name;
    bool beaten[ML_MOST_TESTED + 1] = { 0 };
    ml_buffer text = { 0 };

    cJSON_ArrayForEach (name, behind)
        beaten[ml_names_find(names, name->valuestring)] = true;
    for (int first = 0, last; first < ML_MOST_TESTED; first = last + 1) {
        for (last = first; beaten[last] && beaten[last + 1];)
            last++;
        if (!beaten[first]) continue;
        ml_buffer_printf(&text, "%s%.0f", text.size ? ", " : "", ranks[first]);
        if (ranks[last] != ranks[first]) ml_buffer_printf(&text, " to %.0f", ranks[last]);
    }
    return ml_buffer_take(&text);
}

static void add_ranking_columns(const ml_ranked_board *ranked, ml_board_table *t)
{
    const ml_board *board = ranked->board;

    for_both(t, "rank", NULL, 0);
    for_both(t, "name", "algorithm", 0);
    for_reading(t, "warp", NULL, 0);
    for_reading(t, "failures", "failed", 0);
    for (int pass = 0; pass < 2; pass++) {
        for (int k = 0; k < board->column_count; k++) {
            const ml_board_column *column = &board->columns[k];
            const char *interval = ml_pool_format(&t->pool, "%s_ci95", column->name);
            const bool ranks = column == ranked->column;
            if (pass == 0 ? ranks : column->main && !ranks) {
                for_reading(t, column->name, heading_of(board, column), column->decimals);
                if (ranks || column->source == ML_OF_PEOPLE)
                    for_reading(t, interval, "± 95%", column->decimals);
            }
            if (pass == 0 && ranks) for_reading(t, "ranks_behind", "ahead of ranks", 0);
            if (pass == 1 && column->source == ML_OF_METRIC) {
                for_csv(t, column->name, NULL);
                for_csv(t, interval, NULL);
            }
        }
    }
    static const char *const further[] = { "mos",         "mos_ci95",
                                           "seconds_q25", "seconds_median",
                                           "seconds_q75", "failed",
                                           "own_warp",    "ahead_of" };
    for (size_t i = 0; i < ML_COUNT(further); i++)
        for_csv(t, further[i], NULL);
}

static void add_times(cJSON *row, const cJSON *algorithm)
{
    const cJSON *seconds = ml_json_get(algorithm, "seconds");

    copy(row, "seconds_q25", seconds, "q25");
    copy(row, "seconds_median", seconds, "median");
    copy(row, "seconds_q75", seconds, "q75");
}

static void ranking_table(const ml_ranked_board *ranked, ml_board_table *t)
{
    const ml_board *board = ranked->board;
    const cJSON *algorithms = ml_json_get(ranked->ranking, "algorithms"), *algorithm;
    double ranks[ML_MOST_TESTED] = { 0 };
    ml_names names = { 0 };

    t->caption = ml_pool_format(&t->pool, "Ranked by %s, where %s",
                                ml_board_column_label(board, ranked->column),
                                ml_direction_words(ranked->column->direction));
    add_ranking_columns(ranked, t);
    for (algorithm = algorithms->child; algorithm && names.count < ML_MOST_TESTED;
         algorithm = algorithm->next)
        ranks[ml_names_add(&names, ml_json_string(algorithm, "name"))] =
            ml_json_number(algorithm, "rank");
    cJSON_ArrayForEach (algorithm, algorithms) {
        static const char *const own[] = { "rank", "name", "failed", "own_warp", "ahead_of" };
        cJSON *row = ml_json_add_row(t->rows);
        char interval[64];
        for (size_t i = 0; i < ML_COUNT(own); i++)
            copy(row, own[i], algorithm, own[i]);
        for (const ml_board_column *c = board->columns; c < board->columns + board->column_count;
             c++) {
            snprintf(interval, sizeof interval, "%s_ci95", c->name);
            cJSON_AddNumberToObject(row, c->name, ml_column_summary(c, algorithm));
            cJSON_AddNumberToObject(row, interval, ml_column_ci95(c, algorithm));
        }
        add_times(row, algorithm);
        cJSON_AddStringToObject(row, "ranks_behind",
                                ml_pool_keep(&t->pool, ranks_behind(algorithm, &names, ranks)));
        if (ml_json_number(row, "failed") > 0)
            cJSON_AddStringToObject(row, "failures",
                                    ml_pool_format(&t->pool, "%.0f of %d",
                                                   ml_json_number(row, "failed"),
                                                   board->case_count));
        if (ml_json_flag(row, "own_warp")) cJSON_AddStringToObject(row, "warp", "own");
    }
    mark_simulated(board, t);
    ml_names_free(&names);
}

/* The ranking's column, with the cases across or, if they are many, down. */
static void cases_table(const ml_ranked_board *ranked, ml_board_table *t)
{
    const ml_board *board = ranked->board;
    const bool across = board->case_count <= ML_MAX(board->algorithm_count, MOST_ACROSS / 2);
    const int columns = across ? board->case_count : board->algorithm_count,
              rows = across ? board->algorithm_count : board->case_count;

    t->caption = ml_pool_format(&t->pool, "%s%s in each case",
                                ranked->column->source == ML_OF_CLOCK ? "mean " : "",
                                ml_board_column_label(board, ranked->column));
    for_reading(t, "name", across ? "algorithm" : "case", 0);
    for_csv(t, "name", across ? "algorithm" : "case");
    if (columns > MOST_ACROSS) return;
    for (int i = 0; i < columns; i++) {
        const char *key = ml_pool_format(&t->pool, "%d", i);
        const char *name =
            ml_json_string(across ? board->cases[i] : board->algorithms[ranked->order[i]], "name");
        for_reading(t, key, name, ranked->column->decimals);
        for_csv(t, key, name);
    }
    for (int r = 0; r < rows; r++) {
        cJSON *row = ml_json_add_row(t->rows);
        copy(row, "name", across ? board->algorithms[ranked->order[r]] : board->cases[r], "name");
        for (int i = 0; i < columns; i++) {
            const cJSON *result =
                ml_board_result(board, across ? i : r, ranked->order[across ? r : i]);
            cJSON_AddItemToObject(row, t->full[i + 1].key,
                                  ml_json_get(result, "error") ? cJSON_CreateString("failed")
                                                               : cJSON_CreateNumber(ml_column_value(
                                                                     ranked->column, result)));
        }
    }
}

static cJSON *add_result_row(ml_board_table *t, const cJSON *result)
{
    cJSON *row = ml_json_add_row(t->rows);

    copy(row, "case", result, "case");
    copy(row, "algorithm", result, "algorithm");
    return row;
}

static void add_score_columns(const ml_ranked_board *ranked, ml_board_table *t)
{
    for (int k = 0; k < ranked->board->column_count; k++) {
        const ml_board_column *column = &ranked->board->columns[k];
        if (column->main || column == ranked->column)
            for_reading(t, column->name, heading_of(ranked->board, column), column->decimals);
        for_csv(t, column->name, NULL);
    }
}

static void results_table(const ml_ranked_board *ranked, ml_board_table *t)
{
    const ml_board *board = ranked->board;

    t->caption = "Every result";
    for_both(t, "case", NULL, 0);
    for_both(t, "algorithm", NULL, 0);
    add_score_columns(ranked, t);
    for_reading(t, "failed", NULL, 0);
    static const char *const further[] = { "mos_ci95", "cached", "error", "output" };
    for (size_t i = 0; i < ML_COUNT(further); i++)
        for_csv(t, further[i], NULL);
    for (int c = 0; c < board->case_count; c++) {
        for (int i = 0; i < board->algorithm_count; i++) {
            const cJSON *result = ml_board_result(board, c, ranked->order[i]);
            cJSON *row = add_result_row(t, result);
            for (int k = 0; k < board->column_count; k++)
                cJSON_AddNumberToObject(row, board->columns[k].name,
                                        ml_column_value(&board->columns[k], result));
            for (size_t f = 0; f < ML_COUNT(further); f++)
                copy(row, further[f], result, further[f]);
            cJSON_AddBoolToObject(row, "failed", ml_json_get(result, "error") != NULL);
        }
    }
    mark_simulated(board, t);
}

static void frames_table(const ml_ranked_board *ranked, ml_board_table *t)
{
    const cJSON *results = ml_json_get(ranked->board->json, "results"), *result, *frame;

    t->caption = "Every frame of the sequences";
    for_both(t, "case", NULL, 0);
    for_both(t, "algorithm", NULL, 0);
    for_both(t, "frame", NULL, 0);
    add_score_columns(ranked, t);
    cJSON_ArrayForEach (result, results) {
        const cJSON *frames = ml_json_get(result, "frames");
        cJSON_ArrayForEach (frame, frames)
            ml_json_merge(add_result_row(t, result), cJSON_Duplicate(frame, true));
    }
}

static void differences_table(const ml_ranked_board *ranked, ml_board_table *t)
{
    t->caption = ml_pool_format(&t->pool, "Differences in %s, a − b",
                                ml_board_column_label(ranked->board, ranked->column));
    for_both(t, "a", NULL, 0);
    for_both(t, "b", NULL, 0);
    for_both(t, "n", NULL, 0);
    for_both(t, "difference", NULL, ranked->column->decimals);
    for_both(t, "ci95", "± 95%", ranked->column->decimals);
    for_csv(t, "t", NULL);
    for_csv(t, "df", NULL);
    for_both(t, "p", NULL, ML_P_VALUE);
    for_both(t, "p_holm", "p, Holm", ML_P_VALUE);
    for_both(t, "better", NULL, 0);
    cJSON_Delete(t->rows);
    t->rows = cJSON_Duplicate(ml_json_get(ranked->ranking, "differences"), true);
}

static void times_table(const ml_ranked_board *ranked, ml_board_table *t)
{
    t->caption = "Seconds a frame";
    for_both(t, "name", "algorithm", 0);
    for_both(t, "seconds_q25", "lower quartile", SECONDS_DECIMALS);
    for_both(t, "seconds_median", "median", SECONDS_DECIMALS);
    for_both(t, "seconds_q75", "upper quartile", SECONDS_DECIMALS);
    for (int i = 0; i < ranked->board->algorithm_count; i++) {
        const cJSON *algorithm = ranked->board->algorithms[ranked->order[i]];
        if (isnan(ml_json_number(ml_json_get(algorithm, "seconds"), "median"))) continue;
        cJSON *row = ml_json_add_row(t->rows);
        copy(row, "name", algorithm, "name");
        add_times(row, algorithm);
    }
}

static void metrics_table(const ml_ranked_board *ranked, ml_board_table *t)
{
    const cJSON *metrics = ml_json_get(ml_json_get(ranked->board->json, "study"), "metrics"), *row;

    t->caption = is_simulated(ranked->board)
                     ? "How well each metric predicts the MOS (simulated raters)"
                     : "How well each metric predicts the MOS";
    for_both(t, "name", "metric", 0);
    for_both(t, "n", NULL, 0);
    for_both(t, "plcc", "PLCC", 3);
    for_both(t, "plcc_low", "from", 3);
    for_both(t, "plcc_high", "to", 3);
    for_both(t, "srocc", "SROCC", 3);
    for_both(t, "krocc", "KROCC", 3);
    for_both(t, "rmse", "RMSE", 3);
    for_both(t, "outlier_ratio", "outlier ratio", 3);
    cJSON_ArrayForEach (row, metrics)
        cJSON_AddItemToArray(t->rows, cJSON_Duplicate(row, true));
    mark_simulated(ranked->board, t);
}

/* Of a filler, the settings that are not its defaults; JSON has them all. */
static char *definition_of(const cJSON *algorithm)
{
    const cJSON *command = ml_json_get(algorithm, "command"), *item;
    const cJSON *settings = ml_json_get(algorithm, "settings");
    const char *named = ml_json_string(algorithm, settings ? "fill" : "folder");
    cJSON *defaults = cJSON_CreateObject();
    ml_buffer text = { 0 };
    ml_error since_removed;

    if (named) ml_buffer_puts(&text, named);
    if (ml_algorithm_is(algorithm, "ceiling"))
        ml_buffer_puts(&text, "the plain warp, with its holes taken from the true view");
    cJSON_ArrayForEach (item, command)
        ml_buffer_printf(&text, "%s%s", text.size ? " " : "", item->valuestring);
    if (settings) (void)ml_synth_settings(named, (ml_assignments){ 0 }, defaults, &since_removed);
    cJSON_ArrayForEach (item, settings) {
        if (cJSON_Compare(item, ml_json_get(defaults, item->string), true)) continue;
        if (cJSON_IsString(item))
            ml_buffer_printf(&text, ", %s=%s", item->string, item->valuestring);
        else
            ml_buffer_printf(&text, ", %s=%.15g", item->string, item->valuedouble);
    }
    cJSON_Delete(defaults);
    return ml_buffer_take(&text);
}

static void algorithms_table(const ml_ranked_board *ranked, ml_board_table *t)
{
    t->caption = "Algorithms";
    for_both(t, "name", "algorithm", 0);
    for_both(t, "kind", NULL, 0);
    for_both(t, "definition", NULL, 0);
    for_both(t, "version", NULL, 0);
    for_both(t, "own_warp", "own warp", 0);
    for_csv(t, "digest", NULL);
    for (int a = 0; a < ranked->board->algorithm_count; a++) {
        cJSON *row = cJSON_Duplicate(ranked->board->algorithms[a], true);
        cJSON_AddStringToObject(row, "definition", ml_pool_keep(&t->pool, definition_of(row)));
        cJSON_AddItemToArray(t->rows, row);
    }
}

static void inputs_table(const ml_ranked_board *ranked, ml_board_table *t)
{
    t->caption = "Cases";
    for_both(t, "name", "case", 0);
    for_both(t, "width", NULL, 0);
    for_both(t, "height", NULL, 0);
    for_both(t, "frames", NULL, 0);
    for_both(t, "hole_fraction", "share of holes", 4);
    cJSON_Delete(t->rows);
    t->rows = cJSON_Duplicate(ml_json_get(ranked->board->json, "cases"), true);
}

const char *const ml_board_table_names[] = { "ranking",     "cases", "results", "frames",
                                             "differences", "times", "metrics", "algorithms",
                                             "inputs",      NULL };

ml_board_table ml_board_table_of(const ml_ranked_board *ranked, const char *name)
{
    static void (*const makers[])(const ml_ranked_board *, ml_board_table *) = {
        ranking_table, cases_table,   results_table,    frames_table, differences_table,
        times_table,   metrics_table, algorithms_table, inputs_table,
    };
    ml_board_table table = { .rows = cJSON_CreateArray() };

    makers[ml_text_find(name, ml_board_table_names)](ranked, &table);
    return table;
}

void ml_board_table_free(ml_board_table *table)
{
    cJSON_Delete(table->rows);
    free(table->brief);
    free(table->full);
    ml_pool_free(&table->pool);
    *table = (ml_board_table){ 0 };
}
