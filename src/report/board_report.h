/* The report of a leaderboard: in the console, at its public link, and as a file of its own. */
#ifndef ML_SRC_REPORT_BOARD_REPORT_H
#define ML_SRC_REPORT_BOARD_REPORT_H

#include "src/report/board_tables.h"
#include "src/report/document.h"

/* Where the viewer finds its pictures: one of the two. With neither, it is left out. */
typedef struct {
    const char *workspace; /* they go into the report, from there */
    const char *address;   /* or are loaded from ADDRESS/KEY/FILE */
} ml_picture_source;

/* Adds the article, for web/shared/report.css and board.css, and its files. */
void ml_put_board(ml_document *document, const ml_ranked_board *ranked, ml_picture_source pictures);

/* Whole pages, as new strings. The first needs nothing else; the second loads its style and script
 * from the address `assets`. */
char *ml_board_file(const ml_board *board, const char *article);
char *ml_board_page(const ml_board *board, const char *article, const char *assets);

/* board_viewer.c */
void ml_put_viewer(ml_document *document, const ml_ranked_board *ranked,
                   ml_picture_source pictures);

#endif
