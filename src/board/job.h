/* The jobs of a run. Each is a JSON object that says all about it, so that any machine can do it.
 *
 * A case's job makes what all algorithms share: the plain warp, its mask and depth, and copies of
 * the true and the source view. A result's job makes one algorithm's output, and scores it. */
#ifndef ML_SRC_BOARD_JOB_H
#define ML_SRC_BOARD_JOB_H

#include "lib/pool.h"
#include "lib/warden.h"
#include "metrics/scorer.h"
#include "src/board/footage.h"
#include "src/synth/synth.h"

/* What the jobs of a run share: "plan" (its path), "root" and "scratch" of the cache, "program",
 * "seed", "metrics", "metric_set" and "warp_set". */
typedef struct {
    const cJSON *setup;
    const char *plan, *root, *scratch;
    uint64_t seed;
    ml_scorer scorer;
    ml_warden warden;
} ml_workshop;

/* Close it even after a failure. */
ml_status ml_workshop_open(const cJSON *setup, ml_workshop *shop, ml_error *err);
void ml_workshop_close(ml_workshop *shop);

/* Does the job, or leaves a record of why it failed. Fails only for what stops the whole run, such
 * as a full disk. Any thread may call it. */
ml_status ml_job_do(const ml_workshop *shop, const cJSON *job, ml_error *err);

/* A finished job's record, with a result's scores merged in, as a new object; else NULL. */
cJSON *ml_job_finished(const ml_workshop *shop, const cJSON *job);

/* {"error", "fatal"} if the job has failed in this run, as a new object; else NULL. */
cJSON *ml_job_failure(const ml_workshop *shop, const cJSON *job);
ml_status ml_job_record_failure(const ml_workshop *shop, const cJSON *job, const char *message,
                                bool fatal, ml_error *err);

/* A job under way. */
typedef struct {
    const ml_workshop *shop;
    const cJSON *job;
    char *draft;
    cJSON *record;
    ml_pool pool;
    char *output; /* what a command said before it failed; may be NULL */

    /* Of a result. */
    const cJSON *algorithm, *made_case;
    const char *case_folder;
    ml_shape shape;
    cJSON *scores;
} ml_work;

/* The path of the case's "reference", "source", "image", "mask" or "depth"; NULL if it has none. */
const char *ml_work_input(ml_work *work, const char *input);

/* case_job.c. Finds the case's files, and fills the object `job`. */
ml_status ml_case_job(const ml_workshop *shop, const cJSON *definition, ml_fingerprints *known,
                      cJSON *job, ml_error *err);

/* case.c */
ml_status ml_case_make(ml_work *work, ml_error *err);

/* Synthesizes the scene of a case's job. `request` needs all but the scene, the frame, the seed and
 * the assignments, which are in `set`. */
ml_status ml_case_synthesize(const ml_workshop *shop, const cJSON *case_job, const cJSON *set,
                             ml_synth_request request, cJSON *result, ml_error *err);

/* The files that a synthesis names under `key` of its frames, as new footage. */
cJSON *ml_footage_of_frames(const cJSON *result, const char *key);

/* Each kind of algorithm fills `footage` with its output, and `seconds` with each frame's time. */
typedef ml_status ml_maker(ml_work *work, cJSON *footage, cJSON *seconds, ml_error *err);
ml_maker ml_make_by_filler, ml_make_ceiling, ml_make_by_command;

/* command.c. Adds "argv", with paths that hold anywhere, "files" (their key) and "watched". */
ml_status ml_command_resolve(const char *plan, ml_fingerprints *known, cJSON *algorithm,
                             ml_error *err);

/* outputs.c. An algorithm's folder of finished outputs. Starts as { 0 }. */
typedef struct {
    char *folder;
    ml_names stems; /* of its files and subfolders, without letter case */
    cJSON **files;  /* by stem */
    size_t capacity;
} ml_output_index;

ml_status ml_outputs_find(ml_output_index *index, const char *plan, const cJSON *algorithm,
                          const char *case_name, cJSON *footage, ml_error *err);
void ml_output_index_free(ml_output_index *index);

/* views.c. The middle frame as 8-bit pictures for the viewer. An output is kept as its difference
 * from the base, which is mostly zero and so keeps a report small. */
#define ML_VIEW_REFERENCE "view-reference.png"
#define ML_VIEW_BASE "view-base.png"
#define ML_VIEW_MASK "view-mask.png"
#define ML_VIEW_CHANGE "view-change.png"
ml_status ml_case_views(ml_work *work, ml_error *err);
ml_status ml_result_view(ml_work *work, ml_error *err);

#endif
