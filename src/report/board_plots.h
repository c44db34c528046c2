/* The plots of a leaderboard. Each is a new SVG string, or NULL if there is nothing to show. */
#ifndef ML_SRC_REPORT_BOARD_PLOTS_H
#define ML_SRC_REPORT_BOARD_PLOTS_H

#include "src/report/board_tables.h"

enum { ML_MOST_CURVES = 7 };

/* Means with their intervals; of the run time, the quartiles. */
char *ml_plot_standings(const ml_ranked_board *ranked);

/* The column over the frames of a case, for the best algorithms and the ceiling. */
char *ml_plot_curves(const ml_ranked_board *ranked, int at_case);

char *ml_plot_against_time(const ml_ranked_board *ranked);

#endif
