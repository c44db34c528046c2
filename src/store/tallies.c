#include "src/store/tallies.h"

#include <math.h>

#include "lib/memory.h"
#include "lib/runtime.h"
#include "src/store/sql.h"

static ml_status tally(ml_store *store, int64_t rater, int first, int last, int sign, ml_error *err)
{
    /* clang-format off */
    return ml_sql_run(store, ML_SQL(
        "INSERT INTO tallies"
        " SELECT study, simulated, item, coalesce(partner, -1), ?4, ?4 * (score = swapped),"
        "  ?4 * (2 * swapped - 1)"
        " FROM raters r JOIN answers a ON a.rater = r.id JOIN steps USING (rater, position)"
        " WHERE r.id = ?1 AND a.position BETWEEN ?2 AND ?3 AND verdict IS NULL AND phase = 'test'"
        "  AND score NOT NULL"
        " ON CONFLICT DO UPDATE SET votes = votes + excluded.votes,"
        "  item_wins = item_wins + excluded.item_wins, lean = lean + excluded.lean",
        ML_WHOLE(rater), ML_WHOLE(first), ML_WHOLE(last), ML_WHOLE(sign)), err);
    /* clang-format on */
}

ml_status ml_store_tally_vote(ml_store *store, int64_t rater, int position, ml_error *err)
{
    return tally(store, rater, position, position, 1, err);
}

ml_status ml_store_untally_rater(ml_store *store, int64_t rater, ml_error *err)
{
    return tally(store, rater, 0, INT32_MAX, -1, err);
}

/* Raters r of the study ?1 who are under way, and were last heard from after the time ?2. */
#define RESERVING                                                                                  \
    " WHERE r.study = ?1 AND NOT simulated AND ended_at IS NULL"                                   \
    "  AND coalesce(latest.answered_at, opened_at) > ?2"

static int64_t expiry(const ml_study *study)
{
    return ml_now_ms() - llround(study->reservation_minutes * 60000);
}

static ml_status add_to_unit(sqlite3_stmt *row, void *stock, ml_error *err)
{
    enum { ITEM, PARTNER, VOTES, ITEM_WINS, RESERVED, LEAN };
    ml_rated_unit *unit =
        ml_stock_find(stock, sqlite3_column_int(row, ITEM), ml_column_number(row, PARTNER));

    (void)err;
    if (!unit) return ML_OK;
    unit->votes += sqlite3_column_double(row, VOTES);
    unit->item_wins += sqlite3_column_double(row, ITEM_WINS);
    unit->reserved += sqlite3_column_double(row, RESERVED);
    unit->lean += sqlite3_column_double(row, LEAN);
    return ML_OK;
}

ml_status ml_store_load_stock(ml_store *store, const ml_stored_study *stored, bool simulated,
                              ml_stock *stock, ml_error *err)
{
    const ml_study *study = &stored->study;
    bool *withdrawn = ml_alloc((size_t)study->item_count, sizeof *withdrawn);
    ml_names names = { 0 };
    const ml_status status = ml_sql_names(
        store, ML_SQL("SELECT name FROM withdrawals WHERE study = ?", ML_WHOLE(stored->id)), &names,
        err);

    for (int i = 0; i < study->item_count && names.count; i++)
        withdrawn[i] = ml_names_find(&names, study->items[i].name) != ML_NONE;
    ml_names_free(&names);
    *stock = ml_stock_of(study, withdrawn);
    const bool steers = study->subset || ml_method_swaps_sides(study->method) ||
                        study->target_kind > ML_TARGET_RATERS;
    if (status != ML_OK || !steers) return status;
    ML_TRY(ml_sql_each(store,
                       ML_SQL("SELECT item, partner, votes, item_wins, 0, lean FROM tallies"
                              " WHERE study = ? AND simulated = ?",
                              ML_WHOLE(stored->id), ML_WHOLE(simulated)),
                       add_to_unit, stock, err));
    if (simulated) return ML_OK;
    return ml_sql_each(
        store,
        ML_SQL("SELECT item, partner, 0, 0, 1, 2 * swapped - 1 FROM raters r" ML_JOIN_LATEST_ANSWER
               " CROSS JOIN steps s ON s.rater = r.id"
               "  AND s.position > coalesce(latest.position, -1)" RESERVING " AND phase = 'test'",
               ML_WHOLE(stored->id), ML_WHOLE(expiry(study))),
        add_to_unit, stock, err);
}

ml_status ml_store_count_places(ml_store *store, const ml_stored_study *stored, int64_t *complete,
                                int64_t *reserved, ml_error *err)
{
    ML_TRY(ml_sql_number(store,
                         ML_SQL("SELECT count(*) FROM raters WHERE study = ? AND NOT simulated"
                                " AND ended_at NOT NULL AND verdict IS NULL",
                                ML_WHOLE(stored->id)),
                         complete, err));
    return ml_sql_number(store,
                         ML_SQL("SELECT count(*) FROM raters r" ML_JOIN_LATEST_ANSWER RESERVING,
                                ML_WHOLE(stored->id), ML_WHOLE(expiry(&stored->study))),
                         reserved, err);
}
