/* Recruiting services: what their links carry, and how a worker gets back to them. */
#ifndef ML_STUDIES_CROWD_H
#define ML_STUDIES_CROWD_H

#include "studies/answer.h"

typedef enum {
    ML_CROWD_GENERIC,
    ML_CROWD_PROLIFIC,
    ML_CROWD_MTURK,
    ML_CROWD_MICROWORKERS,
    ML_CROWD_QUALITYCROWD,
} ml_crowd_service;

#define ML_MTURK_SERVERS "https://www.mturk.com https://workersandbox.mturk.com"

/* The visit of a worker who came by <base>/<batch>/<worker>, and may come back by it. */
#define ML_BATCH_LINK_VISIT "batch link"

/* What a link says. Each may be NULL. */
typedef struct {
    const char *worker;
    const char *visit; /* the service's id for this one visit */
    const char *task;  /* its id for the study */
    const char *submit_to;
} ml_worker;

/* Checks the definition's "crowd", and writes its defaults in. */
ml_status ml_crowd_settle(ml_study *study, ml_error *err);

ml_crowd_service ml_crowd_service_of(const ml_study *study);

/* The name of the parameter that a link must have for the worker's id; NULL if it needs none. */
const char *ml_crowd_worker_param(const ml_study *study);

/* Whether the worker only looks, and has not accepted the task. */
bool ml_crowd_is_preview(const ml_study *study, const cJSON *params);

/* `worker` points into `params`. Messages are worded for raters. */
ml_status ml_crowd_read_link(const ml_study *study, const cJSON *params, ml_worker *worker,
                             ml_error *err);

/* The link to give to the service, with its placeholders. A new string. */
char *ml_crowd_link(const ml_study *study, const char *base);

/* A new string, or NULL if that outcome earns none. `secret` may be NULL. */
char *ml_crowd_code(const ml_study *study, ml_outcome outcome, const ml_worker *worker,
                    const char *secret);

/* Adds "redirect", and for a task inside MTurk "submit", to a run's last step. */
void ml_crowd_add_exit(const ml_study *study, ml_outcome outcome, const char *code,
                       const ml_worker *worker, cJSON *step);

#endif
