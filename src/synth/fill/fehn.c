/* Fehn 2004, in the two forms of Conze et al. 2012. The warp does the work: it smooths the depth
 * until no hole opens, which leaves the border. */
#include "src/synth/fill/filler.h"

static void fill_the_rest(const void *params, const ml_fill_job *job)
{
    ml_error cannot_fail; /* the job has passed the same checks */

    (void)params;
    ml_fill(&ml_filler_telea, NULL, job, &cannot_fail);
}

const ml_filler ml_filler_fehn_crop = {
    .config = { .name = "fehn-crop" },
    .summary = "smooths the depth until no holes open, and crops the border (Fehn 2004)",
    .depth = ML_NEEDS_DEPTH,
    .warp_presets = (const char *const[]){ "warp.smoothing=gaussian", "warp.refine=none",
                                           "warp.border=crop", NULL },
    .needs_warp = true,
    .fill = fill_the_rest,
};

const ml_filler ml_filler_fehn_inpaint = {
    .config = { .name = "fehn-inpaint" },
    .summary = "smooths the depth until no holes open; telea fills the border (Fehn 2004)",
    .depth = ML_NEEDS_DEPTH,
    .warp_presets = (const char *const[]){ "warp.smoothing=gaussian", "warp.refine=none", NULL },
    .needs_warp = true,
    .fill = fill_the_rest,
};
