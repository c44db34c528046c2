/* The raters of a ratings file. Their names say little, so one that the study has already must
 * have the very same test votes. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lib/memory.h"
#include "src/service/import.h"
#include "src/store/imports.h"
#include "studies/matching.h"

typedef struct {
    int item, partner;
    double score;
} mark;

/* A choice is the same whichever side each was on. */
static mark mark_of(const ml_study *study, int item, int partner, bool swapped, double score)
{
    if (study->method->showing != ML_SHOW_PAIRS) return (mark){ item, ML_NONE, score };
    return score == swapped ? (mark){ item, partner, 0 } : (mark){ partner, item, 0 };
}

static int in_order(const void *one, const void *other)
{
    const mark *a = one, *b = other;

    if (a->item != b->item) return a->item - b->item;
    return a->partner != b->partner ? a->partner - b->partner
                                    : (a->score > b->score) - (a->score < b->score);
}

/* An export marks such votes, and they are not read; an older file still has them. */
static bool is_withdrawn(const cJSON *known, const ml_step *step)
{
    const cJSON *row;

    cJSON_ArrayForEach (row, known)
        if (ml_json_flag(row, "withdrawn") && ml_json_number(row, "item") == step->item &&
            (step->partner == ML_NONE || ml_json_number(row, "partner") == step->partner))
            return true;
    return false;
}

static bool has_same_votes(const ml_study *study, const cJSON *known, const ml_matched_vote *votes,
                           size_t count)
{
    mark *stored = ml_alloc((size_t)cJSON_GetArraySize(known) + 1, sizeof *stored);
    mark *given = ml_alloc(count, sizeof *given);
    size_t stored_count = 0, given_count = 0;
    const cJSON *row;
    bool same, any = false, withdrawals = false;

    cJSON_ArrayForEach (row, known) {
        const double score = ml_json_number(row, "score"), partner = ml_json_number(row, "partner");

        any = any || !isnan(score);
        withdrawals = withdrawals || ml_json_flag(row, "withdrawn");
        if (!isnan(score) && !ml_json_flag(row, "withdrawn") &&
            strcmp(ml_json_string(row, "phase"), "test") == 0)
            stored[stored_count++] = mark_of(study, (int)ml_json_number(row, "item"),
                                             isnan(partner) ? ML_NONE : (int)partner,
                                             ml_json_flag(row, "swapped"), score);
    }
    for (const ml_matched_vote *vote = votes; vote < votes + count; vote++)
        if (vote->step.phase == ML_PHASE_TEST && !(withdrawals && is_withdrawn(known, &vote->step)))
            given[given_count++] = mark_of(study, vote->step.item, vote->step.partner,
                                           vote->step.swapped, vote->answer.score);
    qsort(stored, stored_count, sizeof *stored, in_order);
    qsort(given, given_count, sizeof *given, in_order);
    same = any && stored_count == given_count;
    for (size_t i = 0; same && i < given_count; i++)
        same = in_order(&stored[i], &given[i]) == 0;
    free(stored);
    free(given);
    return same;
}

static ml_status add_votes(ml_import *import, int64_t rater, const ml_matched_vote *votes,
                           size_t count, ml_error *err)
{
    for (const ml_matched_vote *vote = votes; vote < votes + count; vote++) {
        ML_TRY(ml_store_put_step(import->store, rater, vote->position, &vote->step, err));
        ML_TRY(ml_store_add_answer(import->store, rater, vote->position, &vote->answer,
                                   vote->answered_at ? vote->answered_at : import->now, err));
        import->untimed += !vote->answered_at;
    }
    import->votes += count;
    return ml_store_settle_import(import->store, rater, 0, true, err);
}

static ml_status add_rater(ml_import *import, const char *name, const ml_matched_vote *votes,
                           size_t count, ml_error *err)
{
    ml_imported_rater rater;
    ml_status status;

    for (size_t i = 1; i < count; i++)
        if (votes[i].simulated != votes[0].simulated)
            return ml_fail(err, ML_INVALID, "%s: rater \"%.100s\" is simulated in only some rows",
                           import->request->path, name);
    status = ml_import_rater(import, name, false, votes->simulated, &rater, err);
    if (status == ML_OK && rater.is_new)
        status = add_votes(import, rater.id, votes, count, err);
    else if (status == ML_OK && has_same_votes(&import->stored->study, rater.known, votes, count))
        import->already_there++;
    else if (status == ML_OK)
        status = ml_import_conflict(import, name, err);
    cJSON_Delete(rater.known);
    return status;
}

ml_status ml_import_ratings(ml_import *import, ml_buffer *text, ml_error *err)
{
    ml_matched_votes matched;
    ml_status status = ml_match_ratings(&import->stored->study, import->request->path, text,
                                        import->request->columns, &matched, import->notes, err);

    for (size_t first = 0, end; first < matched.count && status == ML_OK; first = end) {
        const ml_matched_vote *votes = matched.votes + first;

        for (end = first + 1; end < matched.count && matched.votes[end].rater == votes->rater;)
            end++;
        status = add_rater(import, ml_names_at(&matched.ratings.raters, votes->rater), votes,
                           end - first, err);
    }
    ml_matched_votes_free(&matched);
    return status;
}
