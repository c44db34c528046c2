/* What a filler is. A new one is a file with a descriptor, and a line in registry.c. */
#ifndef ML_SRC_SYNTH_FILL_FILLER_H
#define ML_SRC_SYNTH_FILL_FILLER_H

#include "lib/picture/picture.h"
#include "lib/settings.h"

typedef struct {
    ml_picture *picture;   /* only the holes may change */
    const ml_plane *holes; /* 8 bits, non-zero in holes */
    /* Distance from the camera, in any unit; in the holes, that of the background behind them.
     * NULL if there is none. */
    const ml_map *depth;
    const struct ml_layers *layers; /* what the layered warp knows besides; or NULL */
    /* For a filler with a reach, the frames around this one; NULL outside `synth`. */
    const struct ml_fill_window *window;
    uint64_t seed;
    void (*on_progress)(size_t done, size_t total); /* may be NULL */
    cJSON *notes; /* an array for what the user should know; may be NULL */
} ml_fill_job;

typedef enum { ML_IGNORES_DEPTH, ML_TAKES_DEPTH, ML_NEEDS_DEPTH } ml_depth_use;

typedef struct {
    int before, after; /* frames */
    bool sources;      /* the source view's frames are wanted too */
} ml_fill_reach;

typedef struct {
    ml_configurable config;
    const char *summary;
    ml_depth_use depth;
    /* Assignments such as "warp.cracks=keep" that come before the user's; NULL-ended, or NULL. */
    const char *const *warp_presets;
    bool for_video;  /* has little to offer a still picture */
    bool needs_warp; /* means nothing without its warp, so `inpaint` refuses it */

    /* Gets at least one hole and one known pixel, black in the holes, and the depth it needs. */
    void (*fill)(const void *params, const ml_fill_job *job);

    /* For a filler that draws on other frames; see window.h. `forget` frees its memory. */
    ml_fill_reach (*reach)(const void *params);
    void (*forget)(void *memory);
} ml_filler;

#define ML_DEFAULT_FILLER "best"

/* NULL-ended. */
extern const ml_filler *const ml_fillers[];

extern const ml_filler ml_filler_none, ml_filler_line, ml_filler_telea, ml_filler_ns,
    ml_filler_fehn_crop, ml_filler_fehn_inpaint, ml_filler_criminisi, ml_filler_daribo,
    ml_filler_gautier, ml_filler_ndjiki_nya, ml_filler_xu, ml_filler_shen, ml_filler_komodakis,
    ml_filler_vs_bp, ml_filler_vs_csh, ml_filler_cheng, ml_filler_sprite, ml_filler_best;

ml_status ml_filler_find(const char *name, const ml_filler **filler, ml_error *err);

/* The way to run a filler. Fails if all is hole, or if depth is needed and missing. `params` may
 * be NULL for the defaults. */
ml_status ml_fill(const ml_filler *filler, const void *params, const ml_fill_job *job,
                  ml_error *err);

/* For fillers; call it from one thread only. */
static inline void ml_fill_progress(const ml_fill_job *job, size_t done, size_t total)
{
    if (job->on_progress) job->on_progress(done, total);
}

/* Adds a note to the job, unless it has one of that code from an earlier frame. */
void ml_fill_note(const ml_fill_job *job, const char *code, const char *format, ...)
    ML_PRINTF(3, 4);

#endif
