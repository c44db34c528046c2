/* A rater's way through a study. Messages from here are worded for raters. */
#ifndef ML_SRC_SERVICE_RUN_H
#define ML_SRC_SERVICE_RUN_H

#include "src/store/studies.h"
#include "studies/answer.h"

typedef struct {
    ml_store *store;
    const char *base_path; /* before every URL: "" or, behind a proxy, "/some/path" */
    const char *token;     /* of a run */
    const char *study;     /* of an open link or a preview */
    uint64_t seed;         /* of a preview */
} ml_visit;

/* Fills the object `step` with the current one. The first call fixes the rater's order. */
ml_status ml_run_step(const ml_visit *visit, cJSON *step, ml_error *err);

/* Stores {"index", "value", "response_ms", "context"} and gives the step after it. A repeat stores
 * nothing. */
ml_status ml_run_answer(const ml_visit *visit, const cJSON *answer, cJSON *step, ml_error *err);

typedef struct {
    int index, place;
    char *path, *type; /* come back as new strings */
} ml_medium_request;

/* For the steps up to the one after the current. */
ml_status ml_run_medium(const ml_visit *visit, ml_medium_request *medium, ml_error *err);

/* The "index" of an answer; -1 or INT32_MAX if it is beyond all steps. */
ml_status ml_read_answer_index(const cJSON *answer, int *index, ml_error *err);

/* enrol.c. Finds a study that has an open link. */
ml_status ml_find_open_link(ml_store *store, const char *name, const ml_stored_study **stored,
                            ml_error *err);

/* Takes {"params", "key"}, and adds the worker's "token". One who only looks gets "preview", a
 * step, instead. */
ml_status ml_enrol(const ml_visit *visit, const cJSON *arrival, cJSON *result, ml_error *err);

/* preview.c. The same three for a run that follows from its seed, and stores nothing. */
ml_status ml_preview_step(const ml_visit *visit, cJSON *step, ml_error *err);
ml_status ml_preview_answer(const ml_visit *visit, const cJSON *answer, cJSON *step, ml_error *err);
ml_status ml_preview_medium(const ml_visit *visit, ml_medium_request *medium, ml_error *err);

#endif
