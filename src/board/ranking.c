/* The order of a board by one column, and which of its differences are significant. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "lib/names.h"
#include "src/board/board.h"
#include "src/board/plan.h"
#include "studies/stats/significance.h"

typedef struct {
    int algorithm;
    bool ranked;
    int failed, undefined; /* cases; the second only where another algorithm has a value */
    int infinite;
    double merit; /* of the rest */
} standing;

static bool counts(const ml_board_column *column, const cJSON *result)
{
    return column->source == ML_OF_PEOPLE ? ml_json_get(result, "stimulus") != NULL
                                          : !isnan(ml_column_value(column, result));
}

static standing standing_of(const ml_board *board, const ml_board_column *column, int a,
                            const bool *case_counts)
{
    const cJSON *algorithm = board->algorithms[a];
    const double summary = ml_column_summary(column, algorithm);
    standing s = { .algorithm = a, .failed = (int)ml_json_number(algorithm, "failed") };
    int finite = 0;

    for (int c = 0; c < board->case_count; c++) {
        const cJSON *result = ml_board_result(board, c, a);
        const double merit = ml_column_merit(column, ml_column_value(column, result));
        s.undefined += case_counts[c] && !counts(column, result) && !ml_json_get(result, "error");
        s.infinite += isinf(merit) ? (merit > 0 ? 1 : -1) : 0;
        if (isfinite(merit)) s.merit += merit, finite++;
    }
    s.merit = column->source != ML_OF_METRIC ? ml_column_merit(column, summary)
                                             : s.merit / ML_MAX(finite, 1);
    if (isnan(summary)) s.merit = -INFINITY;
    s.ranked = !ml_algorithm_is(algorithm, "ceiling") && (!isnan(summary) || s.failed);
    return s;
}

/* Skipping a hard case must not pay, so the fewest gaps come first. */
static int compare_standings(const standing *a, const standing *b)
{
    if (a->ranked != b->ranked) return a->ranked ? -1 : 1;
    if (!a->ranked) return 0;
    if (a->failed != b->failed) return a->failed - b->failed;
    if (a->undefined != b->undefined) return a->undefined - b->undefined;
    if (a->infinite != b->infinite) return b->infinite - a->infinite;
    return (a->merit < b->merit) - (a->merit > b->merit);
}

static int best_first(const void *left, const void *right)
{
    const standing *a = left, *b = right;
    const int order = compare_standings(a, b);
    return order ? order : a->algorithm - b->algorithm;
}

static standing *standings_of(const ml_board *board, const ml_board_column *column)
{
    standing *standings = ml_alloc((size_t)board->algorithm_count, sizeof *standings);
    bool *case_counts = ml_alloc((size_t)board->case_count, sizeof *case_counts);

    for (int a = 0; a < board->algorithm_count; a++)
        for (int c = 0; c < board->case_count && !ml_algorithm_is(board->algorithms[a], "ceiling");
             c++)
            case_counts[c] |= counts(column, ml_board_result(board, c, a));
    for (int a = 0; a < board->algorithm_count; a++)
        standings[a] = standing_of(board, column, a, case_counts);
    qsort(standings, (size_t)board->algorithm_count, sizeof *standings, best_first);
    free(case_counts);
    return standings;
}

