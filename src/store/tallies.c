#include "src/store/tallies.h"

#include "src/store/sql.h"

static ml_status tally(ml_store *store, int64_t rater, int first, int last, int sign, ml_error *err)
{
    /* clang-format off */
    return ml_sql_run(store, ML_SQL(
        "INSERT INTO tallies"
        " SELECT study, simulated, item, coalesce(partner, -1), ?4, ?4 * (score = swapped),"
        "  ?4 * (2 * swapped - 1)"
        ML_FROM_ANSWERS
        " WHERE r.id = ?1 AND v.position BETWEEN ?2 AND ?3 AND verdict IS NULL AND phase = 'test'"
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
