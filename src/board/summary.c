/* Each algorithm's figures over all cases. */
#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"
#include "src/board/board.h"
#include "src/board/plan.h"
#include "studies/stats/summary.h"

static void note_infinite(ml_board *board, cJSON *algorithm, const char *score, size_t infinite,
                          size_t count)
{
    cJSON *note = ml_json_add_note(ml_json_get(algorithm, "notes"), "infinite",
                                   "%s: %s is infinite in %zu of %zu cases, and so is its mean",
                                   ml_json_string(algorithm, "name"), score, infinite, count);

    cJSON_AddStringToObject(note, "score", score);
    if (infinite < count && !ml_algorithm_is(algorithm, "ceiling"))
        cJSON_AddItemToArray(ml_json_get(board->json, "notes"), cJSON_Duplicate(note, true));
}

static void summarize_scores(ml_board *board, int a, double *values)
{
    cJSON *algorithm = board->algorithms[a];
    cJSON *means = cJSON_AddObjectToObject(algorithm, "scores"),
          *intervals = cJSON_AddObjectToObject(algorithm, "ci95");

    cJSON_AddArrayToObject(algorithm, "notes");
    for (const ml_board_column *column = board->columns;
         column < board->columns + board->column_count; column++) {
        size_t count = 0, infinite = 0;
        for (int c = 0; c < board->case_count; c++) {
            values[count] = ml_column_value(column, ml_board_result(board, c, a));
            infinite += isinf(values[count]) != 0;
            count += !isnan(values[count]);
        }
        const ml_summary summary =
            infinite ? (ml_summary){ count, INFINITY, NAN, NAN } : ml_summarize(values, count);
        cJSON_AddNumberToObject(means, column->name, summary.mean);
        cJSON_AddNumberToObject(intervals, column->name, summary.ci95);
        if (infinite) note_infinite(board, algorithm, column->name, infinite, count);
    }
}

/* Over frames, as in Habigt's table 5.3. */
static void summarize_times(ml_board *board, int a, double *times)
{
    static const struct {
        const char *name;
        double share;
    } quartiles[] = { { "q25", 0.25 }, { "median", 0.5 }, { "q75", 0.75 } };
    cJSON *seconds = cJSON_AddObjectToObject(board->algorithms[a], "seconds");
    size_t count = 0;

    for (int c = 0; c < board->case_count; c++) {
        const cJSON *result = ml_board_result(board, c, a), *frames = ml_json_get(result, "frames");
        for (const cJSON *timed = frames ? frames->child : result; timed;
             timed = frames ? timed->next : NULL) {
            times[count] = ml_json_number(timed, "seconds");
            count += !isnan(times[count]);
        }
    }
    if (count) gsl_sort(times, 1, count);
    for (size_t i = 0; i < ML_COUNT(quartiles); i++)
        cJSON_AddNumberToObject(
            seconds, quartiles[i].name,
            count ? gsl_stats_quantile_from_sorted_data(times, 1, count, quartiles[i].share) : NAN);
}

void ml_board_summarize(ml_board *board)
{
    size_t frames = 0;

    for (int c = 0; c < board->case_count; c++)
        frames += (size_t)ml_json_number(board->cases[c], "frames");
    double *values = ml_alloc(frames, sizeof *values);
    for (int a = 0; a < board->algorithm_count; a++) {
        int failed = 0;
        summarize_scores(board, a, values);
        summarize_times(board, a, values);
        for (int c = 0; c < board->case_count; c++)
            failed += ml_json_get(ml_board_result(board, c, a), "error") != NULL;
        cJSON_AddNumberToObject(board->algorithms[a], "failed", failed);
        cJSON_AddNullToObject(board->algorithms[a], "mos");
        cJSON_AddNullToObject(board->algorithms[a], "mos_ci95");
    }
    free(values);
}

double ml_column_summary(const ml_board_column *column, const cJSON *algorithm)
{
    return column->source == ML_OF_CLOCK
               ? ml_json_number(ml_json_get(algorithm, "seconds"), "median")
               : ml_column_value(column, algorithm);
}

double ml_column_ci95(const ml_board_column *column, const cJSON *algorithm)
{
    return column->source == ML_OF_PEOPLE
               ? ml_json_number(algorithm, "mos_ci95")
               : ml_json_number(ml_json_get(algorithm, "ci95"), column->name);
}
