/* The votes of a ratings file as answers to a study. */
#ifndef ML_STUDIES_MATCHING_H
#define ML_STUDIES_MATCHING_H

#include "studies/answer.h"
#include "studies/ratings.h"

typedef struct {
    int rater;
    size_t order; /* in the file */
    int position; /* in the run; distinct for one rater */
    ml_step step;
    ml_answer answer;
    int64_t answered_at; /* milliseconds since 1970, or 0 */
    bool simulated;
} ml_matched_vote;

typedef struct {
    ml_ratings ratings;     /* names the raters */
    ml_matched_vote *votes; /* by rater, then position */
    size_t count;
} ml_matched_votes;

/* Reads decoded text as ml_ratings_parse does, but keeps every phase, simulated raters, and what an
 * export says of each vote. Free the votes even after a failure. */
ml_status ml_match_ratings(const ml_study *study, const char *path, ml_buffer *text,
                           const char *columns, ml_matched_votes *matched, cJSON *notes,
                           ml_error *err);
void ml_matched_votes_free(ml_matched_votes *matched);

#endif
