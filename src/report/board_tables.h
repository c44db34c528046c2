/* The tables of a leaderboard, shared by the command line and the report. */
#ifndef ML_SRC_REPORT_BOARD_TABLES_H
#define ML_SRC_REPORT_BOARD_TABLES_H

#include "lib/listing.h"
#include "lib/pool.h"
#include "src/board/board.h"

/* A board in the order of one column. */
typedef struct {
    const ml_board *board;
    const ml_board_column *column;
    cJSON *ranking;
    int *order; /* the algorithms' numbers, best first */
} ml_ranked_board;

ml_ranked_board ml_rank_board(const ml_board *board, const ml_board_column *column);
void ml_ranked_board_free(ml_ranked_board *ranked);

typedef struct {
    const char *caption;
    cJSON *rows;
    ml_column *brief; /* for reading */
    ml_column *full;  /* for CSV */
    size_t brief_count, full_count, brief_capacity, full_capacity;
    ml_pool pool;
} ml_board_table;

/* NULL-ended. */
extern const char *const ml_board_table_names[];

/* `name` is one of those. */
ml_board_table ml_board_table_of(const ml_ranked_board *ranked, const char *name);
void ml_board_table_free(ml_board_table *table);

/* Such as "psnr" or "MOS (simulated raters)". */
const char *ml_board_column_label(const ml_board *board, const ml_board_column *column);

#endif
