/* The scores of an analysis, ready to be joined with another list by name. */
#ifndef ML_STUDIES_STATS_OPINIONS_H
#define ML_STUDIES_STATS_OPINIONS_H

#include "lib/json.h"
#include "lib/names.h"
#include "studies/stats/summary.h"

typedef struct {
    ml_summary score; /* n is 0 and sd and ci95 are NaN where the source has none */
    const char *condition;
} ml_opinion;

typedef struct {
    ml_names names;
    ml_opinion *items;
} ml_opinions;

/* The stimuli that have a MOS, or a DMOS. Points into `analysis`. Free the
 * opinions even after a failure. */
ml_status ml_opinions_of(const cJSON *analysis, bool differential, bool with_references,
                         ml_opinions *opinions, ml_error *err);
void ml_opinions_free(ml_opinions *opinions);

#endif
