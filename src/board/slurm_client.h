/* Slurm's own commands. */
#ifndef ML_SRC_BOARD_SLURM_CLIENT_H
#define ML_SRC_BOARD_SLURM_CLIENT_H

#include "lib/json.h"
#include "lib/warden.h"

/* The most tasks that an array may have here. */
ml_status ml_slurm_largest_array(const ml_warden *warden, size_t *size, ml_error *err);

typedef struct {
    const char *folder; /* has the file "queue", and gets the script and INDEX.log of each task */
    size_t tasks;
    int parallel;         /* 0 for no limit */
    const cJSON *options; /* a plan's "slurm" */
} ml_slurm_array;

enum { ML_SLURM_ID_SIZE = 24 };

ml_status ml_slurm_submit(const ml_warden *warden, const ml_slurm_array *array,
                          char id[ML_SLURM_ID_SIZE], ml_error *err);

typedef struct {
    bool alive;       /* some task runs or may yet */
    char stalled[64]; /* why tasks wait, if that will not pass by itself; else empty */
} ml_slurm_state;

ml_status ml_slurm_look(const ml_warden *warden, const char *id, ml_slurm_state *state,
                        ml_error *err);
ml_status ml_slurm_cancel(const ml_warden *warden, const char *id, ml_error *err);

#endif
