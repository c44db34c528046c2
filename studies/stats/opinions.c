#include "studies/stats/opinions.h"

#include <math.h>
#include <stdlib.h>

#include "lib/memory.h"

ml_status ml_opinions_of(const cJSON *analysis, bool differential, bool with_references,
                         ml_opinions *opinions, ml_error *err)
{
    const cJSON *rows = ml_json_get(analysis, "stimuli"), *row;

    *opinions =
        (ml_opinions){ .items = ml_alloc((size_t)cJSON_GetArraySize(rows), sizeof(ml_opinion)) };
    cJSON_ArrayForEach (row, rows) {
        const double n = ml_json_number(row, differential ? "dmos_n" : "n");
        const ml_summary score = { n >= 1 && n < 1e15 ? (size_t)n : 0,
                                   ml_json_number(row, differential ? "dmos" : "mos"),
                                   ml_json_number(row, differential ? "dmos_sd" : "sd"),
                                   ml_json_number(row, differential ? "dmos_ci95" : "ci95") };
        if (isnan(score.mean) || (!with_references && ml_json_flag(row, "reference"))) continue;
        opinions->items[ml_names_add(&opinions->names, ml_json_string(row, "name"))] =
            (ml_opinion){ score, ml_json_string(row, "condition") };
    }
    if (opinions->names.count) return ML_OK;
    if (differential)
        return ml_fail(err, ML_INVALID,
                       "no stimulus has a DMOS; that needs votes on a reference of each content, "
                       "or a column dmos");
    return ml_fail(err, ML_INVALID,
                   "no stimulus has a MOS; for a table of DMOS, add --against dmos");
}

void ml_opinions_free(ml_opinions *opinions)
{
    ml_names_free(&opinions->names);
    free(opinions->items);
    *opinions = (ml_opinions){ 0 };
}
