/* A leaderboard's plan, checked and with its defaults filled in. */
#ifndef ML_SRC_BOARD_PLAN_H
#define ML_SRC_BOARD_PLAN_H

#include "lib/settings.h"
#include "src/synth/scene.h"

enum { ML_MAX_RESULTS = 100000, ML_LONGEST_BOARD_NAME = 200 };

#define ML_DEFAULT_TIMEOUT 600.0
#define ML_DEFAULT_FPS 25.0
#define ML_CEILING_NAME "ceiling"

/* What the command line puts in place of the plan's own; all may be zero. */
typedef struct {
    const char *name;
    const uint64_t *seed;
    double timeout;
    ml_assignments assignments;
} ml_plan_changes;

/* Fills the object `plan`, and reads no file:
 *   "name", "title", "seed", "slurm"
 *   "metrics" (with commas), "ranked_by", and the assignments "metric_set" and "warp_set"
 *   "cases", as written, each with a "name"
 *   "algorithms", each with "name" and "kind": fill, command, folder or ceiling */
ml_status ml_plan_parse(const cJSON *written, const ml_plan_changes *changes, cJSON *plan,
                        ml_error *err);

/* The rest is shared by the parts of the parser and by the jobs. */

/* Points into a JSON array of texts. The caller frees `items`. */
ml_assignments ml_assignments_of(const cJSON *texts);

/* Appends OWNER.KEY=VALUE for each member of `set`; a key without a dot gets `owner`. */
ml_status ml_plan_read_set(const cJSON *set, const char *owner, cJSON *texts, ml_error *err);

/* For the name of a case or an algorithm. */
ml_status ml_plan_check_name(const char *name, ml_error *err);

/* Passes where the key is left out. */
ml_status ml_plan_check_number(const cJSON *object, const char *key, double min, double max,
                               bool whole, ml_error *err);

/* plan_cases.c */
ml_status ml_plan_read_case(const cJSON *written, cJSON *cases, ml_error *err);
bool ml_case_has_scene(const cJSON *definition);

/* These two point into the definition. The request still lacks its path. */
ml_scene_request ml_case_scene_request(const cJSON *definition);
ml_reading ml_case_reading(const cJSON *definition);

/* plan_algorithms.c. `filler_set` has the assignments to fillers that hold for the whole plan. */
ml_status ml_plan_read_algorithm(const cJSON *written, const cJSON *filler_set, double timeout,
                                 cJSON *plan, ml_error *err);
ml_status ml_plan_check_fit(const cJSON *algorithm, const cJSON *definition, ml_error *err);
bool ml_algorithm_is(const cJSON *algorithm, const char *kind);

/* Whether an argument of its command has {placeholder}. */
bool ml_algorithm_asks_for(const cJSON *algorithm, const char *placeholder);

#endif
