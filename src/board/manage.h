/* What can be done with a stored board. Each function adds members to the object `result`. */
#ifndef ML_SRC_BOARD_MANAGE_H
#define ML_SRC_BOARD_MANAGE_H

#include "src/store/store.h"

/* Adds "name", "published" and "link". */
ml_status ml_board_publish(ml_store *store, const char *name, bool published, cJSON *result,
                           ml_error *err);

/* The last two of those; `token` may be NULL. */
ml_status ml_add_board_link(ml_store *store, const char *token, cJSON *result, ml_error *err);

/* Removes the jobs that no stored board shows. Adds "jobs" and "bytes". */
ml_status ml_boards_prune(ml_store *store, cJSON *result, ml_error *err);

typedef struct {
    const char *board, *name;
    const char *method;                             /* NULL for acr-hr */
    const char *cases, *algorithms;                 /* names with commas between; NULL for all */
    const cJSON *more;                              /* further keys of a study file; may be NULL */
    const uint64_t *seed;                           /* may be NULL */
    void (*on_progress)(size_t done, size_t total); /* may be NULL */
} ml_board_study_request;

/* study.c. Makes a draft, and adds what ml_study_describe does, and "notes". */
ml_status ml_board_make_study(ml_store *store, const ml_board_study_request *request, cJSON *result,
                              ml_error *err);

/* media.c. Gives a stored output or true view in a form that browsers show: `path` itself, or a new
 * file in `scratch`. *medium is a new string. */
ml_status ml_browser_medium(const char *path, int frames, double fps, const char *scratch,
                            char **medium, ml_error *err);

/* The frames a second that a stored sequence states; NaN for numbered pictures. */
double ml_stated_rate(const char *path, int frames);

#endif
