/* Stored leaderboards. */
#ifndef ML_SRC_STORE_BOARDS_H
#define ML_SRC_STORE_BOARDS_H

#include "src/store/store.h"

/* Replaces the results of a board of that name, which keeps its link and its studies. */
ml_status ml_store_put_board(ml_store *store, const cJSON *board, ml_error *err);

/* Fills the object `board`, and adds "ran_at", "token", "study" and "rated". */
ml_status ml_store_get_board(ml_store *store, const char *name, cJSON *board, ml_error *err);

/* The second parameter is unused, so that this can serve as any other list. */
ml_status ml_store_list_boards(ml_store *store, int64_t unused, cJSON *rows, ml_error *err);

ml_status ml_store_delete_board(ml_store *store, const char *name, ml_error *err);

/* Gives the board a token unless it has one, or takes that away. *token is new, or NULL. */
ml_status ml_store_publish_board(ml_store *store, const char *name, bool published, char **token,
                                 ml_error *err);

/* *name is a new string. */
ml_status ml_store_find_published(ml_store *store, const char *token, char **name, ml_error *err);

/* Fails unless the board has a job of that key. */
ml_status ml_store_check_board_job(ml_store *store, const char *name, const char *key,
                                   ml_error *err);

/* `rated` lists which outputs became which of the study's stimuli. */
ml_status ml_store_link_board(ml_store *store, const char *name, const char *study,
                              const cJSON *rated, ml_error *err);

#endif
