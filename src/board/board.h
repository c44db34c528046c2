/* A stored board, with what its study has found by now, ready to be ranked by any column. */
#ifndef ML_SRC_BOARD_BOARD_H
#define ML_SRC_BOARD_BOARD_H

#include "src/store/store.h"

typedef enum { ML_HIGHER_IS_BETTER, ML_LOWER_IS_BETTER, ML_ZERO_IS_BEST } ml_direction;
typedef enum { ML_OF_METRIC, ML_OF_PEOPLE, ML_OF_CLOCK } ml_column_source;

typedef struct {
    const char *name;
    ml_column_source source;
    ml_direction direction;
    int decimals;
    bool main; /* shown even when the board is ranked by another */
} ml_board_column;

/* Starts as { 0 }, and may be freed in that state. All points into `json`. */
typedef struct {
    cJSON *json;
    int case_count, algorithm_count, column_count;
    cJSON **cases, **algorithms; /* in the plan's order */
    cJSON **results;             /* case by case */
    ml_board_column *columns;
    cJSON *analysis, *correlation; /* of its study; NULL without votes */
} ml_board;

/* `study` is one that was made of the board; NULL for the latest. */
ml_status ml_board_load(ml_store *store, const char *name, const char *study, ml_board *board,
                        ml_error *err);
void ml_board_free(ml_board *board);

/* Takes out what is not for strangers: paths, commands, their output, and the study's name. */
void ml_board_redact(ml_board *board);

static inline cJSON *ml_board_result(const ml_board *board, int at_case, int algorithm)
{
    return board->results[(size_t)at_case * (size_t)board->algorithm_count + (size_t)algorithm];
}

/* NULL for the one that the plan ranks by. */
ml_status ml_board_find_column(const ml_board *board, const char *name,
                               const ml_board_column **column, ml_error *err);

/* Of a result; NaN where it has none. */
double ml_column_value(const ml_board_column *column, const cJSON *result);

/* A value turned so that more is better. */
double ml_column_merit(const ml_board_column *column, double value);

/* Such as "higher is better". */
const char *ml_direction_words(ml_direction direction);

/* summary.c. Gives each algorithm "scores", "ci95", "seconds", "failed" and "notes". */
void ml_board_summarize(ml_board *board);

/* Of an algorithm: the mean over cases, the MOS or the median time; and half its interval. */
double ml_column_summary(const ml_board_column *column, const cJSON *algorithm);
double ml_column_ci95(const ml_board_column *column, const cJSON *algorithm);

/* opinions.c. Adds "study" to the board, and "mos" to its algorithms and results. `rated` is as
 * ml_board_make_study has stored it. */
ml_status ml_board_join_study(ml_store *store, const char *study, const cJSON *rated,
                              ml_board *board, ml_error *err);

enum { ML_MOST_TESTED = 100 };

/* ranking.c. A new object: "ranked_by"; "algorithms", best first, each with "rank" and "ahead_of";
 * and "differences", the tests between them. */
cJSON *ml_board_ranking(const ml_board *board, const ml_board_column *column);

/* The whole board in that order, as a new object that refers to both. */
cJSON *ml_board_json(const ml_board *board, cJSON *ranking);

#endif
