#include <strings.h>

#include "lib/memory.h"
#include "lib/text.h"
#include "src/synth/fill/filler.h"

const ml_filler *const ml_fillers[] = {
    &ml_filler_none,
    &ml_filler_line,
    &ml_filler_telea,
    &ml_filler_ns,
    &ml_filler_fehn_crop,
    &ml_filler_fehn_inpaint,
    &ml_filler_criminisi,
    &ml_filler_daribo,
    &ml_filler_gautier,
    &ml_filler_ndjiki_nya,
    &ml_filler_xu,
    &ml_filler_shen,
    &ml_filler_komodakis,
    &ml_filler_vs_bp,
    &ml_filler_vs_csh,
    &ml_filler_cheng,
    &ml_filler_sprite,
    &ml_filler_best,
    NULL,
};

ml_status ml_filler_find(const char *name, const ml_filler **filler, ml_error *err)
{
    const char *names[ML_COUNT(ml_fillers)] = { 0 };

    for (size_t i = 0; (*filler = ml_fillers[i]); i++) {
        names[i] = (*filler)->config.name;
        if (strcasecmp(name, names[i]) == 0) return ML_OK;
    }
    ml_error_unknown(err, "filler", name, names);
    return ML_USAGE;
}
