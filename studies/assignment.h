/* Which stimuli or pairs a rater gets, and on which sides. */
#ifndef ML_STUDIES_ASSIGNMENT_H
#define ML_STUDIES_ASSIGNMENT_H

#include "lib/random.h"
#include "studies/study.h"

enum { ML_MAX_PAIRS = 1000000, ML_MAX_ADAPTIVE_ITEMS = 200 };

/* What a vote of the test phase is about, and how far the study has come with it. */
typedef struct {
    int item, partner;       /* a stimulus, and its reference, its later opponent or ML_NONE */
    double votes, item_wins; /* the second only in paired comparisons */
    double reserved;         /* votes that raters under way have yet to give */
    double lean;             /* of all those, how many more showed the partner first than last */
} ml_rated_unit;

typedef struct {
    ml_rated_unit *units; /* in order of item, then partner */
    int count;
    bool *withdrawn; /* by item */
} ml_stock;

/* Checks the size of the design, and gives adaptive pairs a subset. */
ml_status ml_assignment_settle(ml_study *study, ml_error *err);

/* All units that have no withdrawn item, with no votes yet. Takes over `withdrawn`, which may be
 * NULL. */
ml_stock ml_stock_of(const ml_study *study, bool *withdrawn);
void ml_stock_free(ml_stock *stock);

/* NULL if it has none such. */
ml_rated_unit *ml_stock_find(const ml_stock *stock, int item, int partner);

/* The votes that a target of this kind counts, with or without those that are reserved. */
double ml_stock_count(const ml_stock *stock, ml_target_kind kind, bool with_reserved);

/* One rater's units, in random order. The caller frees the array. */
ml_rated_unit *ml_assign(const ml_study *study, const ml_stock *stock, ml_random *random,
                         int *count);

/* adaptive.c. Moves the `wanted` pairs that would teach the most to the front. */
void ml_choose_pairs(const ml_study *study, ml_rated_unit *pairs, int count, int wanted);

#endif
