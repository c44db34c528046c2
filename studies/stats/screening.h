/* Finds raters whose votes should not count. Each rule starts from all raters. */
#ifndef ML_STUDIES_STATS_SCREENING_H
#define ML_STUDIES_STATS_SCREENING_H

#include "studies/checks.h"
#include "studies/stats/groups.h"

enum { ML_SCREEN_BT500 = 1 << 0, ML_SCREEN_CORRELATION = 1 << 1, ML_SCREEN_VQEG = 1 << 2 };

/* The rules above go by the votes; the others, by a study's record of a rater. */
enum { ML_SCREEN_BY_VOTES = ML_SCREEN_BT500 | ML_SCREEN_CORRELATION | ML_SCREEN_VQEG };

static inline unsigned ml_screen_by(ml_check check)
{
    return (ML_SCREEN_BY_VOTES + 1U) << check;
}

#define ML_VQEG_LOWEST_CORRELATION 0.75

/* BT.500's ceiling on its correlation threshold, for single-stimulus and DSIS tests. */
#define ML_USUAL_MCT 0.7

typedef struct {
    size_t votes;
    unsigned rejected_by;
    size_t far_above, far_below; /* BT.500's P and Q */
    double pearson;              /* with the MOS of all raters; NaN under three votes */
    double pearson_at_removal;   /* with the MOS of those that VQEG's rule had left by then */
    double correlation; /* the lower of Pearson's and Spearman's; only under BT.500's correlation
                           rule */
} ml_verdict;

/* One verdict a rater; the caller frees the array. *threshold is that of the correlation rule, or
 * NaN. */
ml_verdict *ml_screen(const ml_ratings *ratings, const ml_groups *by_stimulus, unsigned rules,
                      double mct, double *threshold);

/* Adds the rules named in a list with commas, in which "none" names none. */
ml_status ml_screening_add(const char *names, unsigned *rules, ml_error *err);

/* A new array of names. */
cJSON *ml_screening_names(unsigned rules);

/* A new array with a sentence for each rule that rejects the rater. */
cJSON *ml_verdict_explain(const ml_verdict *verdict, double threshold);

#endif