static void test_over_cases(const ml_board *board, const ml_board_column *column,
                            const standing *standings, const ml_names *tested, cJSON *tests)
{
    const size_t cases = (size_t)board->case_count;
    double *values = ml_alloc(cases * ((size_t)tested->count + 1), sizeof *values);
    double *differences = values + cases * (size_t)tested->count;

    for (int i = 0; i < tested->count; i++) {
        for (size_t c = 0; c < cases; c++) {
            const double value =
                ml_column_value(column, ml_board_result(board, (int)c, standings[i].algorithm));
            values[(size_t)i * cases + c] =
                column->direction == ML_ZERO_IS_BEST ? fabs(value) : value;
        }
    }
    for (int a = 0; a < tested->count; a++) {
        for (int b = a + 1; b < tested->count; b++) {
            size_t shared = 0;
            for (size_t c = 0; c < cases; c++) {
                differences[shared] = values[(size_t)a * cases + c] - values[(size_t)b * cases + c];
                shared += isfinite(differences[shared]) != 0;
            }
            cJSON *test = ml_json_add_row(tests);
            cJSON_AddStringToObject(test, "a", tested->items[a]);
            cJSON_AddStringToObject(test, "b", tested->items[b]);
            cJSON_AddNumberToObject(test, "n", (double)shared);
            ml_test_to_json(ml_paired_test(differences, shared), test);
        }
    }
    ml_holm(tests);
    free(values);
}

static bool has_mos(const ml_names *tested, cJSON *const *rows, const char *name)
{
    const int found = ml_names_find(tested, name);
    return found != ML_NONE && !isnan(ml_json_number(rows[found], "mos"));
}

/* The study's own tests, over raters, so that the board and the analysis agree. */
static void take_tests_of_study(const ml_board *board, const ml_names *tested, cJSON *const *rows,
                                cJSON *tests)
{
    const cJSON *all = ml_json_get(board->analysis, "differences"), *test;

    cJSON_ArrayForEach (test, all)
        if (has_mos(tested, rows, ml_json_string(test, "a")) &&
            has_mos(tested, rows, ml_json_string(test, "b")))
            cJSON_AddItemToArray(tests, cJSON_Duplicate(test, true));
}

static void name_winners(const ml_board_column *column, const ml_names *tested, cJSON **rows,
                         cJSON *tests)
{
    cJSON *test;

    cJSON_ArrayForEach (test, tests) {
        const bool a_wins =
            (ml_json_number(test, "difference") > 0) == (column->direction == ML_HIGHER_IS_BETTER);
        const char *winner = ml_json_string(test, a_wins ? "a" : "b");
        const bool significant = ml_json_flag(test, "significant");
        ml_json_add_string(test, "better", significant ? winner : NULL);
        if (significant)
            cJSON_AddItemToArray(ml_json_get(rows[ml_names_find(tested, winner)], "ahead_of"),
                                 cJSON_CreateString(ml_json_string(test, a_wins ? "b" : "a")));
    }
}

cJSON *ml_board_ranking(const ml_board *board, const ml_board_column *column)
{
    standing *standings = standings_of(board, column);
    cJSON *ranking = cJSON_CreateObject(), *rows[ML_MOST_TESTED] = { 0 };
    ml_names tested = { 0 };

    cJSON_AddStringToObject(ranking, "ranked_by", column->name);
    cJSON *algorithms = cJSON_AddArrayToObject(ranking, "algorithms"),
          *tests = cJSON_AddArrayToObject(ranking, "differences");
    for (int i = 0, rank = 1; i < board->algorithm_count; i++) {
        const cJSON *algorithm = board->algorithms[standings[i].algorithm];
        cJSON *row = cJSON_Duplicate(algorithm, true);
        if (i > 0 && compare_standings(&standings[i - 1], &standings[i]) != 0) rank = i + 1;
        cJSON_AddNumberToObject(row, "rank", standings[i].ranked ? (double)rank : NAN);
        cJSON_AddArrayToObject(row, "ahead_of");
        cJSON_AddItemToArray(algorithms, row);
        if (i < ML_MOST_TESTED && standings[i].ranked)
            rows[ml_names_add(&tested, ml_json_string(row, "name"))] = row;
    }
    if (column->source == ML_OF_PEOPLE)
        take_tests_of_study(board, &tested, rows, tests);
    else
        test_over_cases(board, column, standings, &tested, tests);
    name_winners(column, &tested, rows, tests);
    ml_names_free(&tested);
    free(standings);
    return ranking;
}
