/* Votes as an analysis takes them. */
#include <stdlib.h>

#include "lib/memory.h"
#include "src/store/removal.h"
#include "src/store/sql.h"
#include "src/store/votes.h"

typedef struct {
    const ml_stored_study *stored;
    ml_ratings *ratings;
    int *numbers; /* by stimulus: in the ratings, or ML_NONE */
    size_t choice_capacity;
    int64_t last_answer;
} vote_sink;

/* Paired comparisons scale conditions, so each stimulus needs one of its own in its content. */
static bool conditions_tell_apart(const ml_study *study)
{
    ml_names cells = { 0 };

    for (int i = 0; i < study->stimulus_count && study->items[i].condition; i++) {
        char *cell = ml_format("%d %s", study->items[i].content_number, study->items[i].condition);
        ml_names_add(&cells, cell);
        free(cell);
    }
    const bool apart = cells.count == study->stimulus_count;
    ml_names_free(&cells);
    return apart;
}

static ml_status add_stimuli(vote_sink *sink, const ml_names *withdrawn, ml_error *err)
{
    const ml_study *study = &sink->stored->study;
    const bool paired = study->method->showing == ML_SHOW_PAIRS;
    const bool by_name = paired && !conditions_tell_apart(study);

    if (paired) sink->ratings->layout = ML_LAYOUT_PAIRED;
    for (int i = 0; i < study->stimulus_count; i++) {
        const ml_item *item = &study->items[i];
        sink->numbers[i] = ML_NONE;
        if (ml_names_find(withdrawn, item->name) == ML_NONE)
            ML_TRY(ml_ratings_add_stimulus(sink->ratings, item->name, item->content,
                                           by_name ? item->name : item->condition, item->reference,
                                           &sink->numbers[i], err));
    }
    return ML_OK;
}

static int number_of(const vote_sink *sink, int item)
{
    return item >= 0 && item < sink->stored->study.stimulus_count ? sink->numbers[item] : ML_NONE;
}

static ml_status add_vote(sqlite3_stmt *row, void *context, ml_error *err)
{
    enum { RATER, ITEM, PARTNER, SCORE, ITEM_WON, ANSWER };
    vote_sink *sink = context;
    ml_ratings *ratings = sink->ratings;
    const bool paired = ratings->layout == ML_LAYOUT_PAIRED;
    const int item = number_of(sink, ml_column_number(row, ITEM)),
              partner = number_of(sink, ml_column_number(row, PARTNER));

    if (item == ML_NONE || (paired && partner == ML_NONE))
        return ml_fail(err, ML_SYSTEM, "the workspace is damaged: a vote has no stimulus");
    sink->last_answer = ML_MAX(sink->last_answer, sqlite3_column_int64(row, ANSWER));
    if (!paired) {
        ml_ratings_add_vote(ratings, ml_column_text(row, RATER), item,
                            sqlite3_column_double(row, SCORE));
        return ML_OK;
    }
    const bool won = sqlite3_column_int(row, ITEM_WON);
    ratings->choices = ml_grow(ratings->choices, &sink->choice_capacity, ratings->choice_count + 1,
                               sizeof *ratings->choices);
    ratings->choices[ratings->choice_count++] =
        (ml_choice){ ml_names_add(&ratings->raters, ml_column_text(row, RATER)),
                     ratings->labels[item].content, ratings->labels[won ? item : partner].condition,
                     ratings->labels[won ? partner : item].condition };
    return ML_OK;
}

static ml_status load_votes(ml_store *store, vote_sink *sink, ml_names *withdrawn, ml_error *err)
{
    const ml_value study = ML_WHOLE(sink->stored->id);

    ML_TRY(ml_store_name_withdrawn(store, sink->stored->id, withdrawn, err));
    ML_TRY(add_stimuli(sink, withdrawn, err));
    for (int simulated = 0; simulated <= 1 && sink->ratings->raters.count == 0; simulated++) {
        sink->ratings->simulated = simulated;
        ML_TRY(ml_sql_each(
            store,
            ML_SQL("SELECT r.name, item, partner, score, score = swapped, v.id" ML_FROM_ANSWERS
                   " WHERE r.study = ? AND simulated = ? AND phase = 'test' AND score NOT NULL"
                   " AND withdrawal IS NULL ORDER BY r.id, v.position",
                   study, ML_WHOLE(simulated)),
            add_vote, sink, err));
    }
    return ML_OK;
}

ml_status ml_store_load_ratings(ml_store *store, const ml_stored_study *stored, ml_ratings *ratings,
                                int64_t *last_answer, ml_error *err)
{
    vote_sink sink = { .stored = stored,
                       .ratings = ratings,
                       .numbers = ml_alloc((size_t)stored->study.stimulus_count, sizeof(int)) };
    ml_names withdrawn = { 0 };
    const ml_status status = load_votes(store, &sink, &withdrawn, err);

    *last_answer = sink.last_answer;
    ml_names_free(&withdrawn);
    free(sink.numbers);
    return status;
}

ml_status ml_store_list_earlier_mos(ml_store *store, const cJSON *digests, cJSON *rows,
                                    ml_error *err)
{
    char *wanted = ml_json_text(digests, ML_JSON_COMPACT);

    /* clang-format off */
    const ml_status status = ml_sql_rows(store, ML_SQL(
        "WITH best AS (SELECT s.id, s.name FROM studies s JOIN items i ON i.study = s.id"
        "  JOIN tallies t ON t.study = s.id AND t.simulated = 0 AND t.item = number"
        "  WHERE method != 'pc' AND votes > 0 AND media IN (SELECT value FROM json_each(?))"
        "  GROUP BY s.id ORDER BY count(*) DESC, s.id DESC LIMIT 1)"
        " SELECT media, avg(score) AS mos, best.name AS study" ML_FROM_ANSWERS
        " JOIN best ON best.id = r.study JOIN items i ON i.study = r.study AND number = item"
        " WHERE NOT simulated AND verdict IS NULL AND phase = 'test' AND withdrawal IS NULL"
        " GROUP BY media", ML_TEXT(wanted)), rows, err);
    /* clang-format on */
    free(wanted);
    return status;
}
