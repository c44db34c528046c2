/* Where jobs are done: on this machine, or on a cluster. */
#ifndef ML_SRC_BOARD_RUNNER_H
#define ML_SRC_BOARD_RUNNER_H

#include "src/board/job.h"

typedef struct {
    const char *stage;
    size_t done, total;
    double seconds_left; /* NaN until that can be told */
} ml_board_progress;

/* Both may be NULL. */
typedef struct {
    void (*on_progress)(const ml_board_progress *progress);
    void (*on_note)(const char *message);
} ml_listener;

/* Jobs that do not depend on each other. */
typedef struct {
    const ml_workshop *shop;
    const cJSON **jobs; /* each with a "weight", to which its time is thought proportional */
    size_t count;
    int parallel;       /* at most so many at a time; 0 if not said */
    const cJSON *slurm; /* the plan's options */

    ml_listener listener;
    ml_board_progress progress;
    double started, weight_done, weight_left;
} ml_batch;

/* Afterwards, each job has finished or has a record of its failure. */
typedef ml_status ml_runner(ml_batch *batch, ml_error *err);
ml_runner ml_run_locally, ml_run_on_slurm;

/* Call the first before any job, and the second after each, from one thread at a time. */
void ml_batch_begin(ml_batch *batch);
void ml_batch_advance(ml_batch *batch, const cJSON *job);

/* What a task of the cluster runs: its share of the jobs in the file `queue`. */
ml_status ml_run_task(const char *queue, int index, ml_error *err);

#endif
