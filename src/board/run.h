/* From a plan to a stored board. */
#ifndef ML_SRC_BOARD_RUN_H
#define ML_SRC_BOARD_RUN_H

#include "src/board/plan.h"
#include "src/board/runner.h"
#include "src/store/store.h"

typedef struct {
    const char *path;
    ml_plan_changes changes;
    bool on_slurm;
    const cJSON *slurm; /* options in place of the plan's; may be NULL */
    int parallel;       /* 0 if not said */
    ml_listener listener;
} ml_board_request;

/* Fills the object `plan` as ml_plan_parse does, and adds "path" and "notes". */
ml_status ml_plan_read(const ml_board_request *request, cJSON *plan, ml_error *err);

/* Does the jobs that the workspace lacks, and stores the board in place of one of its name. */
ml_status ml_board_run(ml_store *store, const ml_board_request *request, cJSON *plan,
                       ml_error *err);

/* For run.c: a plan's jobs. */
typedef struct {
    cJSON *plan;
    ml_workshop shop;
    cJSON *cases;   /* their jobs, each with its record as "made" once that is there */
    cJSON *results; /* their jobs, case by case; one that cannot be started has an "error" */
} ml_run;

/* result_jobs.c */
void ml_list_result_jobs(ml_run *run, ml_fingerprints *known);

/* assemble.c. Fills the object `board` from the records of the jobs. */
void ml_board_assemble(const ml_run *run, cJSON *board);

#endif
