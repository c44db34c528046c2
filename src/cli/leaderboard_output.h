#ifndef ML_SRC_CLI_LEADERBOARD_OUTPUT_H
#define ML_SRC_CLI_LEADERBOARD_OUTPUT_H

#include "src/board/runner.h"
#include "src/cli/command.h"

/* Progress goes to a terminal only. */
extern const ml_listener ml_terminal_listener;

/* Checks --table and --report, so that a slip shows before a long run and not after it. */
ml_status ml_check_board_options(const ml_args *args, ml_error *err);

/* Prints a stored board, and serves --by, --study, --table, --report and --export. */
ml_status ml_present_board(const ml_args *args, ml_store *store, const char *name, ml_error *err);

#endif
