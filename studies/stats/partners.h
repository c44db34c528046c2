/* Joins two lists of stimuli by name. */
#ifndef ML_STUDIES_STATS_PARTNERS_H
#define ML_STUDIES_STATS_PARTNERS_H

#include "lib/json.h"
#include "lib/names.h"

typedef struct {
    int *partners; /* for each name of the first list, its number in the second, or ML_NONE */
    int count, loose_count;
} ml_matching;

/* Equal names match. Of the rest, two match loosely if they alone are equal apart from letter case,
 * folder and a media file's extension. The caller frees `partners`. */
ml_matching ml_match_names(const ml_names *first, const ml_names *second);

/* Lists the names without a partner under the two keys of a new member "unmatched", with notes. */
void ml_report_matching(const ml_matching *matching, const ml_names *first, const ml_names *second,
                        const char *const keys[2], const char *const sources[2], cJSON *result);

#endif
