/* The demo's material: a plan on the built-in scene, and two studies of its leaderboard. */
#ifndef ML_SRC_DEMO_DEMO_H
#define ML_SRC_DEMO_DEMO_H

#include "src/store/store.h"

#define ML_DEMO_BOARD "demo"
#define ML_DEMO_SIMULATED_STUDY "demo-simulated"
#define ML_DEMO_OPEN_STUDY "demo-try-it"

/* Every filler on four views. */
ml_status ml_demo_write_plan(const char *path, int width, int height, ml_error *err);

/* Adds those of the two studies that the workspace lacks. */
ml_status ml_demo_make_studies(ml_store *store, const uint64_t *seed, ml_error *err);

#endif
